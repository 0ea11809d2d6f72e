"""Notices when the wall clock is set, as by NTP."""

import math

from patrol_adapt.runtime.health import ALARM_TIME, Health, Level

_LEAST_STEP = 1.0  # s; NTP slews smaller offsets away, and a busy node reads its clocks this late


class ClockSteps:
    """Compares ROS time with a clock that is never set."""

    def __init__(self) -> None:
        self._offset: float | None = None
        self._step = 0.0  # s; the last
        self._stepped_at = self._now = -math.inf

    def observe(self, stamp: float, steady: float) -> float:
        """The seconds by which ROS time has been set forward since the last call; mostly 0."""
        before, self._offset, self._now = self._offset, stamp - steady, steady
        if before is None or abs(self._offset - before) < _LEAST_STEP:
            return 0.0
        self._step, self._stepped_at = self._offset - before, steady
        return self._step

    def health(self) -> Health:
        if self._now - self._stepped_at < ALARM_TIME:
            message = (
                f"this computer's clock was set by {self._step:+.0f} s; check that all computers "
                "agree on the time, and start the patrol only once they do"
            )
            return Health("clock", Level.WARN, message)
        return Health("clock", Level.OK, "steady")
