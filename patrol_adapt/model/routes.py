"""Quickest routes over a site's open edges, in ticks."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_matrix

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.targets import Target

Ticks = NDArray[np.float64]


def tick_matrix(site: Site) -> csr_matrix:
    """Ticks of each open edge, indexed like `site.waypoints`."""
    origins = [site.index[origin] for origin, _ in site.open_ticks]
    destinations = [site.index[destination] for _, destination in site.open_ticks]
    ticks = np.array(list(site.open_ticks.values()), dtype=float)
    return csr_matrix((ticks, (origins, destinations)), shape=(len(site.waypoints),) * 2)


def next_hops(site: Site, goals: Iterable[str]) -> dict[str, str]:
    """For each other waypoint that can reach a goal, the next waypoint towards the nearest."""
    indices = sorted({site.index[goal] for goal in goals})
    if not indices:
        return {}
    _, hops, _ = csgraph.dijkstra(
        tick_matrix(site).T, indices=indices, min_only=True, return_predecessors=True
    )
    names = list(site.index)
    return {name: names[hop] for name, hop in zip(names, hops.tolist(), strict=True) if hop >= 0}


def catchment(site: Site, goals: Collection[str]) -> set[str]:
    """The goals, and every waypoint from which one can be reached."""
    return {*goals, *next_hops(site, goals)}


class Routes:
    """Quickest routes from some waypoints to all others."""

    def __init__(self, site: Site, origins: Iterable[str]) -> None:
        self._site = site
        self._row = {name: row for row, name in enumerate(origins)}
        self._ticks, self._previous = csgraph.dijkstra(
            tick_matrix(site),
            indices=[site.index[name] for name in self._row],
            return_predecessors=True,
        )

    def ticks_to(self, destinations: Iterable[str]) -> NDArray[np.float64]:
        """A row per origin and a column per destination; infinite where there is no route."""
        return np.asarray(self._ticks[:, [self._site.index[name] for name in destinations]])

    def route(self, origin: str, destination: str) -> list[str]:
        """The waypoints after the origin, up to and including the destination."""
        previous = self._previous[self._row[origin]]
        backwards = []
        here = self._site.index[destination]
        while previous[here] >= 0:
            backwards.append(self._site.waypoints[here].name)
            here = previous[here]
        return backwards[::-1]

    def edges_to(self, origin: str | None, destinations: Iterable[str]) -> set[EdgeKey]:
        """The edges of the routes to all the destinations, from one origin or from every one."""
        previous = self._previous if origin is None else self._previous[[self._row[origin]]]
        reached = np.zeros(previous.shape, dtype=bool)
        reached[:, [self._site.index[name] for name in destinations]] = True
        rows, ends = np.nonzero(reached & (previous >= 0))
        while len(rows):
            ends = previous[rows, ends]
            is_new = ~reached[rows, ends] & (previous[rows, ends] >= 0)
            rows, ends = rows[is_new], ends[is_new]
            reached[rows, ends] = True
        rows, ends = np.nonzero(reached & (previous >= 0))
        names = list(self._site.index)
        codes = np.unique(previous[rows, ends].astype(np.int64) * len(names) + ends).tolist()
        return {(names[code // len(names)], names[code % len(names)]) for code in codes}


def ticks_between(site: Site, origins: Sequence[Target], ends: Sequence[Target]) -> Ticks:
    """From the nearest view of each target to that of each other."""
    names = list(dict.fromkeys(name for target in origins for name in target.lookouts))
    by_end = nearest_views(site, Routes(site, names).ticks_to(site.index).T, ends)
    by_waypoint = np.full((len(site.index), len(ends)), np.inf)
    by_waypoint[[site.index[name] for name in names]] = by_end.T
    return nearest_views(site, by_waypoint, origins)


def nearest_views(site: Site, by_waypoint: Ticks, targets: Sequence[Target]) -> Ticks:
    """A row for each target, with the least of its views' rows."""
    rows = ([site.index[name] for name in target.lookouts] for target in targets)
    least = [by_waypoint[each].min(axis=0, initial=np.inf) for each in rows]
    return np.reshape(least, (len(targets), by_waypoint.shape[1]))


def quickest_returns(site: Site, targets: Sequence[Target]) -> dict[str, float]:
    """Ticks from one view of each target to the next, on a loop; infinite where there is none."""
    names = list(dict.fromkeys(name for target in targets for name in target.lookouts))
    ticks, row = Routes(site, names).ticks_to(site.index), {n: k for k, n in enumerate(names)}
    laps = dict.fromkeys(names, math.inf)
    for (last, name), closing in site.open_ticks.items():
        if name in laps:
            laps[name] = min(laps[name], ticks[row[name], site.index[last]] + closing)

    def quickest(views: Sequence[str]) -> float:
        between = ticks[np.ix_([row[n] for n in views], [site.index[n] for n in views])]
        between = between[(between > 0) & np.isfinite(between.T)]
        return min([*between.tolist(), *(laps[name] for name in views)], default=math.inf)

    return {
        t.name: laps[t.views[0].waypoint] if len(t.views) == 1 else quickest(t.lookouts)
        for t in targets
    }


def loop_ticks(site: Site, loop: list[str]) -> int:
    """Ticks of one lap of a closed walk, whose last waypoint leads back to its first."""
    return sum(site.open_ticks[key] for key in pairwise([*loop, loop[0]]))
