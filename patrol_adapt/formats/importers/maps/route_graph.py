"""A sparse graph of routes through one connected piece of floor, which passes given points."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from patrol_adapt.formats.importers.maps.block_graph import Cell
from patrol_adapt.formats.importers.maps.free_space import Corners, FreeSpace
from patrol_adapt.formats.importers.maps.skeleton import (
    Chain,
    Mask,
    Skeleton,
    chain_length,
    chains,
    distances_to_edge,
)
from patrol_adapt.model.site import Point, path_length

_CELL = 0.15  # m; under a robot's radius, so that a wall still parts the cells on its two sides
_MOST_CELLS = 1_800_000
_SAME_PLACE = 1.5  # m between two forks that become one junction
_COMFORT = 0.3  # m that a route keeps from walls beyond the robot's radius, where it can
_OPEN_FLOOR = 6.0  # m between waypoints in a wide hall; along a corridor, up to twice as far
_MOST_OPEN_PLACES = 400
_TRIES = 24  # lines tried for each leg of a route


@dataclass
class RouteGraph:
    ways: dict[tuple[Point, Point], Corners] = field(default_factory=dict)  # one direction of each
    rooms: set[Point] = field(default_factory=set)

    def add(self, start: Point, end: Point, corners: Corners) -> None:
        """A second way between two places gets a waypoint at a corner, and a loop gets two."""
        known = self.ways.get((start, end), self.ways.get((end, start)))
        if known is None and start != end:
            self.ways[start, end] = corners
        elif known and not corners:
            ends = (start, end) if (start, end) in self.ways else (end, start)
            self.ways[ends] = ()
            self.add(*ends, known)
        elif corners:
            middle = len(corners) // 2
            self.add(start, corners[middle], corners[:middle])
            self.add(corners[middle], end, corners[middle + 1 :])

    @property
    def places(self) -> list[Point]:
        return sorted({place for ends in self.ways for place in ends} | self.rooms)


class RouteFinder:
    def __init__(self, space: FreeSpace, floor: Mask) -> None:
        """`floor` has the passable cells of one piece."""
        self._space, self._floor = space, floor
        resolution = space.map.resolution
        self._step = max(
            int(_CELL / resolution + 1e-6), math.ceil((floor.size / _MOST_CELLS) ** 0.5)
        )
        coarse = floor
        for axis, cells in enumerate(floor.shape):
            coarse = np.logical_or.reduceat(coarse, np.arange(0, cells, self._step), axis=axis)
        self._size = self._step * resolution
        self._gaps = distances_to_edge(coarse, self._size)
        self._skeleton = Skeleton(coarse, self._size)
        self._points: dict[Cell, Point] = {}  # a given point has a made-up cell, off the grid

    def graph(self, points: Sequence[Point], *, is_whole: bool) -> RouteGraph:
        """It leads into every room if `is_whole`, or else only into those that hold a point."""
        lines = self._skeleton.lines
        rooms = self._skeleton.rooms() if is_whole else set()
        marked = self._attach([*points, *(self._open_places() if is_whole else ())])
        rooms |= set(marked[len(points) :])
        while idle := [c for c, links in lines.degree if links < 2 and c not in {*marked, *rooms}]:
            for cell in idle:
                self._drop_dead_end(cell, {*marked, *rooms})
        stops = {*marked, *rooms}
        ways = list(chains(lines, {*stops, *(self._halts(stops) if is_whole else ())}))
        place_of = self._merged(ways, marked[: len(points)])
        graph = RouteGraph(rooms={place_of[cell] for cell in rooms if cell in place_of})
        for chain in ways:
            start, end = place_of[chain[0]], place_of[chain[-1]]
            is_loop = chain_length(self._on_grid(chain)) * self._size > 4 * _SAME_PLACE
            corners = self._straightened(start, chain, end) if start != end or is_loop else None
            if corners is not None:
                graph.add(start, end, corners)
        return graph

    def _halts(self, stops: set[Cell]) -> Iterator[Cell]:
        """Places to look from and to turn at, in long corridors."""
        for chain in chains(self._skeleton.lines, stops):
            length = chain_length(self._on_grid(chain)) * self._size
            parts = math.ceil(length / (2 * _OPEN_FLOOR))
            yield from (chain[len(chain) * part // parts] for part in range(1, parts))

    def _drop_dead_end(self, cell: Cell, kept: set[Cell]) -> None:
        lines = self._skeleton.lines
        while cell in lines and lines.degree[cell] < 2 and cell not in kept:
            following = next(iter(lines[cell]), cell)
            lines.remove_node(cell)
            cell = following

    def _on_grid(self, chain: Chain) -> Chain:
        return [self._cell(self._points[cell]) if cell in self._points else cell for cell in chain]

    def _cell(self, point: Point) -> Cell:
        row, column = np.rint(self._space.map.to_cells(point)).astype(int) // self._step
        return int(row), int(column)

    def _point(self, cell: Cell) -> Point | None:
        """Where the robot fits in a cell. None on a small obstacle."""
        if cell in self._points:
            return self._points[cell]
        step, corner = self._step, np.multiply(cell, self._step)
        fits = np.argwhere(self._floor[corner[0] : corner[0] + step, corner[1] : corner[1] + step])
        if not len(fits):
            return None
        x, y = self._space.map.to_metres(corner + fits[np.hypot(*(fits - step // 2).T).argmin()])
        return round(float(x), 4), round(float(y), 4)

    def _place(self, cell: Cell) -> Point:
        """For a waypoint: the nearest cell with as much room as small obstacles leave."""
        if cell in self._points:
            return self._points[cell]
        reach = math.ceil(2 * _SAME_PLACE / self._size)
        low = np.maximum(np.subtract(cell, reach), 0)
        gaps = self._gaps[low[0] : cell[0] + reach + 1, low[1] : cell[1] + reach + 1]
        cells = np.argwhere(gaps >= min(_COMFORT, gaps.max(), self._skeleton.width[cell])) + low
        row, column = cells[np.hypot(*(cells - cell).T).argmin()].tolist()
        point = self._point((row, column))
        assert point is not None  # no obstacle that counts as small is wider than the reach
        return point

    def _open_places(self) -> Iterator[Point]:
        """On a lattice, wherever the lines leave much floor aside, as in a hall or a lone room."""
        rows, columns = (np.flatnonzero(self._gaps.any(axis=axis)) for axis in (1, 0))
        spans = np.array([np.ptp(rows), np.ptp(columns)]) + 1
        spacing = max(_OPEN_FLOOR / self._size, (spans.prod() / _MOST_OPEN_PLACES) ** 0.5)
        spacing = min(spacing, spans.max() / 3)
        counts, lines = np.maximum(np.rint(spans / spacing), 1), KDTree(list(self._skeleton.lines))
        for up in (np.arange(counts[0]) + 0.5) * spans[0] / counts[0]:
            for right in (np.arange(counts[1]) + 0.5) * spans[1] / counts[1]:
                cell = int(rows[0] + up), int(columns[0] + right)
                if self._skeleton.width[cell] > _COMFORT and lines.query(cell)[0] > 0.6 * spacing:
                    yield self._place(cell)

    def _attach(self, points: Sequence[Point]) -> list[Cell]:
        """Links each to the nearest cell in sight on a line, or on the way to an earlier point."""
        lines, marked = self._skeleton.lines, []
        cells = list(lines)
        tree = KDTree(cells)
        for point in points:
            here = self._cell(point)
            distances, nearest = tree.query(here, k=[*range(1, min(len(cells), 20 * _TRIES) + 1)])
            options = [(d, cells[index]) for d, index in zip(distances, nearest, strict=True)][::10]
            options += [(math.dist(here, self._cell(p)), c) for c, p in self._points.items()]
            tried = [cell for _, cell in sorted(options)[: 2 * _TRIES]]
            seen = (c for c in tried if (p := self._point(c)) and self._space.sees(point, p))
            link = next(seen, None) or min(tried, key=lambda cell: self._metres_to(point, cell))
            self._points[cell := (-1, len(self._points))] = point
            lines.add_edge(cell, link)
            marked.append(cell)
        return marked

    def _metres_to(self, point: Point, cell: Cell) -> float:
        corners = self._space.corners(point, end := self._place(cell))
        return math.inf if corners is None else path_length([point, *corners, end])

    def _merged(self, ways: list[Chain], given: list[Cell]) -> dict[Cell, Point]:
        """The place of each chain's ends. Near ones share it, and a given point keeps its own."""
        near: nx.Graph = nx.Graph()
        near.add_nodes_from(cell for chain in ways for cell in (chain[0], chain[-1]))
        for chain in ways:
            length = chain_length(self._on_grid(chain)) * self._size
            if length < near.get_edge_data(chain[0], chain[-1], {}).get("length", math.inf):
                near.add_edge(chain[0], chain[-1], length=length)
        place_of = {cell: self._points[cell] for cell in given}
        others = (cell for cell in near if cell not in place_of)
        widths = self._skeleton.width
        for cell in [*given, *sorted(others, key=lambda c: -widths[self._on_grid([c])[0]])]:
            if cell in near and (cell in given or cell not in place_of):
                place = place_of.setdefault(cell, self._place(cell))
                reach = nx.single_source_dijkstra_path_length(near, cell, _SAME_PLACE, "length")
                for other in reach.keys() - place_of.keys():
                    if self._space.sees(place, self._place(other)):
                        place_of[other] = place
        return place_of

    def _straightened(self, start: Point, chain: Chain, end: Point) -> Corners | None:
        """Few corners, since each costs a stop. None if the robot cannot get through."""
        path = [start, *filter(None, map(self._point, chain[1:-1])), end]
        rows, columns = np.transpose([self._cell(point) for point in path])
        gaps, kept, at = self._gaps[rows, columns], [start], 0
        while at < len(path) - 1:
            ahead = np.unique(np.geomspace(1, len(path) - 1 - at, _TRIES).round().astype(int))
            evenly = np.linspace(1, ahead[-1], _TRIES).astype(int)
            tried = (at + np.union1d(ahead, evenly)[::-1]).tolist()
            clear = (i for i in tried if self._has_room(path[at], path[i], gaps[at : i + 1].min()))
            if (following := next(clear, None)) is None:
                following = min(at + math.ceil(_COMFORT / self._size), len(path) - 1)
                if (corners := self._space.corners(path[at], path[following])) is None:
                    return None
                kept += corners
            kept.append(path[at := following])
        return self._without_needless(kept)

    def _has_room(self, start: Point, end: Point, gap: float) -> bool:
        """About as much as the middle line has, or enough."""
        ends = np.array([self._cell(start), self._cell(end)])
        count = int(np.abs(np.diff(ends, axis=0)).max()) + 1
        rows, columns = np.linspace(ends[0], ends[1], count).round().astype(int).T
        is_roomy = self._gaps[rows, columns].min() >= min(_COMFORT, gap - self._size)
        return bool(is_roomy) and start != end and self._space.sees(start, end)

    def _without_needless(self, path: list[Point]) -> Corners:
        """Drops the corners that the way round a small obstacle has left behind."""
        kept = path[:1]
        for corner, following in pairwise(path[1:]):
            gap = min(self._gaps[self._cell(point)] for point in (kept[-1], corner, following))
            if corner != kept[-1] and not self._has_room(kept[-1], following, gap):
                kept.append(corner)
        return tuple(kept[1:])
