"""Closes and reopens edges from occupancy grids, slowly enough to ignore a passer-by."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey, Point, Site, path_length

_MOST_SAMPLES = 20_000_000
_SPACING = 0.7  # cells; under 1/√2, so that no cell of a turned lane falls between the samples


class _Lane:
    """Points all over the strip of floor that an edge needs."""

    def __init__(self, path: Sequence[Point], half_width: float, spacing: float) -> None:
        across = np.linspace(-half_width, half_width, 2 * math.ceil(half_width / spacing) + 1)
        strips = [_strip(start, end, across, spacing) for start, end in pairwise(path)]
        self._points = np.concatenate(strips)
        self._last_seen_occupied = np.zeros(len(self._points), dtype=bool)

    def is_obstructed(self, grid: OccupancyMap, *, closed: bool) -> bool:
        """Only an obstacle in view closes an edge, and only seeing its place free clears it."""
        cells = np.rint(grid.to_cells(self._points))
        inside = np.all((cells >= 0) & (cells < grid.free.shape), axis=1)
        rows, columns = cells[inside].astype(np.intp).T
        occupied, free = grid.occupied[rows, columns], grid.free[rows, columns]
        if not closed:
            self._last_seen_occupied[:] = False
        elif not (occupied | free).any():
            return True
        self._last_seen_occupied[inside] = occupied | (self._last_seen_occupied[inside] & ~free)
        return bool(self._last_seen_occupied.any())


def _strip(
    start: Point, end: Point, across: NDArray[np.float64], spacing: float
) -> NDArray[np.float64]:
    centres = np.linspace(start, end, math.ceil(math.dist(start, end) / spacing) + 1)
    heading = math.atan2(end[1] - start[1], end[0] - start[0])
    sideways = np.outer(across, (-math.sin(heading), math.cos(heading)))
    return np.asarray(centres[:, None] + sideways).reshape(-1, 2)


class LiveMap:
    """Times are seconds of ROS time."""

    def __init__(self, *, clearance: float, close_time: float, reopen_time: float) -> None:
        self._clearance = clearance
        self._close_time = close_time
        self._reopen_time = reopen_time
        self._resolution = 0.0
        self._lanes: dict[EdgeKey, _Lane] = {}
        self._disputed_since: dict[EdgeKey, float] = {}  # where the grids ask for a change

    def observe(
        self, site: Site, grid: OccupancyMap, obstructed: frozenset[EdgeKey], now: float
    ) -> None:
        """Note the edges on which the grid disagrees with `obstructed`."""
        self._lay_lanes(site, grid.resolution)
        self._disputed_since = {
            key: self._disputed_since.get(key, now)
            for key, lane in self._lanes.items()
            if lane.is_obstructed(grid, closed=key in obstructed) != (key in obstructed)
        }

    def settle(self, obstructed: frozenset[EdgeKey], now: float) -> frozenset[EdgeKey]:
        """The obstructed edges by now. The last grid stands until another comes."""
        self._disputed_since = {key: min(since, now) for key, since in self._disputed_since.items()}
        decided = {
            key
            for key, since in self._disputed_since.items()
            if now - since >= (self._reopen_time if key in obstructed else self._close_time)
        }
        self.forget(decided)
        return obstructed ^ decided

    def forget(self, keys: Iterable[EdgeKey]) -> None:
        """Stop waiting to change these edges."""
        for key in keys:
            self._disputed_since.pop(key, None)

    def _lay_lanes(self, site: Site, resolution: float) -> None:
        if resolution == self._resolution and len(self._lanes) == len(site.edges):
            return
        spacing, half_width = resolution * _SPACING, max(self._clearance, resolution / 2)
        paths = {edge.key: site.path(edge) for edge in site.edges}
        if sum(map(path_length, paths.values())) * 2 * half_width > _MOST_SAMPLES * spacing**2:
            raise InputError(f"cells of {resolution:g} m are too small for a site of this size")
        kept = self._lanes if resolution == self._resolution else {}
        self._lanes = {
            key: kept.get(key) or _Lane(path, half_width, spacing) for key, path in paths.items()
        }
        self._resolution = resolution
