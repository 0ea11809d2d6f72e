"""Collision-free paths for a round robot on an occupancy map."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage.graph import MCP_Geometric
from skimage.segmentation import watershed

from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Point

Cell = tuple[int, int]  # row, column
Corners = tuple[Point, ...]

_SAMPLES_PER_CELL = 8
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


class FreeSpace:
    """Unknown cells and the map's border count as obstacles."""

    def __init__(self, occupancy: OccupancyMap, radius: float) -> None:
        self._map = _explored_part(occupancy)
        # Shrinking by one cell turns distances between cells' centres into gaps between cells.
        inner = ndimage.binary_erosion(self._map.free, _ALL_NEIGHBOURS)
        self._passable = ndimage.distance_transform_edt(inner) * occupancy.resolution >= radius
        self._regions, _ = ndimage.label(self._passable, _ALL_NEIGHBOURS)
        self._search = MCP_Geometric(np.where(self._passable, 1.0, np.inf))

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
        markers = np.zeros(self._passable.shape, dtype=np.int32)
        cells = [self._foothold(point) or self._cell(point) for point in points]
        pairs = set()
        for number, cell in enumerate(cells, start=1):
            if markers[cell]:
                pairs.add((int(markers[cell]), number))
            else:
                markers[cell] = number
        distances, _ = self._search.find_costs(cells)
        distances = np.where(np.isfinite(distances), distances, 0)
        shares = watershed(distances, markers, connectivity=2, mask=self._passable)
        for here, there in (
            (shares[:, :-1], shares[:, 1:]),
            (shares[:-1], shares[1:]),
            (shares[:-1, :-1], shares[1:, 1:]),
            (shares[:-1, 1:], shares[1:, :-1]),
        ):
            border = (here != there) & (here > 0) & (there > 0)
            pairs.update(zip(here[border].tolist(), there[border].tolist(), strict=True))
        return {(min(pair) - 1, max(pair) - 1) for pair in pairs}

    def corners(self, start: Point, end: Point) -> Corners | None:
        """The corners of a short way between two points, or None when there is no way."""
        first, last = self._foothold(start), self._foothold(end)
        if first is None or last is None or self._regions[first] != self._regions[last]:
            return None
        if self._is_clear(self._map.to_cells(start), self._map.to_cells(end)):
            return ()
        self._search.find_costs([first], [last])
        cells = np.array(self._search.traceback(last), dtype=float)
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
        shares = np.linspace(0, 1, 2 + int(_SAMPLES_PER_CELL * np.abs(end - start).max()))
        cells = np.rint(start + shares[:, None] * (end - start)).astype(int)
        blocked = cells[~self._passable[cells[:, 0], cells[:, 1]]]
        return bool(((blocked == cells[0]).all(axis=1) | (blocked == cells[-1]).all(axis=1)).all())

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
