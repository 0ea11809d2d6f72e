"""The floor that closures forbid: what lies nearer to a closed edge than to any open way."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey, Point, Site
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.geometry import distance_to_segment
from patrol_adapt.runtime.records import DEFAULT_VISIT_DISTANCE

_CELL = 0.1  # m
_MOST_CELLS = 4_000_000  # a mask that would have more gets larger cells
_LEEWAY = 0.2  # m from the mask's border to an entry, since a controller cuts its path's bends
_TIE = 1e-6  # m

_Array = NDArray[np.float64]


class ClosedAreas:
    """`ways` are paths that count as open besides, such as a robot's way out."""

    def __init__(self, site: Site, settings: ExecutorSettings) -> None:
        self.site = site
        self._reach = settings.corridor_radius
        # m from an open way that are never forbidden; a robot there may be at a waypoint
        self._margin = max(settings.visit_distance, DEFAULT_VISIT_DISTANCE) - _LEEWAY / 2
        closed = [(e.key, leg) for e in site.edges if e.closed for leg in pairwise(site.path(e))]
        self._keys = [key for key, _ in closed]
        self._closed = _legs(leg for _, leg in closed)
        places = [(waypoint.position,) * 2 for waypoint in site.waypoints]
        paths = [site.path(edge) for edge in site.edges if not edge.closed]
        self._open = _legs([*places, *paths] if closed else [])

    def entered(self, position: Point, way: Sequence[Point] = ()) -> EdgeKey | None:
        """The closed edge whose corridor the position lies well inside, if any."""
        # Asked at every step, and the robot is nearly always on its way.
        distances = (distance_to_segment(position, *leg) for leg in pairwise(way))
        if not self._keys or any(distance <= self._margin for distance in distances):
            return None
        points = np.array([position], dtype=float)
        if not self._forbids(points, [way], _LEEWAY).any():
            return None
        return self._keys[int(_distances(points, self._closed).argmin())]

    def is_near(self, position: Point) -> bool:
        """Whether the mask would cover a robot there, or touch it."""
        return bool(self._keys and self._forbids(np.array([position]), (), -_CELL).any())

    def is_crossed(self, path: Sequence[Point], ways: Iterable[Sequence[Point]]) -> bool:
        """Whether a robot on this path would enter a closed corridor."""
        legs = (np.linspace(*leg, math.ceil(math.dist(*leg) / _CELL) + 1) for leg in pairwise(path))
        return bool(self._keys and self._forbids(np.concatenate([*legs]), ways, _LEEWAY).any())

    def mask(self, ways: Sequence[Sequence[Point]] = ()) -> OccupancyMap:
        """The forbidden floor as occupied cells. With no closure it is one free cell."""
        if not self._keys:
            return OccupancyMap(np.ones((1, 1), dtype=bool), np.zeros((1, 1), dtype=bool), _CELL)
        ends = self._closed.reshape(-1, 2)
        low, high = ends.min(axis=0) - self._reach, ends.max(axis=0) + self._reach
        cell = max(_CELL, math.sqrt(np.prod(high - low) / _MOST_CELLS))
        forbidden = np.zeros(np.ceil((high - low) / cell).astype(int)[::-1], dtype=bool)
        for leg in self._closed:
            first = ((leg.min(axis=0) - self._reach - low) / cell).astype(int)
            last = np.ceil((leg.max(axis=0) + self._reach - low) / cell).astype(int)
            cells = np.mgrid[first[0] : last[0], first[1] : last[1]].reshape(2, -1).T
            cells = cells[_distances(low + (cells + 0.5) * cell, leg[None])[:, 0] <= self._reach]
            columns, rows = cells[self._forbids(low + (cells + 0.5) * cell, ways, 0.0)].T
            forbidden[rows, columns] = True
        return OccupancyMap(~forbidden, forbidden, cell, (float(low[0]), float(low[1])))

    def _forbids(
        self, points: _Array, ways: Iterable[Sequence[Point]], depth: float
    ) -> NDArray[np.bool_]:
        """Whether each point lies `depth` metres or more inside the mask."""
        to_closed = self._nearest(points, self._closed)
        to_open = self._nearest(points, np.concatenate([self._open, _legs(ways)]))
        least = np.maximum(self._margin, to_closed + _TIE) + depth
        return np.asarray((to_closed <= self._reach) & (to_open > least))

    def _nearest(self, points: _Array, legs: _Array) -> _Array:
        """Exact wherever it matters: legs far from all the points are left out."""
        around = self._reach + self._margin + _LEEWAY
        low = points.min(axis=0, initial=math.inf) - around
        high = points.max(axis=0, initial=-math.inf) + around
        near = np.all((legs.max(axis=1) >= low) & (legs.min(axis=1) <= high), axis=1)
        return np.asarray(_distances(points, legs[near]).min(axis=1, initial=math.inf))


def _legs(paths: Iterable[Sequence[Point]]) -> _Array:
    """Indexed by leg, end and coordinate."""
    legs = [leg for path in paths for leg in pairwise(path)]
    return np.array(legs, dtype=float).reshape(-1, 2, 2)


def _distances(points: _Array, legs: _Array) -> _Array:
    """A row for each point, and a column for each leg."""
    along, offsets = legs[:, 1] - legs[:, 0], points[:, None] - legs[:, 0]
    shares = (offsets * along).sum(axis=2) / np.maximum((along * along).sum(axis=1), _TIE)
    return np.asarray(np.linalg.norm(offsets - shares.clip(0, 1)[..., None] * along, axis=2))
