"""Which targets one robot can guard together, and the edges it needs for them.

A hopeless target would pin the maximum and flatten the loss, so it is left out of planning.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from patrol_adapt.evaluation.moves import Mask
from patrol_adapt.model import graphs
from patrol_adapt.model.routes import Routes
from patrol_adapt.model.site import EdgeKey, Site, Waypoint


def scoped(site: Site, reach: Collection[str], wanted: Collection[EdgeKey] = ()) -> Site | None:
    """The strongly connected part of `reach` to patrol, with a cost on guarded targets alone.

    It keeps the `wanted` edges too, if they endanger no guarded target. None if there is no loop.
    """
    network = _Network(site, reach)
    guarded, usable = _choose_targets(site, network)
    if not guarded:
        return None
    names = {target.name for target in guarded}
    edges = [site.edge_by_key[key] for key, use in zip(network.keys, usable, strict=True) if use]
    safe = replace(site, edges=tuple(edges))
    needed = _quickest_edges(safe, sorted(names)).union(wanted)
    needed |= {key for key in safe.open_ticks if names.issuperset(key) and key[0] != key[1]}
    keys = [key for key in safe.open_ticks if key in needed]
    part = _part_around(guarded[0].name, keys)
    waypoints = [
        waypoint if waypoint.name in names else replace(waypoint, cost=0.0, attack_time=None)
        for waypoint in site.waypoints
        if waypoint.name in part
    ]
    kept = [site.edge_by_key[key] for key in keys if part.issuperset(key)]
    return replace(site, waypoints=tuple(waypoints), edges=tuple(kept))


class _Network:
    def __init__(self, site: Site, reach: Collection[str]) -> None:
        self._site = site
        self.keys = [key for key in site.open_ticks if key[0] in reach]
        self._ends = np.array([[site.index[name] for name in key] for key in self.keys], dtype=int)
        self._ends = self._ends.reshape(-1, 2)
        self._ticks = np.array([site.open_ticks[key] for key in self.keys], dtype=float)
        # An attack begins on a drive that goes badly.
        self._longest = np.array([site.longest_ticks[key] for key in self.keys], dtype=float)

    def loops_through(self, targets: Sequence[Waypoint], edges: Mask, timely: bool) -> Mask | None:
        """The edges on loops through all the targets; if `timely`, with each always in range."""
        places = [self._site.index[target.name] for target in targets]
        deadlines = np.array([[self._site.attack_ticks(target)] for target in targets])
        origins, destinations = self._ends.T
        while True:
            ends = destinations[edges], origins[edges]
            backwards = csr_matrix((self._ticks[edges], ends), shape=(len(self._site.index),) * 2)
            _, parts = csgraph.connected_components(backwards, connection="strong")
            kept = edges & (parts[self._ends] == parts[places[0]]).all(axis=1)
            if (parts[places] != parts[places[0]]).any() or not kept.any():
                return None
            if timely:
                ticks_to = csgraph.dijkstra(backwards, indices=places)
                kept &= (self._longest + ticks_to[:, destinations] <= deadlines).all(axis=0)
            if (kept == edges).all():
                return edges
            edges = kept


def _choose_targets(site: Site, network: _Network) -> tuple[list[Waypoint], Mask]:
    """The dearest first, since the dearest target left out sets the exposure."""
    usable = np.ones(len(network.keys), dtype=bool)
    candidates = [target for target in site.targets if target.cost > 0] or list(site.targets)
    if (edges := network.loops_through(candidates, usable, timely=True)) is not None:
        return candidates, edges
    for timely in (True, False):  # with every target hopeless, still keep the robot moving
        guarded: list[Waypoint] = []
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


def _by_priority(site: Site, targets: Sequence[Waypoint]) -> list[Waypoint]:
    """Among equal costs, first those that have the most value within their attack time."""
    names = [target.name for target in targets]
    ticks = Routes(site, names).ticks_to(names)
    deadlines = np.array([site.attack_ticks(target) for target in targets])
    together = (ticks <= deadlines) & (ticks <= deadlines).T
    company = dict(zip(names, together @ [target.cost for target in targets], strict=True))
    return sorted(targets, key=lambda target: (-target.cost, -company[target.name]))


def _quickest_edges(site: Site, targets: Sequence[str]) -> set[EdgeKey]:
    """The edges on a quickest route from each target to each other, and on laps that can pay."""
    routes = Routes(site, targets)
    edges = routes.edges_to(None, targets)
    names = list(site.index)
    entries: dict[str, list[str]] = {name: [] for name in names}
    for origin, destination in site.open_ticks:
        entries[destination].append(origin)
    for start, ticks in zip(targets, routes.ticks_to(names), strict=True):
        if len(targets) == 1 or site.waypoint(start).detection < 1:
            laps = {n: ticks[site.index[n]] + site.open_ticks[n, start] for n in entries[start]}
            last = min(laps, key=laps.__getitem__)
            edges |= {(last, start), *routes.edges_to(start, [last])}
    return edges


def _part_around(waypoint: str, keys: Sequence[EdgeKey]) -> set[str]:
    exits: dict[str, list[str]] = {name: [] for key in keys for name in key}
    for origin, destination in keys:
        exits[origin].append(destination)
    return next(set(part) for part in graphs.strong_components(exits) if waypoint in part)
