"""Collision-free paths for a round robot on an occupancy map."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage.graph import MCP_Geometric

from patrol_adapt.formats.importers.maps.block_graph import BlockGraph, Cell
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Point

Corners = tuple[Point, ...]

_SAMPLES_PER_CELL = 8
_GLANCE = 32  # samples; most blocked lines show it at this spacing already
_THROUGH_OBSTACLES = 10.0  # times the length, so that a point does not cross a wall to save a step
_PROBES = 8  # lines tried in each round of the search for the next corner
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


def _without_unknown_specks(occupancy: OccupancyMap) -> OccupancyMap:
    """A lidar's rays leave unknown cells between them. Thin ones amid free cells are floor."""
    unknown = ~(occupancy.free | occupancy.occupied)
    if not unknown.any():
        return occupancy
    solid = occupancy.occupied | ndimage.binary_erosion(unknown, _ALL_NEIGHBOURS, border_value=1)
    return replace(occupancy, free=~ndimage.binary_propagation(solid, mask=~occupancy.free))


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
        self.map = _without_unknown_specks(_explored_part(occupancy))
        self._radius = radius
        self._passable = _passable(self.map.free, radius / occupancy.resolution - 1e-9)
        self._blocks = BlockGraph(self._passable)

    def objection(self, point: Point) -> str:
        """Why the robot cannot stand at a point. Empty when it can."""
        cell = self._cell(point)
        if not self._is_on_map(cell):
            return "lies outside the map's explored area"
        if not self.map.free[cell]:
            return "lies on an obstacle" if self.map.occupied[cell] else "lies in unknown space"
        return "" if self._foothold(point) else "is nearer to an obstacle than the robot's radius"

    def nearest_fit(self, point: Point, reach: float, piece: int | None = None) -> Point | None:
        """Where the robot can stand within so many metres, on the side with least in between."""
        if not self.objection(point) and piece in (None, self.piece_at(point)):
            return point
        cell, cells = self._cell(point), math.ceil(reach / self.map.resolution)
        if not self._is_on_map(cell):
            return None
        low = np.maximum(np.subtract(cell, cells), 0)
        window = np.s_[low[0] : cell[0] + cells + 1, low[1] : cell[1] + cells + 1]
        search = MCP_Geometric(np.where(self.map.free[window], 1.0, _THROUGH_OBSTACLES))
        costs, _ = search.find_costs([tuple(cell - low)])
        fits = np.argwhere((self._passable if piece is None else self.piece(piece))[window])
        fits = fits[np.hypot(*(fits + low - cell).T) <= cells]
        if not len(fits):
            return None
        x, y = self.map.to_metres(fits[costs[tuple(fits.T)].argmin()] + low).tolist()
        return round(x, 4), round(y, 4)

    def piece_at(self, point: Point) -> int:
        """Points where the robot fits have the same number if it can drive between them."""
        return self._blocks.piece_at(self._foothold(point) or self._cell(point))

    def piece(self, number: int) -> NDArray[np.bool_]:
        rows, columns = self._passable.shape
        return self._blocks.piece(number)[:rows, :columns]

    def piece_with_most(self, points: Sequence[Point]) -> int:
        """Of pieces that hold as many, the largest."""
        areas, counts = self._blocks.piece_areas(), Counter(map(self.piece_at, points))
        return max(counts, key=lambda piece: (counts[piece], areas[piece]))

    def main_piece(self) -> int:
        """The largest, but for the blank paper around a drawn floor plan."""
        if not self._passable.any():
            raise InputError("the robot fits nowhere on the map; check --radius and the thresholds")
        areas = self._blocks.piece_areas()
        largest, second = (int(each) for each in np.resize(areas.argsort()[::-1], 2))
        rim = math.ceil(self._radius / self.map.resolution) + 2
        floor = self.piece(largest)[rim:-rim, rim:-rim]
        sides = [floor[:1], floor[-1:], floor[:, :1].T, floor[:, -1:].T]
        is_paper = floor.size and np.concatenate(sides, axis=1).mean() > 0.5
        return int(second if is_paper and areas[second] > areas[largest] / 10 else largest)

    def why_apart(self, points: Sequence[Point], start: Point) -> list[str]:
        """For points that the robot cannot get to from the start."""
        parts = ndimage.label(self.map.free)[0] if points else np.empty(0)
        narrow = f"the way there, such as a door, is under {2 * self._radius:g} m wide (--radius)"
        is_open = (parts[self._cell(point)] == parts[self._cell(start)] for point in points)
        return [narrow if each else "walls or unknown space lie all round" for each in is_open]

    def sees(self, start: Point, end: Point) -> bool:
        """Whether the robot can drive the straight line."""
        return self._is_clear(self.map.to_cells(start), self.map.to_cells(end))

    def corners(self, start: Point, end: Point) -> Corners | None:
        """The corners of a short way between two points, or None when there is no way."""
        first, last = self._foothold(start), self._foothold(end)
        if first is None or last is None or self.piece_at(start) != self.piece_at(end):
            return None
        if self.sees(start, end):
            return ()
        cells = self._blocks.way(first, last)
        path = np.vstack([self.map.to_cells(start), cells, self.map.to_cells(end)])
        corners = self.map.to_metres(self._pulled_tight(path)[1:-1])
        return tuple((round(x, 4), round(y, 4)) for x, y in corners.tolist())

    def _pulled_tight(self, path: NDArray[np.float64]) -> NDArray[np.float64]:
        """Keeps, from each corner, the farthest point of the path that is in plain sight."""
        kept = [0]
        while kept[-1] < len(path) - 1:
            near, far = kept[-1] + 1, len(path) - 1
            while far > near:  # ever closer around the farthest so far
                step = math.ceil((far - near) / _PROBES)
                ahead = range(far, near, -step)
                near = next((at for at in ahead if self._is_clear(path[kept[-1]], path[at])), near)
                far = min(near + step - 1, far)
            kept.append(near)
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
        row, column = np.clip(self.map.to_cells(point), -1e9, 1e9).tolist()
        return round(row), round(column)

    def _is_on_map(self, cell: Cell) -> bool:
        return all(0 <= index < size for index, size in zip(cell, self.map.free.shape, strict=True))
