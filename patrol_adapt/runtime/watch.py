"""The monitor's decisions: who is silent, and what to warn of."""

import math
from dataclasses import dataclass

from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.parameters import parameter
from patrol_adapt.runtime.records import RobotReport
from patrol_adapt.runtime.risk.phases import Caveat
from patrol_adapt.runtime.risk.tracker import CLOCK_JUMP, CLOCK_LEAD, DEFAULT_PATIENCE, RiskTracker
from patrol_adapt.runtime.roster import Roster
from patrol_adapt.runtime.visits import VisitLog

_ORDINARY = {Caveat.MERGED, Caveat.ABSENT, Caveat.UNSETTLED}


@dataclass(frozen=True, kw_only=True)
class WatchSettings:
    silence_timeout: float = parameter(
        5.0, "Wall time without a message after which a robot is silent.", unit="s", above=0
    )
    planner_timeout: float = parameter(
        5.0, "Wall time without a heartbeat after which the planner is silent.", unit="s", above=0
    )
    plan_patience: float = parameter(
        DEFAULT_PATIENCE,
        "Wall time that a change may wait for its plan before its risk is published without one.",
        unit="s",
        at_least=0,
    )
    overdue_factor: float = parameter(
        1.0, "A target is overdue after this many attack times without a visit.", above=0
    )


class Watch:
    """Times named `wall` are on a steady clock, and all others are ROS time."""

    def __init__(self, settings: WatchSettings, wall: float) -> None:
        self.tracker = RiskTracker(settings.plan_patience)
        self._settings = settings
        self._roster = Roster(settings.silence_timeout, wall)
        self._visits = VisitLog()
        self._planner_heard = self._wall = wall
        self._clock = -math.inf
        self._skews: dict[str, float] = {}

    def on_report(self, report: RobotReport, wall: float) -> None:
        self._roster.hear(report, wall)
        self.tracker.on_report(report)
        self._skews[report.robot] = report.stamp - self._clock if self._clock > 0 else 0.0
        if revision := self.tracker.ledger.revision:
            self._visits.observe(revision.site, report)

    def on_planner_heartbeat(self, wall: float) -> None:
        self._planner_heard = wall

    def advance(self, clock: float, wall: float) -> None:
        if clock < self._clock - CLOCK_JUMP:
            self._visits = VisitLog()
        self._clock, self._wall = clock, wall
        self.tracker.advance(clock, [robot for robot in self._robots() if self._is_silent(robot)])

    def overdue(self) -> dict[str, float]:
        """Seconds since the last visit, for each target that is overdue."""
        revision = self.tracker.ledger.revision
        gaps = self._visits.gaps(revision.site, self.tracker.now) if revision else {}
        factor = self._settings.overdue_factor
        return {t.name: gap for t, gap in gaps.items() if gap > factor * (t.attack_time or 0.0)}

    def health(self) -> list[Health]:
        missing = self.tracker.missing()
        robots = [self._robot_health(robot, missing.get(robot, "")) for robot in self._robots()]
        return [self._risk_health(), self._planner_health(), self._target_health(), *robots]

    def _robots(self) -> list[str]:
        plan = self.tracker.ledger.plan
        return sorted({*self._roster.latest, *(plan.fleet if plan else ())})

    def _is_silent(self, robot: str) -> bool:
        return self._roster.absence(robot, self._wall) == "silent"

    def _risk_health(self) -> Health:
        estimate = self.tracker.estimate
        if estimate is None:
            return Health("risk", Level.WARN, "no estimate yet: the patrol has not begun")
        record = estimate.record
        doubts = estimate.caveats - _ORDINARY
        at_risk = estimate.is_provisional or record.missing_robots or doubts
        values = {
            "exposure now": self.tracker.exposure(),
            "hole": record.hole,
            "peak exposure": record.peak_exposure,
            "floor": record.floor,
            "worst target": record.worst_attack.target,
            "site revision": record.site_revision,
            "plan": record.plan_id,
        }
        return Health("risk", Level.WARN if at_risk else Level.OK, record.describe(), values)

    def _planner_health(self) -> Health:
        silence = self._wall - self._planner_heard
        if silence > self._settings.planner_timeout:
            message = f"silent for {silence:.0f} s: the robots keep their last plan"
            return Health("planner", Level.ERROR, message)
        if self.tracker.ledger.plan is None:
            return Health("planner", Level.WARN, "no plan yet")
        return Health("planner", Level.OK, "alive")

    def _target_health(self) -> Health:
        overdue = self.overdue()
        if not overdue:
            return Health("targets", Level.OK, "none overdue")
        values = {f"{name}: s since a visit": gap for name, gap in overdue.items()}
        return Health("targets", Level.WARN, "overdue: " + ", ".join(overdue), values)

    def _robot_health(self, robot: str, why_missing: str) -> Health:
        name, skew = f"robot {robot}", self._skews.get(robot, 0.0)
        if self._is_silent(robot):
            silence = self._roster.silence(robot, self._wall)
            return Health(name, Level.ERROR, f"silent for {silence:.0f} s")
        if abs(skew) > CLOCK_LEAD:
            message = f"its stamps are {skew:+.0f} s off: check use_sim_time and the clocks"
            return Health(name, Level.WARN, message)
        if why_missing:
            return Health(name, Level.WARN, f"left out of the figures: {why_missing}")
        return Health(name, Level.OK, "patrolling")
