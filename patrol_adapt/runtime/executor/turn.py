"""Turns a robot that stands at a waypoint to that waypoint's yaw."""

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.executor.drivers.driver import (
    Driver,
    DriveStatus,
    Goal,
    Progress,
    TurningDriver,
)
from patrol_adapt.runtime.geometry import wrapped

_WIDEST_MISS = 0.5  # rad; twice the tolerance that Nav2 ships with


class Turn:
    """Begins as soon as it is made. Pass it the driver's status from the next step on."""

    def __init__(self, driver: Driver, position: Point, yaw: float, frame: str) -> None:
        self.failure: str | None = None  # None until it has ended, and empty for success
        self._driver = driver
        self._yaw = yaw
        if isinstance(driver, TurningDriver):
            driver.face(yaw)
        else:
            driver.go_to(Goal(position, yaw, frame))

    def advance(self, status: DriveStatus) -> None:
        if self.failure is not None:
            return
        if status.progress is Progress.BLOCKED:
            self.failure = f"the robot cannot turn: {status.detail}"
        elif status.progress is Progress.ARRIVED:
            pose = self._driver.pose
            miss = abs(wrapped(pose.yaw - self._yaw)) if pose else 0.0
            self.failure = f"the robot faces {miss:.1f} rad off" if miss > _WIDEST_MISS else ""

    def cancel(self) -> None:
        """Stop the robot if it is still turning."""
        if self.failure is None:
            self._driver.stop()
            self.failure = "the robot had not finished turning"
