"""When robots that had begun to patrol were off patrol."""

import math
from dataclasses import dataclass

from patrol_adapt.runtime.monitor.tracker import RiskTracker
from patrol_adapt.runtime.records import Mode

_SHUTDOWN_SPREAD = 10.0  # s; the recorder may stop while some robots of a fleet still run


@dataclass
class Absence:
    """A time during which a robot was off patrol."""

    robot: str
    reason: str
    start: float  # s; its last arrival
    end: float


class Attendance:
    """Collects the robots' absences."""

    def __init__(self) -> None:
        self.absences: list[Absence] = []
        self._away: dict[str, tuple[Absence, float]] = {}  # with the time it was noticed
        self._last_arrivals: dict[str, float] = {}

    def note(self, tracker: RiskTracker) -> None:
        """Opens, lengthens or ends each robot's absence, from what the tracker knows now."""
        for robot, track in tracker.tracks.items():
            if robot in self._away:
                self._away[robot][0].end = tracker.now
            if track.on_patrol and track.leg_start is not None:
                self._last_arrivals[robot] = track.leg_start
                self._away.pop(robot, None)
            elif robot in self._last_arrivals and robot not in self._away:
                reason = tracker.missing()[robot]
                self.absences.append(
                    Absence(robot, reason, self._last_arrivals[robot], tracker.now)
                )
                self._away[robot] = self.absences[-1], tracker.now

    def remove_shutdown(self, tracker: RiskTracker, attack_time: float) -> float:
        """An executor that is stopped reports a pause. Returns when the first did, or infinity."""
        some_go_on = any(track.on_patrol for track in tracker.tracks.values())
        earliest = tracker.now - (min(attack_time, _SHUTDOWN_SPREAD) if some_go_on else attack_time)
        shutdown = math.inf
        for robot, (absence, noticed) in self._away.items():
            track = tracker.tracks.get(robot)
            if track and track.report.mode is Mode.PAUSED and noticed >= earliest:
                self.absences.remove(absence)
                shutdown = min(shutdown, noticed)
        return shutdown
