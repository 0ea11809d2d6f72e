"""What one robot has been doing, pieced together from its reports."""

import enum
import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from patrol_adapt.model.site import EdgeKey
from patrol_adapt.model.strategy import State
from patrol_adapt.model.timetables import due_times
from patrol_adapt.runtime.history.legs import Legs, Terms
from patrol_adapt.runtime.history.sites_and_plans import MOST_REVISIONS, Key, SitesAndPlans
from patrol_adapt.runtime.history.slow_edges import SlowEdges
from patrol_adapt.runtime.lateness import STAMP_NOISE, Headings
from patrol_adapt.runtime.records import Duty, Event, Mode, RobotReport

LEG_STARTS = Event.ARRIVAL, Event.JOINED
_DECISIONS = *LEG_STARTS, Event.SWITCH, Event.DEPARTURE
_NOTHING = Key("", 0)
_STANDING = Mode.PAUSED, Mode.WAITING, Mode.STUCK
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
    is_clock_off: bool = False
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
        presence = Presence.UNSEEN if first.is_patrolling else Presence.OFF
        self.periods = [Period(-math.inf, presence)]
        self.doubt = ""  # why it is not counted on, although it has not left its strategy
        self.leg_start: float | None = None  # its last arrival, while it patrols
        self.legs = Legs()
        self.known_until = first.stamp  # it has made no arrival since the last one that it reported
        self.first_start = -math.inf  # of the attacks that the figures cover
        self.mode_since = first.stamp
        self._decisions: list[float] = []
        self._slow_edges = SlowEdges()
        self._headings = Headings()
        self.is_given_up = False  # it has lost a whole attack time on one move
        self._setbacks: object = (), 0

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
        """A copy in which a robot that has stood for a whole attack is off patrol."""
        periods = self.periods
        if self.is_given_up and self.leg_start is not None:
            periods = _rewritten(periods, self.leg_start, presence=Presence.OFF)
        return Past(tuple(periods), tuple(self._decisions))

    def observe(
        self, report: RobotReport, published: SitesAndPlans, trusts_clock: bool = True
    ) -> float:
        """Returns the time from which the figures change, which is infinite if they do not."""
        if self.has_seen(report):
            return math.inf
        report = replace(report, stamp=max(report.stamp, self.report.stamp))
        has_gap = _hides_something(self.report, report)
        is_on = self._follows_strategy(report, has_gap=has_gap)
        changed = self._end_leg(report, published, is_on=is_on, has_gap=has_gap)
        is_on |= report.is_patrolling
        if is_on and published.revisions:
            terms = self._terms(report, published, trusts_clock)
            self.legs.observe(report, terms, has_gap=has_gap)
        changed = min(changed, self._open_period(report, published, is_on, trusts_clock))
        if is_on and (self.leg_start is None or has_gap or report.event in LEG_STARTS):
            self.leg_start = report.stamp
        if has_gap:
            self._decisions += self.report.stamp, report.stamp
        elif report.event in _DECISIONS:
            self._decisions.append(report.stamp)
        if report.mode is not self.report.mode:
            self.mode_since = report.stamp
        self.report = report
        return changed

    def note_first_site(self, published: SitesAndPlans) -> None:
        """Reports may overtake the site, without which no move can be timed."""
        if self.leg_start is not None:
            terms = self._terms(self.report, published, trusts_clock=True)
            self.legs.observe(self.report, terms, has_gap=False)

    def follow_setbacks(self, known_until: float, now: float, horizon: float) -> bool:
        """Returns whether lost time, or a lost place, changes the figures."""
        self.known_until = known_until
        lost = self.legs.losses(now - horizon, known_until)
        self.is_given_up = self.legs.lost_now(known_until) >= horizon
        before = self._setbacks
        self._setbacks = tuple(min(each, horizon) for each in lost), self.legs.surprises
        return self._setbacks != before

    def discount_visit(self, stamp: float) -> None:
        """The arrival at that time detected nothing, so no attack across it counts on the robot."""
        self.legs.discount_visit(stamp)
        start, end = stamp - STAMP_NOISE, stamp + STAMP_NOISE
        off, kept = (
            _rewritten(self.periods, start, presence=Presence.OFF),
            _rewritten(self.periods, end),
        )
        self.periods = [p for p in off if p.start < end] + [p for p in kept if p.start >= end]

    def begin_figures(self, time: float) -> None:
        """Leave out the attacks that began before this time, at which it was on patrol."""
        self.first_start = time
        while len(self.periods) > 1 and self.periods[0].presence is not Presence.ON:
            del self.periods[0]

    def forget(self, before: float) -> None:
        del self.periods[: _index_at(self.periods, before)]
        if len(self.periods) > MOST_REVISIONS:
            self.periods[: -MOST_REVISIONS // 2] = [Period(-math.inf, Presence.UNSEEN)]
        del self._decisions[: bisect_left(self._decisions, before)]
        self.legs.forget(before)

    def _follows_strategy(self, report: RobotReport, *, has_gap: bool) -> bool:
        """Whether it has kept to it since the last report. One that stands has not left it."""
        last = self.report
        if self.leg_start is None or report.run_id != last.run_id:
            return False
        if has_gap:
            is_unbroken = report.patrolled_for >= report.stamp - last.stamp - STAMP_NOISE
            orders = "site_revision", "plan_id", "pending_plan_id", "avoided"
            is_unbroken &= not (_differ(last, report, orders) or is_clock_step(last, report))
            return report.is_patrolling and is_unbroken
        if report.event is Event.JOINED and last.is_giving_way:
            return False  # the report that it gave the move up was lost
        stands = report.mode in _STANDING or report.is_giving_way
        stands &= report.event is not Event.ABANDONED
        is_on_graph = report.origin is not None and report.duty is Duty.ON_PATROL
        return report.is_patrolling or (stands and is_on_graph)

    def _terms(self, report: RobotReport, published: SitesAndPlans, trusts_clock: bool) -> Terms:
        known = published.find_revision(Key(report.patrol_id, report.site_revision))
        plan = published.plans.get(self._running_plan(report))
        strategy = plan.fleet.get(report.robot) if plan and trusts_clock else None
        due = due_times(known.site, strategy) if known and strategy else None
        return Terms(
            published.revision_at(report.stamp).site, self._slow_edges.ticks, strategy, due
        )

    def _end_leg(
        self, report: RobotReport, published: SitesAndPlans, *, is_on: bool, has_gap: bool
    ) -> float:
        """A move that did not end as the model says changes the past from its start on."""
        start, came_from = self.leg_start, self._headings.observe(report)
        if start is None:
            return math.inf
        if not is_on:
            presence = Presence.UNSEEN if has_gap else Presence.OFF
            self.periods, self.leg_start = _rewritten(self.periods, start, presence=presence), None
            self.legs.leave()
            return start
        edge = edge_of(report)
        if report.event is Event.ARRIVAL and edge and published.revisions and report.travel_time:
            site = published.revision_at(start).site
            dwell = site.waypoint(edge[0]).dwell if edge[0] in site.index else 0.0
            slow = self._slow_edges
            if slow.record(site, edge, report.travel_time + dwell, came_from):
                self.periods = _rewritten(
                    self.periods, start, slow_ticks=slow.ticks, often_late=slow.frequency.too_often
                )
                return start
        return math.inf

    def _open_period(
        self, report: RobotReport, published: SitesAndPlans, is_on: bool, trusts_clock: bool
    ) -> float:
        before = self.period
        running, pending = self._running_plan(report), report.pending_plan_id
        period = Period(
            start=before.start,
            presence=Presence.ON if is_on else Presence.OFF,
            revision=Key(report.patrol_id, report.site_revision),
            running=running,
            newest=Key(report.patrol_id, pending) if pending else running,
            settled=report.settled and self.legs.is_in_place,
            in_class=report.settled or (bool(pending) and _is_home(report, running, published)),
            avoided=report.avoided,
            slow_ticks=self._slow_edges.ticks,
            often_late=self._slow_edges.frequency.too_often,
            is_clock_off=not trusts_clock,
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
    return _differ(last, report, same)


def _differ(one: RobotReport, other: RobotReport, fields: Sequence[str]) -> bool:
    return any(getattr(one, name) != getattr(other, name) for name in fields)


def _index_at(periods: Sequence[Period], time: float) -> int:
    return max(0, bisect_right(periods, time, key=lambda period: period.start) - 1)


def _rewritten(periods: list[Period], start: float, **changes: Any) -> list[Period]:
    kept = _index_at(periods, start) + 1
    later = [replace(periods[kept - 1], start=max(start, periods[0].start)), *periods[kept:]]
    return periods[:kept] + [replace(period, **changes) for period in later]
