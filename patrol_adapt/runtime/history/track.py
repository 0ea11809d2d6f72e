"""What one robot has been doing, pieced together from its reports."""

import enum
import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from patrol_adapt.model.site import EdgeKey
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.history.sites_and_plans import MOST_REVISIONS, Key, SitesAndPlans
from patrol_adapt.runtime.history.slow_edges import SlowEdges
from patrol_adapt.runtime.history.timekeeping import Timekeeper, Timing
from patrol_adapt.runtime.lateness import STAMP_NOISE, Headings, modelled_ticks
from patrol_adapt.runtime.records import Event, Mode, RobotReport

LEG_STARTS = Event.ARRIVAL, Event.JOINED
_DECISIONS = *LEG_STARTS, Event.SWITCH, Event.DEPARTURE
_NOTHING = Key("", 0)
# A move that takes this much longer than the model says may never end.
_STALL_FACTOR = 3.0
_STALL_SLACK = 5.0  # s
_LONGEST_BEAT = 10.0  # s between two reports, which come every second


class Presence(enum.Enum):
    """Whether a robot's visits can be counted on."""

    ON = enum.auto()
    OFF = enum.auto()
    UNSEEN = enum.auto()  # it may have patrolled, but no visit can be counted on


@dataclass(frozen=True)
class Period:
    """A stretch of time in which nothing that the figures rest on changed for the robot."""

    start: float  # s
    presence: Presence
    revision: Key = _NOTHING  # the newest it knew
    running: Key = _NOTHING
    newest: Key = _NOTHING  # the plan whose coin it flipped, or else the running one
    settled: bool = False
    in_class: bool = False  # of the running plan, whether or not a coin is pending
    avoided: frozenset[EdgeKey] = frozenset()
    slow_ticks: Mapping[EdgeKey, int] = field(default_factory=dict)
    often_late: frozenset[EdgeKey] = frozenset()  # their delays come more often than foreseen
    timing: Timing = Timing.NONE
    heading_for: tuple[float, State] | None = field(default=None, compare=False)  # at that time


@dataclass(frozen=True)
class Past:
    """A copy of a track that another thread may read."""

    periods: Sequence[Period]  # oldest first; the oldest stands for all time before it
    decisions: Sequence[float]  # when it flipped a coin or drew a move, or may have

    def period_at(self, time: float) -> Period:
        return self.periods[_index_at(self.periods, time)]

    def period_before(self, time: float) -> Period:
        return self.period_at(math.nextafter(time, -math.inf))

    def decided(self, start: float, end: float) -> bool:
        """Whether the robot drew a move between these times."""
        return bisect_left(self.decisions, start) < bisect_right(self.decisions, end)


