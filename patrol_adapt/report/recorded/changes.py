"""Works the hole estimates out again, with the monitor's own class."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.errors import InputError
from patrol_adapt.report.recorded.absences import Attendance
from patrol_adapt.runtime.history.patrol_log import CLOCK_JUMP
from patrol_adapt.runtime.history.phases import Caveat
from patrol_adapt.runtime.history.sites_and_plans import Key
from patrol_adapt.runtime.monitor.estimates import Estimate, Question
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.records import Event, HoleRecord, PlanRecord, RobotReport, SiteRevision

NO_CAUSE = "assessed anew"
_FURTHER_PLAN, _PREPARING = "a further plan", "preparing for an announced change"
_CAUSES_NAMED = 3
_JITTER = 3.0  # s by which a recorder may put different robots' reports out of order
# The stamps stand in for the wall clock, by which a simulation's planner would seem silent.
_SETTINGS = MonitorSettings(planner_timeout=math.inf)


class Step(NamedTuple):
    time: float  # s
    exposure: float
    record: HoleRecord  # that tells the worst attack


@dataclass
class Change:
    """The start of the patrol, or something that called for a new estimate."""

    time: float  # s
    causes: list[str]
    estimate: Estimate
    highest_cost: float = 0.0  # of the site, once it has changed
    is_bridge: bool = False
    is_routine: bool = False  # a robot has lost time, and no more
    revised_at: float | None = None  # s; the earliest site revision that it covers
    planning_delay: float | None = None  # s from then to the plan
    time_to_switch: float | None = None  # s from the plan until the last robot ran it
    forecast: float | None = None  # the planner's peak exposure
    published: list[HoleRecord] = field(default_factory=list)  # for it, the likeliest first
    calm_at: float = math.inf  # s; the steady exposure holds from then on
    falls: list[tuple[float, HoleRecord]] = field(default_factory=list)  # of the peak, and when
    calm_record: HoleRecord | None = None  # if it differs
    lost_targets: Mapping[str, str] = field(default_factory=dict)
    robot_count: int = 0  # of the plan that loses them
    supersedes: "Change | None" = None  # the same change while it waited for its plan

    @property
    def record(self) -> HoleRecord:
        return self.estimate.record

    def steps(self) -> list[Step]:
        """Each exposure that held."""
        steps = [Step(t, r.peak_exposure, r) for t, r in ((self.time, self.record), *self.falls)]
        last = steps[-1].record
        calm = Step(self.calm_at, last.new_exposure, self.calm_record or last)
        return [*steps, calm] if self.calm_at < math.inf else steps

    @property
    def summary(self) -> str:
        """The causes, cut short for a burst."""
        rest = len(self.causes[_CAUSES_NAMED:])
        return "; ".join(self.causes[:_CAUSES_NAMED]) + (f"; and {rest} more" if rest else "")


class ChangeLog:
    """Plays a bag to a monitor, and keeps each change with its recomputed and published risk."""

    def __init__(self) -> None:
        self.monitor = Monitor(_SETTINGS, math.inf, self._add)
        self.is_change_announced = False
        self.tracker = self.monitor.tracker
        self.changes: list[Change] = []
        self.attendance = Attendance()
        self._revisions: list[SiteRevision] = []  # that no change covers yet
        self._published: defaultdict[object, list[HoleRecord]] = defaultdict(list)
        self._switching: dict[Key, tuple[Change, float, set[str]]] = {}  # plan's stamp, robots
        self._switched: dict[str, RobotReport] = {}

    def on_site(self, revision: SiteRevision) -> None:
        before = self.tracker.published.revision
        if before:
            self.advance(revision.stamp)
        self.monitor.on_site(revision, self.tracker.now, self.tracker.now)
        if before and self.tracker.published.revision is not before:
            self._revisions.append(revision)

    def on_plan(self, plan: PlanRecord) -> None:
        self.monitor.on_plan(plan)
        self._step(self.tracker.now)

    def on_report(self, report: RobotReport) -> RobotReport:
        """Returns the report as far as the monitor believes it."""
        if report.stamp > self.tracker.now + CLOCK_JUMP * 2:
            self.advance(report.stamp - CLOCK_JUMP)
        report = self.monitor.on_report(report, max(report.stamp, self.tracker.now) + _JITTER)
        if report.event is Event.SWITCH:
            self._switched[report.robot] = report
        self._step(self.tracker.now)
        return report

    def skip_to(self, time: float) -> None:
        """Over a gap in the recording, which is no fault of any robot."""
        self._ask(math.inf)
        if revision := self.tracker.published.revision:
            self.monitor.visits.excuse(revision.site, self.tracker.now, has_begun=True)
            self.monitor.visits.excuse(revision.site, time, has_begun=False)
        self.tracker.skip_to(time)
        self.attendance.forget_robots()

    def on_published(self, record: HoleRecord) -> None:
        self._published[_subject(record)].append(record)

    def advance(self, time: float) -> None:
        """A long silence gets a stop on the way, so that it is noticed near its start."""
        revision = self.tracker.published.revision
        if revision and self.tracker.tracks:
            self._step(min(time, self.tracker.now + revision.site.longest_attack_time))
        self._step(time)

    def finish(self) -> float:
        """Assess what still waits and find what was published. Returns when the patrol ended."""
        self._step(self.tracker.now)
        self._ask(math.inf)
        revision = self.tracker.published.revision
        reach = revision.site.longest_attack_time if revision else 0.0
        shutdown = self.attendance.remove_shutdown(self.tracker, reach)
        while self.changes[1:] and self.changes[-1].record.stamp >= shutdown:
            if superseded := self.changes.pop().supersedes:
                self.changes.append(superseded)
        self.changes = outcomes(self.changes)
        for change in self.changes:
            own = change.record
            change.published = sorted(
                (
                    record
                    for record in self._published[_subject(own)]
                    if change.time - CLOCK_JUMP <= record.stamp <= own.stamp + reach
                ),
                key=lambda record: abs(record.stamp - own.stamp),
            )
        return min(shutdown, self.tracker.now)

    def _step(self, time: float) -> None:
        if (time := max(time, self.tracker.now)) == -math.inf:
            return
        self.monitor.advance(time, time)
        self._ask(time)
        self.attendance.note(self.tracker)
        self._note_switches()
        if self.changes and self.changes[-1].calm_at == math.inf and self.tracker.is_calm():
            self.changes[-1].calm_at = time

    def _ask(self, wall: float) -> None:
        if self.tracker.tracks:
            self.monitor.assess(wall)

    def _add(self, question: Question, estimate: Estimate) -> None:
        highest_cost = question.published.revisions[-1].site.highest_cost
        change = Change(question.changed_at, [], estimate, highest_cost)
        last = self.changes[-1] if self.changes else None
        if last and question.is_renewal:
            last.calm_record = estimate.record
        elif last and question.is_routine:
            self._add_setback(change, last)
        else:
            self._add_change(question, change, last)

    def _add_change(self, question: Question, change: Change, last: Change | None) -> None:
        revision, estimate = question.published.revisions[-1], change.estimate
        if last and last.estimate.is_provisional and estimate.since <= last.estimate.since:
            change.time, change.causes = min(change.time, last.time), list(last.causes)
            change.supersedes = self.changes.pop()
        if last and last.estimate.is_provisional:
            change.revised_at = last.revised_at
        if self._revisions and last:
            change.causes += [each.cause or f"revision {each.revision}" for each in self._revisions]
            if change.revised_at is None:
                change.revised_at = self._revisions[0].stamp
        self._revisions = []
        plan = question.published.plans.get(question.plan)
        is_new_plan = last is not None and _plan_key(last.record) != question.plan
        if plan and not estimate.is_provisional:
            change.robot_count = len(plan.fleet)
            with suppress(InputError):  # the estimate tells that the plan cannot be evaluated
                change.lost_targets = evaluate(revision.site, plan.fleet).lost_targets
        if plan and is_new_plan:
            self._note_plan(change, question.plan, plan)
        if not change.causes:
            cause = _cause(last, question, estimate, is_new_plan)
            is_ahead = self.is_change_announced and plan and not plan.planning_time
            change.causes = [_PREPARING if is_ahead and cause == _FURTHER_PLAN else cause]
        self.changes.append(change)

    def _add_setback(self, change: Change, last: Change) -> None:
        """A figure that keeps rising as a robot loses time is one change. A fall is none."""
        peak = change.record.peak_exposure
        if peak <= last.steps()[-1].exposure:
            if last.calm_at == math.inf:
                last.falls.append((change.time, change.record))
            return
        change.causes, change.lost_targets = [Caveat.LOST_TIME.value], last.lost_targets
        change.is_routine, change.robot_count = True, last.robot_count
        if last.is_routine and change.time <= last.record.stamp + CLOCK_JUMP:
            change.time = self.changes.pop().time
        self.changes.append(change)

    def _note_plan(self, change: Change, key: Key, plan: PlanRecord) -> None:
        change.is_bridge, change.forecast = plan.is_bridge, plan.peak_exposure
        if change.revised_at is not None:
            change.planning_delay = max(0.0, plan.stamp - change.revised_at)
        self._switching = {key: (change, plan.stamp, set(plan.fleet))}

    def _note_switches(self) -> None:
        for key, (change, stamp, robots) in self._switching.items():
            reports = [self._switched.get(robot) for robot in robots]
            stamps = [r.stamp for r in reports if r and Key(r.patrol_id, r.plan_id) == key]
            if stamps and len(stamps) == len(robots):
                change.time_to_switch = max(0.0, max(stamps) - stamp)


def outcomes(changes: Sequence[Change]) -> list[Change]:
    """An estimate is a forecast. It did not happen if a later one covers the same attacks.

    That one then stands in its place, with its time and its causes.
    """
    kept: list[Change] = []
    for change in changes:
        if kept and _replaces(change, first := kept[-1]):
            own = {name: getattr(first, name) for name in ("time", "causes", "planning_delay")}
            kept[-1] = replace(change, **own)
        else:
            kept.append(change)
    return kept


def _replaces(later: Change, earlier: Change) -> bool:
    """Whether it is for a better answer to the same revision, and goes back as far."""
    ours, theirs = later.record, earlier.record
    is_same_site = (ours.patrol_id, ours.site_revision) == (theirs.patrol_id, theirs.site_revision)
    is_better = ours.plan_id > theirs.plan_id and ours.stamp >= theirs.stamp
    return is_same_site and is_better and later.estimate.since <= earlier.estimate.since


def _subject(record: HoleRecord) -> object:
    return _plan_key(record), record.site_revision, frozenset(record.missing_robots)


def _plan_key(record: HoleRecord) -> Key:
    return Key(record.patrol_id, record.plan_id)


def _cause(last: Change | None, question: Question, estimate: Estimate, is_new_plan: bool) -> str:
    """For a change that came with no site revision."""
    if last is None:
        return "start"
    was_missing = last.record.missing_robots
    causes = [f"{r}: {why}" for r, why in question.missing.items() if r not in was_missing]
    causes += [f"{robot} is back" for robot in was_missing if robot not in question.missing]
    if causes:
        return ", ".join(causes)
    if is_new_plan:
        before, plan = (
            question.published.plans.get(k) for k in (_plan_key(last.record), question.plan)
        )
        if before and plan and (released := sorted(before.fleet.keys() - plan.fleet.keys())):
            return f"a plan without {', '.join(released)}"
        if before and plan and (added := sorted(plan.fleet.keys() - before.fleet.keys())):
            return f"a plan with {', '.join(added)}"
        return "a late plan" if last.estimate.is_provisional else _FURTHER_PLAN
    new_caveats = estimate.caveats - last.estimate.caveats or estimate.caveats
    reasons = [
        each for each in (Caveat.SLOW, Caveat.AVOIDING, Caveat.UNSEEN) if each in new_caveats
    ]
    return reasons[0].value if reasons else NO_CAUSE
