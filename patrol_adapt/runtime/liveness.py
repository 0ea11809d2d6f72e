"""Which robots are at work. Times are seconds on a steady wall clock."""

from collections.abc import Iterable

from patrol_adapt.runtime.records import Duty, Mode, RobotReport

NOT_READY = "not ready"


class Liveness:
    """Keeps each robot's last report, and tells from it who cannot work."""

    def __init__(self, silence_timeout: float, now: float) -> None:
        """A robot that has never reported counts as silent once the timeout has run from `now`."""
        self.latest: dict[str, RobotReport] = {}
        self._timeout = silence_timeout
        self._started = now
        self._heard: dict[str, float] = {}
        self._held_up_since: dict[str, float] = {}

    def hear(self, report: RobotReport, now: float) -> None:
        self.latest[report.robot] = report
        self._heard[report.robot] = now
        only_lacks_orders = report.origin is not None and report.destination is None
        is_told_to_wait = report.is_resting or report.duty is Duty.ON_CALL
        if report.mode is Mode.WAITING and not (only_lacks_orders or is_told_to_wait):
            self._held_up_since.setdefault(report.robot, now)
        else:
            self._held_up_since.pop(report.robot, None)

    def silence(self, robot: str, now: float) -> float:
        """Seconds since the robot's last report."""
        return now - self._heard.get(robot, self._started)

    def absence(self, robot: str, now: float) -> str:
        """Why the robot cannot work: silent, paused, stuck or not ready. Empty when it can."""
        if self.silence(robot, now) > self._timeout:
            return "silent"
        report = self.latest.get(robot)
        if report and report.mode in (Mode.PAUSED, Mode.STUCK):
            return report.mode.name.lower()
        return NOT_READY if now - self._held_up_since.get(robot, now) > self._timeout else ""

    def absences(self, robots: Iterable[str], now: float) -> dict[str, str]:
        """Why, for each of these robots that cannot work."""
        return {robot: why for robot in robots if (why := self.absence(robot, now))}

    def position(self, robot: str) -> str | None:
        """The waypoint at which the robot will next choose a move, if it has said."""
        report = self.latest.get(robot)
        if report is None:
            return None
        ahead = None if report.mode is Mode.RETURNING else report.destination
        state = ahead or report.origin
        return state.waypoint if state else None