class Track:
    """One robot's periods and decisions, kept up from its reports."""

    def __init__(self, first: RobotReport) -> None:
        """Pass `first` to `observe` next."""
        self.report = replace(first, sequence=first.sequence - 1)
        self.periods = [Period(-math.inf, Presence.UNSEEN if patrols(first) else Presence.OFF)]
        self.doubt = ""  # why it is left out although its last report says that it patrols
        self.leg_start: float | None = None  # its last arrival, while it patrols
        self._decisions: list[float] = []
        self._slow_edges = SlowEdges()
        self._headings = Headings()
        self._timekeeper = Timekeeper()

    @property
    def period(self) -> Period:
        return self.periods[-1]

    @property
    def on_patrol(self) -> bool:
        return self.leg_start is not None and not self.doubt

    def has_seen(self, report: RobotReport) -> bool:
        """Whether the report is a repeat, or was overtaken by a later one."""
        return report.run_id == self.report.run_id and report.sequence <= self.report.sequence

    def past(self) -> Past:
        """A copy in which a doubted robot is off patrol since its last arrival."""
        periods = self.periods
        if self.doubt and self.leg_start is not None:
            periods = _rewritten(periods, self.leg_start, presence=Presence.OFF)
        return Past(tuple(periods), tuple(self._decisions))

    def observe(
        self, report: RobotReport, published: SitesAndPlans, trusts_clock: bool = True
    ) -> float:
        """Returns the time from which the figures change, which is infinite if they do not."""
        if self.has_seen(report):
            return math.inf
        report = replace(report, stamp=max(report.stamp, self.report.stamp))
        changed = math.inf
        if self._timekeeper.observe(report, published, trusts_clock) and self.leg_start is not None:
            changed = self.leg_start
            self.periods = _rewritten(self.periods, changed, timing=self._timekeeper.timing)
        changed = min(changed, self._end_leg(report, published))
        changed = min(changed, self._open_period(report, published))
        if self.period.presence is Presence.ON and (
            self.leg_start is None or report.event in LEG_STARTS
        ):
            self.leg_start = report.stamp
        if report.event in _DECISIONS:
            self._decisions.append(report.stamp)
        self.report = report
        return changed

    def is_stalled(self, now: float, published: SitesAndPlans) -> bool:
        """Whether the move under way has taken so long that it may never end."""
        if self.leg_start is None or published.revision is None:
            return False
        if self.period.timing is Timing.ON_TIME:
            return now > self._timekeeper.deadline + _STALL_SLACK
        if self.period.timing is Timing.AWAY:
            return False  # no figure counts on it
        site, edge = published.revision.site, edge_of(self.report)
        if edge is not None and edge in site.edge_by_key:
            ticks = max(modelled_ticks(site, edge, edge[1]), self.period.slow_ticks.get(edge, 0))
        else:
            ticks = max(site.longest_ticks.values(), default=0)
        return now > self.leg_start + _STALL_FACTOR * ticks * site.tick + _STALL_SLACK

    def discount_visit(self, stamp: float) -> None:
        """The arrival at that time detected nothing, so no attack across it counts on the robot."""
        start, end = stamp - STAMP_NOISE, stamp + STAMP_NOISE
        off, kept = (
            _rewritten(self.periods, start, presence=Presence.OFF),
            _rewritten(self.periods, end),
        )
        self.periods = [p for p in off if p.start < end] + [p for p in kept if p.start >= end]

    def begin_figures(self) -> None:
        """Leave out the time before it was first seen on patrol."""
        while len(self.periods) > 1 and self.periods[0].presence is not Presence.ON:
            del self.periods[0]

    def forget(self, before: float) -> None:
        del self.periods[: _index_at(self.periods, before)]
        if len(self.periods) > MOST_REVISIONS:
            self.periods[: -MOST_REVISIONS // 2] = [Period(-math.inf, Presence.UNSEEN)]
        del self._decisions[: bisect_left(self._decisions, before)]

    def _end_leg(self, report: RobotReport, published: SitesAndPlans) -> float:
        """A move that did not end as the model says changes the past from its start on."""
        start, came_from = self.leg_start, self._headings.observe(report)
        if start is None:
            return math.inf
        unseen = _hides_something(self.report, report)
        if unseen or report.run_id != self.report.run_id or not patrols(report):
            self.periods = _rewritten(
                self.periods, start, presence=Presence.UNSEEN if unseen else Presence.OFF
            )
            self.leg_start = None
            return start
        edge = edge_of(report)
        is_free = self._timekeeper.timing is Timing.NONE  # a wait for a timetable is no delay
        if report.event is Event.ARRIVAL and edge and published.revisions and is_free:
            site = published.revision_at(start).site
            slow = self._slow_edges
            if slow.record(site, edge, report.stamp - start, came_from):
                self.periods = _rewritten(
                    self.periods, start, slow_ticks=slow.ticks, often_late=slow.frequency.too_often
                )
                return start
        return math.inf

    def _open_period(self, report: RobotReport, published: SitesAndPlans) -> float:
        before = self.period
        running, pending = self._running_plan(report), report.pending_plan_id
        period = Period(
            start=before.start,
            presence=Presence.ON if patrols(report) else Presence.OFF,
            revision=Key(report.patrol_id, report.site_revision),
            running=running,
            newest=Key(report.patrol_id, pending) if pending else running,
            settled=report.settled,
            in_class=report.settled or (bool(pending) and _is_home(report, running, published)),
            avoided=report.avoided,
            slow_ticks=self._slow_edges.ticks,
            often_late=self._slow_edges.frequency.too_often,
            timing=self._timekeeper.timing,
        )
        if period == before:
            return math.inf
        start = max(report.stamp, before.start)
        is_under_way = report.event is Event.ORDERS and period.presence is Presence.ON
        heading_for = (start, report.destination) if is_under_way and report.destination else None
        self.periods.append(replace(period, start=start, heading_for=heading_for))
        foreseen = replace(
            period,
            running=before.running,
            settled=before.settled,
            in_class=before.in_class,
            slow_ticks=before.slow_ticks,
        )
        matters = foreseen != before and Presence.ON in (before.presence, period.presence)
        return report.stamp if matters else math.inf

    def _running_plan(self, report: RobotReport) -> Key:
        """A robot names no plan while it runs one from before the planner began anew."""
        if not report.plan_id and report.run_id == self.report.run_id:
            return self.period.running
        return Key(report.patrol_id, report.plan_id)


def edge_of(report: RobotReport) -> EdgeKey | None:
    """The edge of the move that a report names, if it names one."""
    move = report.move
    return (move.origin.waypoint, move.destination.waypoint) if move else None


def patrols(report: RobotReport) -> bool:
    """Whether the report is of a robot that follows its strategy."""
    return report.mode is Mode.PATROLLING and report.event is not Event.ABANDONED


def _is_home(report: RobotReport, running: Key, published: SitesAndPlans) -> bool:
    plan = published.plans.get(running)
    strategy = plan.fleet.get(report.robot) if plan else None
    return strategy is not None and report.origin in strategy.home


def is_clock_step(last: RobotReport, report: RobotReport) -> bool:
    """Whether two reports in a row are stamped too far apart to tell how long a drive took."""
    follows = report.run_id == last.run_id and report.sequence == last.sequence + 1
    return follows and report.stamp - last.stamp > _LONGEST_BEAT


def _hides_something(last: RobotReport, report: RobotReport) -> bool:
    """Whether the messages lost between two reports may have been more than heartbeats."""
    if report.run_id != last.run_id or report.sequence == last.sequence + 1:
        return is_clock_step(last, report)
    same = "origin", "destination", "site_revision", "plan_id", "pending_plan_id", "avoided"
    return any(getattr(last, name) != getattr(report, name) for name in same)


def _index_at(periods: Sequence[Period], time: float) -> int:
    return max(0, bisect_right(periods, time, key=lambda period: period.start) - 1)


def _rewritten(periods: list[Period], start: float, **changes: Any) -> list[Period]:
    kept = _index_at(periods, start) + 1
    later = [replace(periods[kept - 1], start=max(start, periods[0].start)), *periods[kept:]]
    return periods[:kept] + [replace(period, **changes) for period in later]
