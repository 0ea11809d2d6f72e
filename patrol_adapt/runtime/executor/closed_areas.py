"""The floor that closures forbid, as one robot meets it and as a mask for its planner."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from patrol_adapt.model.closed_floor import CELL, distances
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey, Point, Site
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.geometry import distance_to_segment
from patrol_adapt.runtime.records import DEFAULT_VISIT_DISTANCE

_MOST_CELLS = 4_000_000  # a mask that would have more gets larger cells
_LEEWAY = 0.2  # m from the mask's border to an entry, since a controller cuts its path's bends


class ClosedAreas:
    """`ways` are paths that count as open besides, such as a robot's way out."""

    def __init__(self, site: Site, settings: ExecutorSettings) -> None:
        self.site = site
        self._reach = settings.corridor_radius
        # m from an open way that are never forbidden; a robot there may be at a waypoint
        self._margin = max(settings.visit_distance, DEFAULT_VISIT_DISTANCE) - _LEEWAY / 2
        self._keys = [e.key for e in site.edges if e.closed for _ in pairwise(site.path(e))]
        self._floor = site.closed_floor(self._reach, self._margin)

    def entered(self, position: Point, way: Sequence[Point] = ()) -> EdgeKey | None:
        """The closed edge whose corridor the position lies well inside, if any."""
        # Asked at every step, and the robot is nearly always on its way.
        gaps = (distance_to_segment(position, *leg) for leg in pairwise(way))
        if not self._keys or any(gap <= self._margin for gap in gaps):
            return None
        points = np.array([position], dtype=float)
        if not self._floor.forbids(points, [way], _LEEWAY).any():
            return None
        return self._keys[int(distances(points, self._floor.closed_legs).argmin())]

    def is_near(self, position: Point) -> bool:
        """Whether the mask would cover a robot there, or touch it."""
        return bool(self._keys and self._floor.forbids(np.array([position]), (), -CELL).any())

    def is_crossed(self, path: Sequence[Point], ways: Iterable[Sequence[Point]]) -> bool:
        """Whether a robot on this path would enter a closed corridor."""
        return bool(self._keys) and self._floor.is_crossed(path, ways, _LEEWAY)

    def mask(self, ways: Sequence[Sequence[Point]] = ()) -> OccupancyMap:
        """The forbidden floor as occupied cells. With no closure it is one free cell."""
        if not self._keys:
            return OccupancyMap(np.ones((1, 1), dtype=bool), np.zeros((1, 1), dtype=bool), CELL)
        ends = self._floor.closed_legs.reshape(-1, 2)
        low, high = ends.min(axis=0) - self._reach, ends.max(axis=0) + self._reach
        cell = max(CELL, math.sqrt(np.prod(high - low) / _MOST_CELLS))
        forbidden = np.zeros(np.ceil((high - low) / cell).astype(int)[::-1], dtype=bool)
        for leg in self._floor.closed_legs:
            first = ((leg.min(axis=0) - self._reach - low) / cell).astype(int)
            last = np.ceil((leg.max(axis=0) + self._reach - low) / cell).astype(int)
            cells = np.mgrid[first[0] : last[0], first[1] : last[1]].reshape(2, -1).T
            cells = cells[distances(low + (cells + 0.5) * cell, leg[None])[:, 0] <= self._reach]
            columns, rows = cells[self._floor.forbids(low + (cells + 0.5) * cell, ways, 0.0)].T
            forbidden[rows, columns] = True
        return OccupancyMap(~forbidden, forbidden, cell, (float(low[0]), float(low[1])))
