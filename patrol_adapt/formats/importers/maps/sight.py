"""What a robot's sensor sees of a target from each waypoint, by the lines of an occupancy map."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from patrol_adapt.model.errors import InputError, require_chance, require_positive
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Edge, Point, Waypoint
from patrol_adapt.model.targets import View

_LARGEST_STAND = 4.0  # m across a pallet, a table or a rack that stands free
_DEEPEST = 0.5  # m from the floor, for a target on a wall or on a shelf along one
_ASTRAY = 0.2  # m; under a robot's radius, so that a waypoint beside a wall keeps its views
_SAMPLES_PER_CELL = 4


@dataclass(frozen=True)
class Sensor:
    reach: float  # m
    field_of_view: float = math.tau  # rad, about the robot's heading
    detection: float = 1.0

    def __post_init__(self) -> None:
        require_positive(self.reach, "--sensor-range")
        require_chance(self.detection, "--sensor-detection")
        if not 0 < self.field_of_view <= math.tau:
            raise InputError("--sensor-fov must be above 0 and at most 360 degrees")


class Sight:
    """Unknown cells block it."""

    def __init__(
        self,
        grid: OccupancyMap,
        sensor: Sensor,
        waypoints: Sequence[Waypoint],
        edges: Sequence[Edge],
    ) -> None:
        self._grid, self._sensor, self._waypoints = grid, sensor, waypoints
        self._tree = KDTree([each.position for each in waypoints])
        places = {each.name: each.position for each in waypoints}
        self._headings: dict[str, list[float]] = {name: [] for name in places}
        for edge in edges:
            legs = pairwise((places[edge.origin], *edge.via, places[edge.destination]))
            bearings = [_bearing(*leg) for leg in legs if leg[0] != leg[1]]
            self._headings[edge.destination] += bearings[-1:]

    def views(self, target: Point) -> tuple[View, ...]:
        near = sorted(self._tree.query_ball_point(target, self._sensor.reach))
        facing = [each for index in near if self._faces(each := self._waypoints[index], target)]
        if not facing:
            return ()
        lines = Lines(self._grid, target, self._sensor.reach)
        seeing = (each.name for each in facing if lines.is_clear_from(each.position))
        return tuple(View(name, self._sensor.detection) for name in seeing)

    def _faces(self, waypoint: Waypoint, target: Point) -> bool:
        """From every way in, or at its yaw during a dwell."""
        if self._sensor.field_of_view == math.tau or waypoint.position == target:
            return True
        bearing = _bearing(waypoint.position, target)

        def sees(heading: float) -> bool:
            return (
                2 * abs(math.remainder(bearing - heading, math.tau)) <= self._sensor.field_of_view
            )

        ways_in = self._headings[waypoint.name]
        is_turned = waypoint.yaw is not None and waypoint.dwell > 0 and sees(waypoint.yaw)
        return is_turned or bool(ways_in and all(map(sees, ways_in)))


class Lines:
    """To one target. What it stands on does not hide it, unless that is part of a wall."""

    def __init__(self, grid: OccupancyMap, target: Point, reach: float) -> None:
        cells = math.ceil(max(reach, _LARGEST_STAND) / grid.resolution) + 2
        cell = np.rint(grid.to_cells(target)).astype(int)
        low = np.clip(cell - cells, 0, grid.free.shape)
        high = np.clip(cell + cells + 1, 0, grid.free.shape)
        self._grid, self._low, self._aim = grid, low, cell - low
        self._clear = grid.free[low[0] : high[0], low[1] : high[1]]
        if not ((self._aim >= 0) & (self._aim < self._clear.shape)).all():
            self._clear = np.zeros((0, 0), dtype=bool)
            return
        parts, _ = ndimage.label(self._clear)
        own = parts[tuple(self._aim)]
        if not own or self._is_small(parts == own):  # on an obstacle, or inside its outline
            self._uncover(~self._clear | (parts == own))
        self._aim_off_the_wall()

    def is_clear_from(self, point: Point) -> bool:
        """Also from a little to either side, as a robot is never just at its waypoint."""
        start = self._grid.to_cells(point) - self._low
        along = self._aim - start
        aside = along[::-1] * (1, -1) * _ASTRAY / self._grid.resolution / (math.hypot(*along) or 1)
        return all(self._is_clear(start + side * aside) for side in (0, 1, -1))

    def _is_clear(self, start: np.ndarray) -> bool:
        count = _SAMPLES_PER_CELL * int(np.abs(self._aim - start).max()) + 2
        cells = np.linspace(start, self._aim, count).round().astype(int)
        if not ((cells >= 0) & (cells < self._clear.shape)).all():
            return False
        # A diagonal wall's cells touch only at their corners, which a line must not slip through.
        rows, columns = cells.T
        beside = self._clear[rows[:-1], columns[1:]] | self._clear[rows[1:], columns[:-1]]
        return bool(self._clear[rows, columns].all() and beside.all())

    def _is_small(self, cells: np.ndarray) -> bool:
        places = np.argwhere(cells)
        is_inside = places.min() > 0 and (places.max(axis=0) + 1 < cells.shape).all()
        extent = np.ptp(places, axis=0).max() * self._grid.resolution
        return bool(is_inside and extent <= _LARGEST_STAND)

    def _uncover(self, solid: np.ndarray) -> None:
        parts, _ = ndimage.label(solid, np.ones((3, 3)))
        stand = parts == parts[tuple(self._aim)]
        if self._is_small(stand):
            self._clear = self._clear | stand

    def _aim_off_the_wall(self) -> None:
        """At the floor before it, which a ragged wall does not hide."""
        floor = np.argwhere(ndimage.binary_erosion(self._clear, np.ones((3, 3)), iterations=2))
        gaps = np.hypot(*(floor - self._aim).T)
        if gaps.min(initial=math.inf) * self._grid.resolution <= _DEEPEST:
            self._aim = floor[gaps.argmin()]


def _bearing(start: Point, end: Point) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])
