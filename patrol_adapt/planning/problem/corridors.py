"""Planning skips pass-through waypoints, so a robot never dithers in a corridor.

In a corridor, the memory element holds the direction and the element to arrive with.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from patrol_adapt.model.site import EdgeKey, Site, Waypoint
from patrol_adapt.model.strategy import Row, State
from patrol_adapt.planning.problem.corridor_times import corridor_edge

Rows = Mapping[State, Row]


class Corridors:
    """Closed edges count as structure too, so a closure changes no memory element's meaning."""

    def __init__(self, site: Site, lookouts: Collection[str] = ()) -> None:
        """`lookouts` are junctions besides the site's own."""
        self._neighbours: dict[str, set[str]] = {name: set() for name in site.index}
        for origin, destination in site.edge_by_key:
            self._neighbours[origin].add(destination)
            self._neighbours[destination].add(origin)
        self._junctions = {
            name
            for name, around in self._neighbours.items()
            if len(around) != 2 or name in around or name in site.lookouts or name in lookouts
        }
        self.paths: dict[EdgeKey, list[str]] = {}  # both ends included
        while clashes := self._trace():
            self._junctions |= clashes
        self._directions = {key: int(key[0] > key[1]) for key in self.paths}
        self._add_returns(site)

    def contracted(self, site: Site) -> Site:
        """Junctions and open corridors, with every time in ticks and a tick of 1."""
        waypoints = [
            Waypoint(w.name, w.x, w.y) for w in site.waypoints if w.name in self._junctions
        ]
        targets = (
            replace(target, attack_time=site.attack_ticks(target) + 0.5, visit_every=None)
            for target in site.targets
        )
        known = {waypoint.name for waypoint in waypoints}
        edges = [
            corridor_edge(site, path)
            for key, path in self.paths.items()
            if all(step in site.open_ticks for step in pairwise(path)) and known.issuperset(key)
        ]
        turn = math.ceil(site.turn_time / site.tick)
        return Site(
            site.name, tuple(waypoints), tuple(edges), turn_time=turn, other_targets=tuple(targets)
        )

    def expand(self, rows: Rows) -> Rows:
        """From rows between junctions to rows between neighbouring waypoints."""
        expanded: dict[State, dict[State, float]] = defaultdict(dict)
        for origin, row in rows.items():
            for end, chance in row.items():
                path = self.paths[origin.waypoint, end.waypoint]
                element = 2 * end.memory + self._directions[origin.waypoint, end.waypoint]
                states = [*(State(name, element) for name in path[1:-1]), end]
                expanded[origin][states[0]] = chance
                expanded.update({state: {after: 1.0} for state, after in pairwise(states)})
        return dict(expanded)

    def contract(self, rows: Rows) -> Rows:
        """The reverse of `expand`. It drops other turns in a corridor, so rows may sum to less."""
        contracted: dict[State, dict[State, float]] = defaultdict(dict)
        paths_from = defaultdict(list)
        for path in self.paths.values():
            paths_from[path[0]].append(path)
        for origin in rows:
            for path in paths_from[origin.waypoint]:
                chances = {origin: 1.0}
                for waypoint in path[1:]:
                    chances = _advance(rows, chances, waypoint)
                contracted[origin].update(chances)
        return {state: row for state, row in contracted.items() if row}

    def _add_returns(self, site: Site) -> None:
        """The one turn that can pay: a step into a corridor and back, to look at a target again."""
        steps = [
            (site.open_ticks[end, path[-2]] + site.open_ticks[path[-2], end], start, end, path[-2])
            for (start, end), path in self.paths.items()
            if len(path) > 2 and site.is_open(end, path[-2]) and site.is_open(path[-2], end)
        ]
        for _, start, end, neighbour in sorted(steps):
            if end in site.lookouts and (end, end) not in self.paths:
                self.paths[end, end] = [end, neighbour, end]
                self._directions[end, end] = self._directions[start, end]

    def _trace(self) -> set[str]:
        """Fills `paths`. Returns waypoints that must be junctions to tell parallel paths apart."""
        self.paths.clear()
        clashes = set()
        for path in sorted(self._walks(), key=lambda path: (len(path), sorted(path))):
            key = path[0], path[-1]
            if len(path) > 2 and (key in self.paths or path[0] == path[-1]):
                clashes.add(min(path[1:-1]))
            else:
                self.paths[key] = path
        return clashes

    def _walks(self) -> Iterator[list[str]]:
        for junction in sorted(self._junctions):
            for neighbour in sorted(self._neighbours[junction]):
                path = [junction, neighbour]
                while path[-1] not in self._junctions:
                    (onward,) = self._neighbours[path[-1]] - {path[-2]}
                    path.append(onward)
                yield path


def _advance(rows: Rows, chances: Mapping[State, float], waypoint: str) -> dict[State, float]:
    after: dict[State, float] = defaultdict(float)
    for state, chance in chances.items():
        for to, onward in rows.get(state, {}).items():
            if to.waypoint == waypoint:
                after[to] += chance * onward
    return after
