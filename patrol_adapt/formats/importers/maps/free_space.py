"""Collision-free paths for a round robot on an occupancy map."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from patrol_adapt.formats.importers.block_graph import BlockGraph, Cell
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Point

Corners = tuple[Point, ...]

_SAMPLES_PER_CELL = 8
_GLANCE = 32  # samples; most blocked lines show it at this spacing already
_TILE = 256  # cells on a side
_ALL_NEIGHBOURS = np.ones((3, 3), dtype=bool)
_NEXT_CELLS = [(0, 0), (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)]


def _explored_part(occupancy: OccupancyMap) -> OccupancyMap:
    """Maps from SLAM are often mostly margin, which every search would pay for."""
    boxes = ndimage.find_objects((occupancy.free | occupancy.occupied).view(np.uint8))
    if not boxes:
        return occupancy
    x, y = occupancy.to_metres([side.start - 0.5 for side in boxes[0]]).tolist()
    free, occupied = occupancy.free[boxes[0]], occupancy.occupied[boxes[0]]
    return replace(occupancy, free=free, occupied=occupied, origin=(x, y))


def _passable(free: NDArray[np.bool_], clearance: float) -> NDArray[np.bool_]:
    """The cells that are `clearance` cells from any obstacle. Tiles keep the memory small."""
    margin = math.ceil(min(clearance, max(free.shape))) + 2
    side = max(_TILE, 4 * margin)
    passable = np.zeros(free.shape, dtype=bool)
    for row, column in product(*(range(0, cells, side) for cells in free.shape)):
        top, left = max(row - margin, 0), max(column - margin, 0)
        around = free[top : row + side + margin, left : column + side + margin]
        tile = passable[row : row + side, column : column + side]
        if around.shape == (side + 2 * margin,) * 2 and around.all():
            tile[:] = True
        elif around.any():
            # Shrinking by one cell turns distances between cells' centres into gaps between cells.
            gaps = ndimage.distance_transform_edt(ndimage.binary_erosion(around, _ALL_NEIGHBOURS))
            tile[:] = gaps[row - top :, column - left :][:side, :side] >= clearance
    return passable


class FreeSpace:
    """Unknown cells and the map's border count as obstacles."""

    def __init__(self, occupancy: OccupancyMap, radius: float) -> None:
        self._map = _explored_part(occupancy)
        self._passable = _passable(self._map.free, radius / occupancy.resolution - 1e-9)
        self._blocks = BlockGraph(self._passable)

    def objection(self, point: Point) -> str:
        """Why the robot cannot stand at a point. Empty when it can."""
        cell = self._cell(point)
        if not self._is_on_map(cell):
            return "lies outside the map's explored area"
        if not self._map.free[cell]:
            return "lies on an obstacle" if self._map.occupied[cell] else "lies in unknown space"
        return "" if self._foothold(point) else "is nearer to an obstacle than the robot's radius"

    def neighbours(self, points: Sequence[Point]) -> set[tuple[int, int]]:
        """Pairs of points, by index, whose shares of the nearest free space touch."""
        return self._blocks.neighbours([self._foothold(p) or self._cell(p) for p in points])

    def corners(self, start: Point, end: Point) -> Corners | None:
        """The corners of a short way between two points, or None when there is no way."""
        first, last = self._foothold(start), self._foothold(end)
        if first is None or last is None or not self._blocks.joins(first, last):
            return None
        if self._is_clear(self._map.to_cells(start), self._map.to_cells(end)):
            return ()
        cells = self._blocks.way(first, last)
        path = np.vstack([self._map.to_cells(start), cells, self._map.to_cells(end)])
        corners = self._map.to_metres(self._pulled_tight(path)[1:-1])
        return tuple((round(x, 4), round(y, 4)) for x, y in corners.tolist())

    def _pulled_tight(self, path: NDArray[np.float64]) -> NDArray[np.float64]:
        """Keeps, from each corner, the farthest point of the path that is in plain sight."""
        kept = [0]
        while kept[-1] < len(path) - 1:
            ahead = range(len(path) - 1, kept[-1] + 1, -1)
            in_sight = (index for index in ahead if self._is_clear(path[kept[-1]], path[index]))
            kept.append(next(in_sight, kept[-1] + 1))
        return path[kept]

    def _is_clear(self, start: NDArray[np.float64], end: NDArray[np.float64]) -> bool:
        """The cell at either end is exempt, since a waypoint may stand beside its foothold."""
        steps = 1 + int(_SAMPLES_PER_CELL * np.abs(end - start).max())
        for stride in (_GLANCE, 1):
            shares = np.arange(0, steps + 1, stride) / steps
            cells = np.rint(start + shares[:, None] * (end - start)).astype(int)
            blocked = cells[~self._passable[cells[:, 0], cells[:, 1]]]
            if ((blocked != np.rint(start)).any(1) & (blocked != np.rint(end)).any(1)).any():
                return False
        return True

    def _foothold(self, point: Point) -> Cell | None:
        """The point's own cell if the robot fits there, or else one that touches it."""
        row, column = self._cell(point)
        cells = ((row + up, column + right) for up, right in _NEXT_CELLS)
        return next(
            (cell for cell in cells if self._is_on_map(cell) and self._passable[cell]), None
        )

    def _cell(self, point: Point) -> Cell:
        row, column = np.clip(self._map.to_cells(point), -1e9, 1e9).tolist()
        return round(row), round(column)

    def _is_on_map(self, cell: Cell) -> bool:
        return all(
            0 <= index < size for index, size in zip(cell, self._map.free.shape, strict=True)
        )
