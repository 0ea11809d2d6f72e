"""Tells a planner that another one is in charge already. Times are seconds on a steady clock."""

from collections import Counter

from patrol_adapt.runtime.inbox import LISTENING_TIME, StandBackError
from patrol_adapt.runtime.records import PlannerHeartbeat, RobotReport


class RivalWatch:
    """A planner works from its start, but listens for a while before it sends heartbeats."""

    def __init__(self, patrol_id: str, now: float) -> None:
        self._patrol_id = patrol_id
        self._listens_until = now + LISTENING_TIME
        self._has_beaten = False
        self._followed: dict[str, str] = {}  # the patrol that each robot reports

    def beats(self, now: float) -> bool:
        """Whether to send the heartbeat that is due."""
        self._has_beaten = now >= self._listens_until
        return self._has_beaten

    def hear_report(self, report: RobotReport) -> None:
        self._followed[report.robot] = report.patrol_id

    def hear_heartbeat(self, beat: PlannerHeartbeat) -> None:
        """Raises StandBackError. Of two that did not hear each other in time, the robots choose."""
        robots, own, other = Counter(self._followed.values()), self._patrol_id, beat.patrol_id
        if not self._has_beaten or (robots[other] and (robots[other], other) > (robots[own], own)):
            raise StandBackError(
                "another planner is in charge of this patrol, so this one stands back; "
                "stop that one first, or give this one a namespace of its own"
            )
