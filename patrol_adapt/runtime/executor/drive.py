"""One drive through a path's corners, with bounded retries."""

from collections.abc import Sequence

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.executor.drivers.driver import Driver, DriveStatus, Goal, Progress
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.geometry import bearing, distance_to_segment
from patrol_adapt.runtime.records import Pose


class Drive:
    """Sets off from the path's first point as soon as it is made."""

    def __init__(
        self, driver: Driver, path: Sequence[Point], frame: str, settings: ExecutorSettings
    ) -> None:
        self.disturbed = False  # its duration says nothing about the edge
        self.standing = True  # the driver is not known to be moving
        self._driver = driver
        self._path = path
        self._frame = frame
        self._retry_delay = settings.retry_delay
        self._retries_left = settings.blocked_retries
        self._next = 1  # index of the point being driven to
        self._resume_at: float | None = None
        self._aim()

    def advance(self, status: DriveStatus, now: float) -> Progress:
        """ARRIVED only at the last point, and BLOCKED only with no retry left."""
        if self._resume_at is not None:
            if now >= self._resume_at:
                self._aim()
            return Progress.DRIVING
        self.standing = status.progress is Progress.NOT_READY
        self.disturbed |= self.standing
        if status.progress is Progress.ARRIVED and self._next + 1 < len(self._path):
            self._next += 1
            self._aim()
            return Progress.DRIVING
        if status.progress is Progress.BLOCKED and self._retries_left:
            self._retries_left -= 1
            self.halt(until=now + self._retry_delay)
            return Progress.DRIVING
        return status.progress

    def halt(self, until: float) -> None:
        """Stop, and go on at the first `advance` from that time on."""
        self._driver.stop()
        self._resume_at = until
        self.standing = self.disturbed = True

    def way_back(self) -> Sequence[Point]:
        """The path to where the drive began, from the point being driven to."""
        return self._path[self._next :: -1]

    def distance_off_course(self, pose: Pose) -> float:
        """Metres from the leg being driven."""
        return distance_to_segment(pose[:2], self._path[self._next - 1], self._path[self._next])

    def _aim(self) -> None:
        self._resume_at = None
        # At a corner, face the leg to come; at the end, the way the robot came.
        leg = min(self._next, len(self._path) - 2)
        heading = bearing(self._path[leg], self._path[leg + 1])
        self._driver.go_to(Goal(self._path[self._next], heading, self._frame))
