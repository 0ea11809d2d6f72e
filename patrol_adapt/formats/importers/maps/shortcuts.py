"""Adds the ways that a graph needs for no route between given points to be much of a detour."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, combinations, pairwise

import networkx as nx
import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from patrol_adapt.formats.importers.maps.free_space import FreeSpace
from patrol_adapt.formats.importers.maps.route_graph import RouteGraph
from patrol_adapt.formats.importers.maps.skeleton import chains
from patrol_adapt.model.site import Point, path_length

TOLERATED_DETOUR = 1.15
_TOLERATED_STOPS = 2  # on a short route; with fewer, all points in a hall would be joined
_MOST_PAIRS = 800  # each takes a search of the map; all pairs of 40 points
_SAME_CORNER = 1.5  # m
_OWN_CORRIDOR = 1.5  # a leg whose way round is so much longer is worth having in a closure

Path = Sequence[Point]


def with_shortcuts(
    graph: RouteGraph, space: FreeSpace, points: Sequence[Point], stop_length: float
) -> RouteGraph:
    """Detours count in metres and in time. A stop takes as long as `stop_length` metres do."""
    legs = _Legs(space, stop_length)
    for (start, end), corners in graph.ways.items():
        legs.add([start, *corners, end])
    for start, end in _pairs(points):
        legs.shorten(start, end)
    legs.drop_needless()
    return legs.joined(set(points))


class _Legs:
    """Straight lines. Routes share them and their corners, so that a door is one edge to close."""

    def __init__(self, space: FreeSpace, stop_length: float) -> None:
        self._space, self._direct = space, cache(space.corners)
        self._stops = {"metres": 0.0, "time": stop_length}  # by measure, in metres
        self._bounds: dict[str, dict[tuple[Point, Point], float]] = {m: {} for m in self._stops}
        self._links = nx.Graph()

    def add(self, path: Path) -> None:
        for leg in (leg for leg in pairwise(path) if leg[0] != leg[1]):
            self._links.add_edge(*leg, **{m: self._cost(leg, m) for m in self._stops})

    def shorten(self, start: Point, end: Point) -> None:
        links, corners = self._links, self._direct(start, end)
        if corners is None:
            return
        if not (start in links and end in links and nx.has_path(links, start, end)):
            self.add([start, *corners, end])
        for measure, bounds in self._bounds.items():
            least = self._cost([start, *corners, end], measure)
            with_stops = least + _TOLERATED_STOPS * self._stops[measure]
            bounds[start, end] = max(TOLERATED_DETOUR * least, with_stops)
            taken, route = nx.bidirectional_dijkstra(links, start, end, measure)
            if taken > bounds[start, end]:
                self._cut(route, measure, taken - bounds[start, end])

    def drop_needless(self) -> None:
        links = self._links
        for start, end, costs in sorted(links.edges(data=True), key=lambda e: -e[2]["metres"]):
            links.remove_edge(start, end)
            reach = _OWN_CORRIDOR * costs["metres"] + _SAME_CORNER
            near = nx.single_source_dijkstra_path_length(links, start, reach, "metres")
            if not (end in near and all(map(self._keeps_bounds, self._bounds))):
                links.add_edge(start, end, **costs)

    def joined(self, points: set[Point]) -> RouteGraph:
        """With a waypoint at each given point and fork, and without dead ends that hold none."""
        links, graph = self._links, RouteGraph()
        while idle := [place for place, ways in links.degree if ways < 2 and place not in points]:
            links.remove_nodes_from(idle)
        for start, *corners, end in chains(links, points):
            graph.add(start, end, tuple(corners))
        return graph

    def _cost(self, path: Path, measure: str) -> float:
        return path_length(path) + self._stops[measure] * (len(path) - 1)

    def _cut(self, route: Path, measure: str, excess: float) -> None:
        """Replaces the shortest part that saves enough, so that other routes gain as well."""
        along = [*accumulate((self._cost(leg, measure) for leg in pairwise(route)), initial=0.0)]
        parts = combinations(range(len(route)), 2)
        for first, last in sorted(parts, key=lambda part: along[part[1]] - along[part[0]]):
            start, end, most = route[first], route[last], along[last] - along[first] - excess
            corners = self._direct(start, end) if math.dist(start, end) <= most else None
            if corners is not None and self._cost(path := [start, *corners, end], measure) <= most:
                shared = self._by_known_corners(path)
                self.add(shared if self._cost(shared, measure) <= most else path)
                return

    def _by_known_corners(self, path: Path) -> Path:
        moved, sees = list(path), self._space.sees
        for at in range(1, len(path) - 1):
            near = (place for place in self._links if math.dist(place, path[at]) < _SAME_CORNER)
            fitting = (p for p in near if sees(moved[at - 1], p) and sees(p, moved[at + 1]))
            moved[at] = min(fitting, key=lambda place: math.dist(place, path[at]), default=path[at])
        return moved

    def _keeps_bounds(self, measure: str) -> bool:
        index, bounds = {place: n for n, place in enumerate(self._links)}, self._bounds[measure]
        starts, ends = ([index[pair[side]] for pair in bounds] for side in (0, 1))
        edges = [(index[a], index[b], cost) for a, b, cost in self._links.edges(data=measure)]
        origins, destinations, costs = zip(*edges, strict=True)
        weights = csr_matrix((costs, (origins, destinations)), shape=(len(index),) * 2)
        sources, rows = np.unique(starts, return_inverse=True)
        taken = dijkstra(weights, directed=False, indices=sources)[rows, ends]
        return bool((taken <= [*bounds.values()]).all())


def _pairs(points: Sequence[Point]) -> list[tuple[Point, Point]]:
    """Nearest first. Of very many points, each is paired with its nearest neighbours."""
    count = min(len(points), max(2 * _MOST_PAIRS // len(points), 5))
    _, nearest = KDTree(points).query(points, k=[*range(1, count + 1)])
    pairs = {tuple(sorted((a, b))) for a, row in enumerate(nearest.tolist()) for b in row if a != b}
    return sorted(((points[a], points[b]) for a, b in sorted(pairs)), key=lambda p: math.dist(*p))
