"""Which targets one robot can guard together, and the edges it needs for them.

A hopeless target would pin the maximum and flatten the loss, so it is left out of planning.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from patrol_adapt.evaluation.moves import Mask
from patrol_adapt.model import graphs
from patrol_adapt.model.routes import Routes, ticks_between
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.targets import Target


def scoped(site: Site, reach: Collection[str], wanted: Collection[EdgeKey] = ()) -> Site | None:
    """The strongly connected part of `reach` to patrol, with a cost on guarded targets alone.

    It keeps the `wanted` edges too, if they endanger no guarded target. None if there is no loop.
    """
    network = _Network(site, reach)
    guarded, usable = _choose_targets(site, network)
    if not guarded:
        return None
    edges = [site.edge_by_key[key] for key, use in zip(network.keys, usable, strict=True) if use]
    safe = replace(site, edges=tuple(edges))
    names = {n for target in guarded for n in target.lookouts} & {edge.origin for edge in edges}
    uncertain = {
        n for target in guarded for n, chance in target.views if chance < 1 or len(names) == 1
    }
    needed = _quickest_edges(safe, sorted(names), uncertain).union(wanted)
    needed |= {key for key in safe.open_ticks if names.issuperset(key) and key[0] != key[1]}
    keys = [key for key in safe.open_ticks if key in needed]
    part = _part_around(min(names), keys)
    return site.with_targets(
        sorted(guarded, key=lambda target: site.target_index[target.name]),
        waypoints=[waypoint for waypoint in site.waypoints if waypoint.name in part],
        edges=tuple(site.edge_by_key[key] for key in keys if part.issuperset(key)),
    )


class _Network:
    def __init__(self, site: Site, reach: Collection[str]) -> None:
        self._site = site
        self.keys = [key for key in site.open_ticks if key[0] in reach]
        self._ends = np.array([[site.index[name] for name in key] for key in self.keys], dtype=int)
        self._ends = self._ends.reshape(-1, 2)
        self._ticks = np.array([site.open_ticks[key] for key in self.keys], dtype=float)
        # An attack begins on a drive that goes badly.
        self._longest = np.array([site.longest_ticks[key] for key in self.keys], dtype=float)

    def loops_through(self, targets: Sequence[Target], edges: Mask, timely: bool) -> Mask | None:
        """The edges on loops that see all the targets; if `timely`, with each always in range."""
        site, views = self._site, [[self._site.index[n] for n in t.lookouts] for t in targets]
        places = sorted({place for each in views for place in each})
        rows = [np.searchsorted(places, each) for each in views]
        deadlines = np.array([[site.attack_ticks(target)] for target in targets])
        origins, destinations = self._ends.T
        while True:
            ends = destinations[edges], origins[edges]
            backwards = csr_matrix((self._ticks[edges], ends), shape=(len(site.index),) * 2)
            _, parts = csgraph.connected_components(backwards, connection="strong")
            inside = edges & (parts[origins] == parts[destinations])
            loops = Counter(parts[origins[inside]].tolist())
            if not (seeing := set(loops).intersection(*(parts[each].tolist() for each in views))):
                return None
            kept = inside & (parts[origins] == max(seeing, key=loops.__getitem__))
            if timely:
                ticks_to = csgraph.dijkstra(backwards, indices=places)
                nearest = np.array([ticks_to[each].min(axis=0) for each in rows])
                kept &= (self._longest + nearest[:, destinations] <= deadlines).all(axis=0)
            if (kept == edges).all():
                return edges
            edges = kept


def _choose_targets(site: Site, network: _Network) -> tuple[list[Target], Mask]:
    """The dearest first, since the dearest target left out sets the exposure."""
    usable = np.ones(len(network.keys), dtype=bool)
    candidates = [target for target in site.targets if target.cost > 0] or list(site.targets)
    if (edges := network.loops_through(candidates, usable, timely=True)) is not None:
        return candidates, edges
    for timely in (True, False):  # with every target hopeless, still keep the robot moving
        guarded: list[Target] = []
        for target in _by_priority(site, candidates):
            # The others need checking again only if this target rules out some edges.
            edges = network.loops_through([*guarded[:1], target], usable, timely)
            if edges is not None and (edges != usable).any():
                edges = network.loops_through([*guarded, target], edges, timely)
            if edges is not None:
                guarded, usable = [*guarded, target], edges
        if guarded:
            return guarded, usable
    return [], usable


def _by_priority(site: Site, targets: Sequence[Target]) -> list[Target]:
    """Among equal costs, first those that have the most value within their attack time."""
    names = [target.name for target in targets]
    ticks = ticks_between(site, targets, targets)
    deadlines = np.array([site.attack_ticks(target) for target in targets])
    together = (ticks <= deadlines) & (ticks <= deadlines).T
    company = dict(zip(names, together @ [target.cost for target in targets], strict=True))
    return sorted(targets, key=lambda target: (-target.cost, -company[target.name]))


def _quickest_edges(site: Site, lookouts: Sequence[str], lapped: Collection[str]) -> set[EdgeKey]:
    """The edges on a quickest route from each lookout to each other, and on laps that can pay."""
    routes = Routes(site, lookouts)
    edges = routes.edges_to(None, lookouts)
    names = list(site.index)
    entries: dict[str, list[str]] = {name: [] for name in names}
    for origin, destination in site.open_ticks:
        entries[destination].append(origin)
    for start, ticks in zip(lookouts, routes.ticks_to(names), strict=True):
        if start in lapped:
            laps = {n: ticks[site.index[n]] + site.open_ticks[n, start] for n in entries[start]}
            last = min(laps, key=laps.__getitem__)
            edges |= {(last, start), *routes.edges_to(start, [last])}
    return edges


def _part_around(waypoint: str, keys: Sequence[EdgeKey]) -> set[str]:
    exits: dict[str, list[str]] = {name: [] for key in keys for name in key}
    for origin, destination in keys:
        exits[origin].append(destination)
    return next(set(part) for part in graphs.strong_components(exits) if waypoint in part)
