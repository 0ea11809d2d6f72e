"""The monitor without ROS: takes sites, plans and reports, gives out estimates and alarms."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.liveness import Liveness
from patrol_adapt.runtime.monitor import alarms
from patrol_adapt.runtime.monitor.estimates import Estimate, Question, answer
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.monitor.tracker import CLOCK_JUMP, RiskTracker
from patrol_adapt.runtime.monitor.visits import VisitLog
from patrol_adapt.runtime.records import PlanRecord, RobotReport, SiteRevision

Submit = Callable[[Callable[[], Estimate]], Future[Estimate]]


def _run_here(work: Callable[[], Estimate]) -> Future[Estimate]:
    done: Future[Estimate] = Future()
    done.set_result(work())
    return done


class Monitor:
    """Call every method from one thread. `wall` is a steady clock, and `clock` is ROS time."""

    def __init__(
        self,
        settings: MonitorSettings,
        wall: float,
        publish: Callable[[Question, Estimate], object] = lambda question, estimate: None,
        submit: Submit = _run_here,
    ) -> None:
        """`submit` may hand the slow work of an estimate to another thread."""
        self.tracker = RiskTracker(settings.plan_patience)
        self.visits = VisitLog()
        self._settings = settings
        self._publish = publish
        self._submit = submit
        self._pending: tuple[Question, Future[Estimate]] | None = None
        self._liveness = Liveness(settings.silence_timeout, wall)
        self._planner_heard = self._wall = wall
        self._clock = -math.inf
        self._skews: dict[str, float] = {}

    def on_site(self, revision: SiteRevision, clock: float, wall: float) -> None:
        """Take in a site. Its stamp is checked against the time, so that has to be current."""
        self.advance(clock, wall)
        self.tracker.on_site(revision)

    def on_plan(self, plan: PlanRecord) -> None:
        self.tracker.on_plan(plan)

    def on_report(self, report: RobotReport, wall: float) -> None:
        self._liveness.hear(report, wall)
        self.tracker.on_report(report)
        self._skews[report.robot] = report.stamp - self._clock if self._clock > 0 else 0.0
        if revision := self.tracker.published.revision:
            self.visits.observe(revision.site, report)

    def on_planner_heartbeat(self, wall: float) -> None:
        self._planner_heard = wall

    def step(self, clock: float, wall: float) -> None:
        """Call several times a second: moves the time on, and publishes what is due."""
        self.advance(clock, wall)
        self.assess(wall)

    def advance(self, clock: float, wall: float) -> None:
        """Move the time on, which can make a robot silent or stalled."""
        if clock < self._clock - CLOCK_JUMP:
            self.visits = VisitLog()
        self._clock, self._wall = clock, wall
        self.tracker.advance(clock, [robot for robot in self._robots() if self._is_silent(robot)])

    def assess(self, wall: float) -> None:
        """Changes pile up while an estimate is worked out, and then get one answer together."""
        self._publish_if_done()
        if not self._pending and (question := self.tracker.question(wall)):
            self._pending = question, self._submit(partial(answer, question))
            self._publish_if_done()

    def overdue(self) -> dict[str, float]:
        """Seconds since the last visit, for each target that is overdue."""
        revision = self.tracker.published.revision
        gaps = self.visits.gaps(revision.site, self.tracker.now) if revision else {}
        factor = self._settings.overdue_factor
        return {t.name: gap for t, gap in gaps.items() if gap > factor * (t.attack_time or 0.0)}

    def health(self) -> list[Health]:
        """The alarms: for the risk, the planner, the targets and each robot."""
        missing, planner_silence = self.tracker.missing(), self._wall - self._planner_heard
        return [
            alarms.of_risk(self.tracker),
            alarms.of_planner(self.tracker, planner_silence, self._settings.planner_timeout),
            alarms.of_targets(self.overdue()),
            *(self._robot_alarm(robot, missing.get(robot, "")) for robot in self._robots()),
        ]

    def _publish_if_done(self) -> None:
        if self._pending and self._pending[1].done():
            (question, done), self._pending = self._pending, None
            self.tracker.estimate = done.result()
            self._publish(question, self.tracker.estimate)

    def _robots(self) -> list[str]:
        plan = self.tracker.published.plan
        return sorted({*self._liveness.latest, *(plan.fleet if plan else ())})

    def _is_silent(self, robot: str) -> bool:
        return self._liveness.absence(robot, self._wall) == "silent"

    def _robot_alarm(self, robot: str, why_missing: str) -> Health:
        silence = self._liveness.silence(robot, self._wall) if self._is_silent(robot) else None
        return alarms.of_robot(robot, silence, self._skews.get(robot, 0.0), why_missing)
