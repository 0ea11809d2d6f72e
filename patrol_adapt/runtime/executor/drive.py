"""One drive through a path's corners, with bounded retries."""

import math
from collections.abc import Sequence
from itertools import pairwise

from patrol_adapt.model.site import Point, path_length
from patrol_adapt.runtime.executor.drivers.driver import (
    Driver,
    DriveStatus,
    Goal,
    LocalisedDriver,
    PlanningDriver,
    Progress,
)
from patrol_adapt.runtime.executor.drivers.motion import CANNOT_MOVE, LEAST_MOVE, has_moved
from patrol_adapt.runtime.executor.pose_jumps import PoseJumps
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.geometry import bearing, distance_to_segment
from patrol_adapt.runtime.records import Pose

_CORNER_RADIUS = 0.8  # m from a corner at which a planning driver gets the next goal
_LONGEST_SHORTFALL = 1.0  # m beyond the visit distance that an obstacle on a waypoint explains
_STANDSTILL = 2.0  # s without motion, after which a robot under way counts as stopped


class Drive:
    """Sets off from the path's first point as soon as it is made."""

    def __init__(
        self,
        driver: Driver,
        path: Sequence[Point],
        frame: str,
        settings: ExecutorSettings,
        *,
        seconds: float = math.inf,
        foreseen_delay: float = 0.0,
        stops: bool = True,
    ) -> None:
        """It should take `seconds`, and may be held up for `foreseen_delay` seconds besides.

        Unless it `stops`, it may end with the robot moving.
        """
        self.path = path
        self.disturbed = False  # its duration says nothing about the edge
        self.is_held_up = False  # the robot does not move, which the site foresees so far
        self.standing = True  # the driver is not known to be moving
        self.fault = ""  # of a driver that reports arrivals which did not happen
        self.obstacle = ""  # why the last try failed
        self._driver = driver
        self._frame = frame
        self._settings = settings
        self._stops = stops
        self._retries_left = settings.blocked_retries
        self._foreseen_delay = foreseen_delay
        self._held_up_at: float | None = None
        self._next = 1  # index of the point being driven to
        self.resume_at: float | None = None
        self._position: Point | None = driver.pose[:2] if driver.pose else None  # the last known
        self._start = self._position  # or where the robot was at the last fault
        self._last_motion: tuple[Pose, float] | None = None  # where to, and when
        self._jumps: PoseJumps | None = None
        if isinstance(driver, LocalisedDriver) and driver.pose_can_jump:
            length = path_length(path)
            self._jumps = PoseJumps(length / seconds if length else math.inf)
        self._plans = False
        if isinstance(driver, PlanningDriver):
            self._plans = True
            driver.expect(seconds + foreseen_delay)
        self._aim()

    def advance(self, status: DriveStatus, now: float) -> Progress:
        """ARRIVED only near the last point, and BLOCKED only with no retry or time left."""
        self.is_held_up = status.detail == CANNOT_MOVE and self._is_foreseen(now)
        if self.is_held_up:
            status = DriveStatus(Progress.DRIVING)
        pose = self._driver.pose
        if pose:
            self._note(pose, now)
        if self.resume_at is not None:
            if now >= self.resume_at:
                self._aim()
            return Progress.DRIVING
        progress, self.obstacle = self._checked(status, pose) if pose else status
        if progress is Progress.ARRIVED and self._jumps and self._jumps.is_in_doubt:
            if status.progress is Progress.ARRIVED:  # the driver has dropped its goal
                self.halt(until=now)
            return Progress.DRIVING
        self.standing = progress is Progress.NOT_READY or bool(self.fault)
        self.disturbed |= self.standing
        self.standing |= self.is_held_up or self._has_stopped(now)
        if progress is Progress.ARRIVED and not self._is_last:
            self._next += 1
            self._aim()
            return Progress.DRIVING
        if progress is Progress.NOT_READY and status.progress is Progress.ARRIVED:
            self.fault, self._start = self.obstacle, self._position
            self.halt(until=now + self._settings.retry_delay)
        elif progress is Progress.BLOCKED and (self._is_foreseen(now) or self._retries_left):
            self._retries_left = max(self._retries_left - 1, 0)
            self._stop(until=now + self._settings.retry_delay)
            return Progress.DRIVING
        return progress

    def halt(self, until: float) -> None:
        """Stop, and go on at the first `advance` from that time on. The edge is not to blame."""
        self._stop(until)
        self.disturbed = True

    def try_again(self, now: float) -> None:
        """After another robot has blocked the way, with all the retries anew."""
        self._retries_left = self._settings.blocked_retries
        self.halt(until=now + self._settings.retry_delay)

    def leg_ahead(self) -> tuple[Point, Point]:
        """From the robot to the point being driven to."""
        return self._position or self.path[self._next - 1], self.path[self._next]

    def way_back(self) -> Sequence[Point]:
        """The path from the robot to where the drive began."""
        return self._position or self.path[self._next], *self.path[self._leg() :: -1]

    def is_past_half(self) -> bool:
        """Whether the end is nearer than the start, along the path."""
        return bool(self._position) and 2 * path_length(self.way_back()) > path_length(self.path)

    def distance_off_course(self, pose: Pose) -> float:
        """Metres from the leg being driven, or any earlier one if the driver can find its way."""
        distances = self._distances(pose[:2])
        return distances[-1] if self._driver.needs_pose else min(distances)

    @property
    def _is_last(self) -> bool:
        return self._next + 1 == len(self.path)

    @property
    def _has_moved(self) -> bool:
        start, position = self._start, self._position
        return bool(start and position and math.dist(start, position) > LEAST_MOVE)

    def _stop(self, until: float) -> None:
        self._driver.stop()
        self.resume_at, self.standing = until, True

    def _is_foreseen(self, now: float) -> bool:
        """Whether the site allows for all the time since the robot was first held up."""
        if self._held_up_at is None:
            self._held_up_at = now
        return now - self._held_up_at < self._foreseen_delay

    def _has_stopped(self, now: float) -> bool:
        motion = self._last_motion
        return self._has_moved and motion is not None and now - motion[1] > _STANDSTILL

    def _note(self, pose: Pose, now: float) -> None:
        if self._jumps:
            self._jumps.observe(pose[:2], now)
        self._position, self._start = pose[:2], self._start or pose[:2]
        if not self._last_motion or has_moved(self._last_motion[0], pose):
            self._last_motion = pose, now
        if self._has_moved:
            self.fault = ""

    def _checked(self, status: DriveStatus, pose: Pose) -> DriveStatus:
        """The pose has the last word on whether the point is reached."""
        gap, near = math.dist(pose[:2], self.path[self._next]), self._settings.visit_distance
        if status.progress is Progress.ARRIVED:
            if gap <= (near if self._is_last else max(near, self._settings.corridor_radius)):
                return status
            if self._has_moved and gap <= near + _LONGEST_SHORTFALL:
                return DriveStatus(Progress.BLOCKED, f"the robot gets no nearer than {gap:.2f} m")
            return DriveStatus(Progress.NOT_READY, f"the driver reports arrival {gap:.1f} m away")
        if self._plans and gap <= self._passing_distance(status.progress):
            return (
                status if status.progress is Progress.NOT_READY else DriveStatus(Progress.ARRIVED)
            )
        return status

    def _passing_distance(self, progress: Progress) -> float:
        """The next move is drawn only once this one's visit has happened, as the model says."""
        near = self._settings.visit_distance
        if not self._is_last:
            return _CORNER_RADIUS
        if progress is Progress.BLOCKED:
            return near
        # The robot must cover some of the edge, or it could pass both ends without moving.
        return -math.inf if self._stops else min(near, path_length(self.path) / 3)

    def _leg(self) -> int:
        """The index of the leg that the robot is on."""
        if self._position is None:
            return self._next - 1
        distances = self._distances(self._position)
        return min(reversed(range(len(distances))), key=distances.__getitem__)

    def _distances(self, position: Point) -> list[float]:
        legs = pairwise(self.path[: self._next + 1])
        return [distance_to_segment(position, *leg) for leg in legs]

    def _aim(self) -> None:
        self.resume_at = None
        while self._plans and self._position and not self._is_last:
            if math.dist(self._position, self.path[self._next]) > _CORNER_RADIUS:
                break
            self._next += 1
        # At a corner, face the leg to come; at the end, the way the robot came.
        leg = min(self._next, len(self.path) - 2)
        heading = bearing(self.path[leg], self.path[leg + 1])
        self._driver.go_to(Goal(self.path[self._next], heading, self._frame))
