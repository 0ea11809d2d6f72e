"""Tells from a robot's pose whether it has left its way, and who led it off."""

import math

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.executor.drive import Drive
from patrol_adapt.runtime.executor.drivers.driver import Driver, PlanningDriver
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.records import Pose

_STEERED_OFF_COURSE = 1.0  # m; from farther off, the straight line to the goal may cross a wall


class CourseCheck:
    """A driver that finds its own way has the whole corridor. One that steers straight has less."""

    def __init__(self, driver: Driver, settings: ExecutorSettings) -> None:
        self._driver = driver
        self._settings = settings

    def has_left_path(self, pose: Pose, drive: Drive, *, is_move: bool) -> bool:
        """Off the graph, a driver that finds its own way may take any open one."""
        has_course = is_move or self._driver.needs_pose
        return has_course and drive.distance_off_course(pose) > self._limit

    def has_left_place(self, pose: Pose, place: Point) -> bool:
        """For a robot that should be standing at a waypoint."""
        return math.dist(pose[:2], place) > max(self._limit, self._settings.visit_distance)

    def is_detour(self, drive: Drive) -> bool:
        """Whether it is the driver, and not someone's hand, that takes the robot where it goes."""
        if isinstance(self._driver, PlanningDriver):
            return self._driver.is_on_detour()
        return not self._driver.needs_pose and not drive.standing

    @property
    def _limit(self) -> float:
        return _STEERED_OFF_COURSE if self._driver.needs_pose else self._settings.corridor_radius
