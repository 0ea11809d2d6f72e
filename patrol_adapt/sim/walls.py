"""Walls from the occupied cells of a map, and the edges that pass too near them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey, Point, Site

Run = tuple[int, int]  # the first column, and the one after the last


@dataclass(frozen=True)
class Wall:
    """A box that stands for occupied cells."""

    centre: Point
    size: Point  # m along the wall's own x and y
    yaw: float  # rad


def walls_of(grid: OccupancyMap) -> list[Wall]:
    """Rectangles that cover each occupied cell once. Unknown cells stay open."""
    walls = []
    for (bottom, top), (left, right) in _rectangles(grid.occupied):
        x, y = grid.to_metres(((bottom + top - 1) / 2, (left + right - 1) / 2)).tolist()
        size = (right - left) * grid.resolution, (top - bottom) * grid.resolution
        walls.append(Wall((x, y), size, grid.yaw))
    return walls


def _rectangles(cells: NDArray[np.bool_]) -> Iterator[tuple[Run, Run]]:
    """Rows and columns of each stack of equal runs."""
    first_rows: dict[Run, int] = {}
    for row, runs in enumerate([*map(_runs, cells), set()]):
        for run in sorted(first_rows.keys() - runs):
            yield (first_rows.pop(run), row), run
        for run in runs:
            first_rows.setdefault(run, row)


def _runs(row: NDArray[np.bool_]) -> set[Run]:
    ends = np.flatnonzero(np.diff(row, prepend=False, append=False)).tolist()
    return set(zip(ends[::2], ends[1::2], strict=True))


def obstructed_edges(site: Site, grid: OccupancyMap, radius: float) -> list[EdgeKey]:
    """Edges on which a round robot may touch a wall. Errs by up to a cell towards saying so."""
    if not grid.occupied.any():
        return []
    cells = KDTree(grid.to_metres(np.argwhere(grid.occupied)))
    spacing = grid.resolution / 2
    reach = radius + grid.resolution / math.sqrt(2) + spacing / 2
    # No leg needs more samples than one across the whole map, unless it leaves the map.
    most_samples = 4 * sum(grid.occupied.shape)

    def touches(start: Point, end: Point) -> bool:
        samples = min(math.ceil(math.dist(start, end) / spacing) + 1, most_samples)
        distances, _ = cells.query(np.linspace(start, end, samples), distance_upper_bound=reach)
        return bool(np.isfinite(distances).any())

    return [
        edge.key for edge in site.edges if any(touches(*leg) for leg in pairwise(site.path(edge)))
    ]
