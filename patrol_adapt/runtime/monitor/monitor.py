"""The monitor without ROS: takes sites, plans and reports, gives out estimates and alarms."""

import math
from collections import defaultdict, deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.model.orders import return_time
from patrol_adapt.model.site import Site
from patrol_adapt.runtime.confirmations import Confirmations
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.history.patrol_log import CLOCK_JUMP, CLOCK_LEAD
from patrol_adapt.runtime.liveness import Liveness
from patrol_adapt.runtime.monitor import alarms
from patrol_adapt.runtime.monitor.estimates import Estimate, Question, answer
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.monitor.tracker import RiskTracker
from patrol_adapt.runtime.monitor.visit_check import VisitCheck
from patrol_adapt.runtime.monitor.visits import VisitLog
from patrol_adapt.runtime.off_duty import OffDuty
from patrol_adapt.runtime.records import (
    AgendaRecord,
    ClosedEntry,
    MissedVisit,
    PlannerHeartbeat,
    PlanRecord,
    RobotReport,
    SiteRevision,
)

_SKEWS_KEPT = 10
_ROUNDING = 1e-6  # of the highest cost
_ESTIMATE_TIME = 2.0  # s that the effort of one estimate is set for
_CLOCK_TOLERANCE = 1.0  # s; a smaller offset cannot be told from the network's delay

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
        self.tracker = RiskTracker(settings.plan_patience, settings.silence_timeout)
        self.visits = VisitLog()
        self.visit_check = VisitCheck()
        self.off_duty = OffDuty()
        self._confirmations = Confirmations()
        self._last_entries: dict[str, ClosedEntry] = {}
        self._settings = settings
        self._publish = publish
        self._submit = submit
        self._pending: tuple[Question, Future[Estimate]] | None = None
        self._liveness = Liveness(settings.silence_timeout, wall)
        self._planner_heard = self._wall = wall
        self._clock = -math.inf
        self._behind_since: float | None = None  # wall; the oldest change that no estimate covers
        self._unprotected_since: float | None = None
        self._asked_at = wall
        self._skews: dict[str, float] = {}
        self._recent_skews = defaultdict[str, deque[float]](lambda: deque(maxlen=_SKEWS_KEPT))
        self._last_misses: dict[str, tuple[str, MissedVisit]] = {}  # with the run, by robot

    def receive(self, record: object, clock: float, wall: float) -> None:
        """Take in a record of any kind. It ignores those that are not for a monitor."""
        match record:
            case RobotReport():
                self.on_report(record, wall, clock)
            case PlannerHeartbeat():
                self.on_planner_heartbeat(wall)
            case SiteRevision():
                self.on_site(record, clock, wall)
            case PlanRecord():
                self.on_plan(record)
            case AgendaRecord():
                self.off_duty.orders = record.orders

    def on_site(self, revision: SiteRevision, clock: float, wall: float) -> None:
        """Take in a site. Its stamp is checked against the time, so that has to be current."""
        self.advance(clock, wall)
        self.tracker.on_site(revision)
        self._confirmations.on_site(self.tracker.published.revisions[-1])

    def on_plan(self, plan: PlanRecord) -> None:
        self.tracker.on_plan(plan)

    def on_report(
        self, report: RobotReport, wall: float, clock: float | None = None
    ) -> RobotReport:
        """Returns it as far as it is believed. One from the future of `clock` counts as lost."""
        self._liveness.hear(report, wall)
        now = self._clock if clock is None else clock
        self._skews[report.robot] = report.stamp - now if now > 0 else 0.0
        if clock is not None and self._is_ahead(report.robot):
            return report
        report = self.visit_check.checked(report, self.tracker.published)
        if clock is not None:
            self._recent_skews[report.robot].append(self._skews[report.robot])
        last = track.report if (track := self.tracker.tracks.get(report.robot)) else report
        if report.run_id == last.run_id and report.sequence > last.sequence + 1:
            self.visits.allow_for_unseen_visits(report.stamp)
        self.tracker.on_report(report, trusts_clock=not self._clock_offset(report.robot))
        if revision := self.tracker.published.revision:
            self.visits.observe(revision.site, report)
        self._note_faults(report)
        return report

    def _note_faults(self, report: RobotReport) -> None:
        if report.closed_entries:
            self._last_entries[report.robot] = report.closed_entries[-1]
        run, last = self._last_misses.get(report.robot, ("", None))
        for missed in report.missed_visits:
            if not last or run != report.run_id or missed.number > last.number:
                self._last_misses[report.robot] = report.run_id, missed
                self.tracker.discount_visit(report.robot, missed.stamp)
                self.visits.discount(missed)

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
        silences = {robot: self._liveness.silence(robot, wall) for robot in self.tracker.tracks}
        self.tracker.advance(clock, silences)
        if (revision := self.tracker.published.revision) and clock > 0:
            self._follow_orders(revision.site)

    def _follow_orders(self, site: Site) -> None:
        off_duty, now = self.off_duty, self.tracker.now
        had_excuse = off_duty.excuse
        off_duty.follow(now, return_time(site) if off_duty.order else 0.0)
        if off_duty.excuse:
            self.visits.excuse(site, now, has_begun=not had_excuse)
            self._unprotected_since = None

    def assess(self, wall: float) -> None:
        """Changes pile up while an estimate is worked out, and then get one answer together."""
        self._publish_if_done()
        if self.tracker.has_news and self._behind_since is None:
            self._behind_since = wall
        if not self._pending and (question := self.tracker.question(wall)):
            self._asked_at = wall
            self._pending = question, self._submit(partial(answer, question))
            self._publish_if_done()
        if not (self._pending or self.tracker.has_news):
            self._follow_figures()

    def _follow_figures(self) -> None:
        tracker, exposure = self.tracker, self.tracker.exposure()
        if exposure is None or tracker.published.revision is None:
            return
        site = tracker.published.revision.site
        self.visits.follow(site, tracker.misses(), tracker.now)
        plan = tracker.published.plan
        is_protected = exposure < (1 - _ROUNDING) * site.highest_cost
        if is_protected or tracker.missing() or (plan and truly_lost(plan.lost_targets)):
            self._unprotected_since = None
        elif self._unprotected_since is None or self._unprotected_since > tracker.now:
            self._unprotected_since = tracker.now

    def overdue(self) -> dict[str, float]:
        """Seconds since the last visit, for each target whose gap the figures cannot explain."""
        revision = self.tracker.published.revision
        gaps = self.visits.unexplained_gaps(revision.site, self.tracker.now) if revision else {}
        factor = self._settings.overdue_factor
        return {t.name: gap for t, gap in gaps.items() if gap > factor * (t.attack_time or 0.0)}

    def _broken_demands(self) -> dict[str, float]:
        revision = self.tracker.published.revision
        return self.visits.broken_demands(revision.site, self.tracker.now) if revision else {}

    def health(self) -> list[Health]:
        """The alarms: for the risk, the planner, the targets, closures and each robot."""
        missing, planner_silence = self.tracker.missing(), self._wall - self._planner_heard
        since = self._unprotected_since
        unprotected = 0.0 if since is None else self.tracker.now - since
        risk = alarms.of_risk(self.tracker, self._seconds_behind, unprotected)
        if excuse := self.off_duty.excuse:
            risk = Health("risk", Level.OK, f"nothing is promised while {excuse}", risk.values)
        return [
            risk,
            alarms.of_planner(self.tracker, planner_silence, self._settings.planner_timeout),
            alarms.of_targets(self.overdue(), self._broken_demands()),
            self._confirmations.health(self._robots(), self._liveness.latest),
            alarms.of_entries(self._last_entries, self.tracker),
            *alarms.of_tasks({r: last for r, (_, last) in self._last_misses.items()}, self.tracker),
            *(self._robot_alarm(robot, missing.get(robot, "")) for robot in self._robots()),
        ]

    @property
    def _seconds_behind(self) -> float:
        """By which the estimate lags behind the patrol; 0 for no more than is usual."""
        behind = 0.0 if self._behind_since is None else self._wall - self._behind_since
        return behind if behind > self._settings.plan_patience + _ESTIMATE_TIME else 0.0

    def _publish_if_done(self) -> None:
        if self._pending and self._pending[1].done():
            (question, done), self._pending = self._pending, None
            before, self.tracker.estimate = self.tracker.estimate, done.result()
            self._behind_since = self._asked_at if self.tracker.has_news else None
            if not (question.is_routine and before and before.says_the_same(done.result())):
                self._publish(question, done.result())

    def _robots(self) -> list[str]:
        plan = self.tracker.published.plan
        return sorted({*self._liveness.latest, *(plan.fleet if plan else ())})

    def _is_ahead(self, robot: str) -> bool:
        return self._skews[robot] > CLOCK_LEAD

    def _clock_offset(self, robot: str) -> float:
        """Seconds that its clock is ahead, if all its latest reports say so; one may be delayed."""
        skews = self._recent_skews[robot]
        offset = max(min(skews), 0.0) + min(max(skews), 0.0) if len(skews) == _SKEWS_KEPT else 0.0
        return offset if abs(offset) > _CLOCK_TOLERANCE else 0.0

    def _is_silent(self, robot: str) -> bool:
        return self._liveness.absence(robot, self._wall) == "silent"

    def _robot_alarm(self, robot: str, why_missing: str) -> Health:
        if self._is_silent(robot):
            silence = self._liveness.silence(robot, self._wall)
            return alarms.of_silence(robot, silence, self._liveness.latest.get(robot))
        skew, plan = self._skews.get(robot, 0.0), self.tracker.published.plan
        if abs(skew) > CLOCK_LEAD:
            return alarms.of_clock(robot, skew)
        keeps_time = plan and robot in plan.fleet and plan.fleet[robot].timetable
        if keeps_time and (offset := self._clock_offset(robot)):
            return alarms.of_clock(robot, offset)
        if doubt := self.visit_check.doubts.get(robot):
            return alarms.of_false_visit(robot, doubt)
        track, revision = self.tracker.tracks.get(robot), self.tracker.published.revision
        if revision and self.off_duty.explains_delay(revision.site.longest_move_time):
            return Health(f"robot {robot}", Level.OK, self.off_duty.excuse)
        return alarms.of_progress(robot, track, self._settings.silence_timeout, why_missing)
