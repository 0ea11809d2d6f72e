"""When robots that had begun to patrol were off patrol."""

import math
from dataclasses import dataclass

from patrol_adapt.runtime.monitor.tracker import CHARGING, DUTY_WORDS, RiskTracker
from patrol_adapt.runtime.records import QUEUEING, Mode, RobotReport

_ON_ITS_WAY = Mode.RETURNING.name.lower(), Mode.JOINING.name.lower()
_SHUTDOWN_SPREAD = 10.0  # s; the recorder may stop while some robots of a fleet still run
_TOPIC_SPREAD = 5.0  # s by which a robot's facts and its reports may overtake each other


@dataclass
class Absence:
    """A time during which a robot was off patrol."""

    robot: str
    reason: str
    start: float  # s; its last arrival
    end: float

    @property
    def is_charge(self) -> bool:
        """The ways to and from the charger and any wait for it included."""
        return self.reason == CHARGING

    @property
    def is_ordered(self) -> bool:
        return self.reason in DUTY_WORDS.values()

    def is_routine(self, attack_time: float) -> bool:
        """An order, or a short way back to the patrol, as after giving way."""
        return self.is_ordered or (
            self.reason in _ON_ITS_WAY and self.end - self.start <= attack_time
        )


class Attendance:
    """Collects the robots' absences."""

    def __init__(self) -> None:
        self.absences: list[Absence] = []
        self._away: dict[str, tuple[Absence, float]] = {}  # with the time it was noticed
        self._last_arrivals: dict[str, float] = {}
        self._ordered_until: dict[str, float] = {}

    def note(self, tracker: RiskTracker) -> None:
        """Opens, lengthens or ends each robot's absence, from what the tracker knows now."""
        for robot, track in tracker.tracks.items():
            if robot in self._away:
                self._away[robot][0].end = tracker.now
            if track.on_patrol and track.leg_start is not None:
                self._last_arrivals[robot] = track.leg_start
                self._away.pop(robot, None)
            elif robot in self._last_arrivals:
                self._note_away(robot, _reason(tracker.missing()[robot], track.report), tracker.now)

    def _note_away(self, robot: str, reason: str, now: float) -> None:
        """An order excuses only itself, so trouble before or during it is an absence of its own."""
        absence, noticed = self._away.get(robot, (None, now))
        is_ordered = reason in DUTY_WORDS.values()
        if is_ordered:
            self._ordered_until[robot] = now
        if absence is None:
            start = self._last_arrivals[robot]
        elif absence.reason == reason or not (absence.is_ordered or is_ordered):
            return
        elif absence.is_ordered:
            start = self._ordered_until[robot]
            if not is_ordered and now - start <= _TOPIC_SPREAD:
                return
            absence.end = start
        elif now - noticed <= _TOPIC_SPREAD:
            absence.reason = reason
            return
        else:
            start = now
        self.absences.append(Absence(robot, reason, start, now))
        self._away[robot] = self.absences[-1], now

    def forget_robots(self) -> None:
        self._away.clear()
        self._last_arrivals.clear()

    def remove_shutdown(self, tracker: RiskTracker, attack_time: float) -> float:
        """An executor that is stopped reports a pause. Returns when the first did, or infinity."""
        some_go_on = any(track.on_patrol for track in tracker.tracks.values())
        earliest = tracker.now - (min(attack_time, _SHUTDOWN_SPREAD) if some_go_on else attack_time)
        shutdown = math.inf
        for robot, track in tracker.tracks.items():
            absence, _ = self._away.get(robot, (None, 0.0))
            is_stopped = track.report.mode is Mode.PAUSED and track.mode_since >= earliest
            has_ended = (
                not some_go_on and track.doubt == "silent" and track.report.stamp >= earliest
            )
            if (is_stopped or has_ended) and not (absence and absence.is_ordered):
                self.absences = [each for each in self.absences if each is not absence]
                shutdown = min(shutdown, track.mode_since if is_stopped else track.report.stamp)
        return shutdown


def _reason(why_missing: str, report: RobotReport) -> str:
    """A robot that finds every charger taken claims none, so only its reports tell of it."""
    is_on_its_way = report.mode is Mode.RETURNING and report.origin is None
    is_heard = why_missing == report.mode.name.lower()
    return CHARGING if is_heard and (is_on_its_way or report.detail == QUEUEING) else why_missing
