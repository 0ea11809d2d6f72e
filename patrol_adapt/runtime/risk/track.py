"""What one robot has been doing, pieced together from its reports."""

import enum
import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from patrol_adapt.model.site import EdgeKey
from patrol_adapt.runtime.records import Event, Mode, RobotReport
from patrol_adapt.runtime.risk.lateness import Lateness, modelled_ticks
from patrol_adapt.runtime.risk.ledger import Key, Ledger

LEG_STARTS = Event.ARRIVAL, Event.JOINED
_DECISIONS = *LEG_STARTS, Event.SWITCH, Event.DEPARTURE
_NOTHING = Key("", 0)
# A move that takes this much longer than the model says may never end.
_STALL_FACTOR = 3.0
_STALL_SLACK = 5.0  # s


class Duty(enum.Enum):
    ON = enum.auto()
    OFF = enum.auto()
    UNSEEN = enum.auto()  # it may have patrolled, but no visit can be counted on


@dataclass(frozen=True)
class Stint:
    """A stretch of time in which nothing that the figures rest on changed for the robot."""

    start: float  # s
    duty: Duty
    revision: Key = _NOTHING  # the newest it knew
    running: Key = _NOTHING
    newest: Key = _NOTHING  # the plan whose coin it flipped, or else the running one
    settled: bool = False
    avoided: frozenset[EdgeKey] = frozenset()
    slow_ticks: Mapping[EdgeKey, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Past:
    """A copy of a track that another thread may read."""

    stints: Sequence[Stint]  # oldest first; the oldest stands for all time before it
    decisions: Sequence[float]  # when it flipped a coin or drew a move, or may have

    def stint_at(self, time: float) -> Stint:
        return self.stints[_index_at(self.stints, time)]

    def stint_before(self, time: float) -> Stint:
        return self.stint_at(math.nextafter(time, -math.inf))

    def decided(self, start: float, end: float) -> bool:
        return bisect_left(self.decisions, start) < bisect_right(self.decisions, end)


class Track:
    def __init__(self, first: RobotReport) -> None:
        """Pass `first` to `observe` next."""
        self.report = replace(first, sequence=first.sequence - 1)
        self.stints = [Stint(-math.inf, Duty.UNSEEN if patrols(first) else Duty.OFF)]
        self.doubt = ""  # why it is left out although its last report says that it patrols
        self.leg_start: float | None = None  # its last arrival, while it patrols
        self._decisions: list[float] = []
        self._lateness = Lateness()

    @property
    def stint(self) -> Stint:
        return self.stints[-1]

    @property
    def on_patrol(self) -> bool:
        return self.leg_start is not None and not self.doubt

    def has_seen(self, report: RobotReport) -> bool:
        """Whether the report is a repeat, or was overtaken by a later one."""
        return report.run_id == self.report.run_id and report.sequence <= self.report.sequence

    def past(self) -> Past:
        stints = self.stints
        if self.doubt and self.leg_start is not None:
            stints = _rewritten(stints, self.leg_start, duty=Duty.OFF)
        return Past(tuple(stints), tuple(self._decisions))

    def observe(self, report: RobotReport, ledger: Ledger) -> float:
        """Returns the time from which the figures change, which is infinite if they do not."""
        if self.has_seen(report):
            return math.inf
        report = replace(report, stamp=max(report.stamp, self.report.stamp))
        changed = min(self._end_leg(report, ledger), self._open_stint(report))
        if self.stint.duty is Duty.ON and (self.leg_start is None or report.event in LEG_STARTS):
            self.leg_start = report.stamp
        if report.event in _DECISIONS:
            self._decisions.append(report.stamp)
        self.report = report
        return changed

    def is_stalled(self, now: float, ledger: Ledger) -> bool:
        if self.leg_start is None or ledger.revision is None:
            return False
        site, edge = ledger.revision.site, edge_of(self.report)
        if edge is not None and edge in site.edge_by_key:
            ticks = max(modelled_ticks(site, edge), self.stint.slow_ticks.get(edge, 0))
        else:
            ticks = max(site.open_ticks.values(), default=0)
        return now > self.leg_start + _STALL_FACTOR * ticks * site.tick + _STALL_SLACK

    def begin_figures(self) -> None:
        """Leave out the time before it was first seen on patrol."""
        while len(self.stints) > 1 and self.stints[0].duty is not Duty.ON:
            del self.stints[0]

    def forget(self, before: float) -> None:
        del self.stints[: _index_at(self.stints, before)]
        del self._decisions[: bisect_left(self._decisions, before)]

    def _end_leg(self, report: RobotReport, ledger: Ledger) -> float:
        """A move that did not end as the model says changes the past from its start on."""
        start = self.leg_start
        if start is None:
            return math.inf
        unseen = _hides_something(self.report, report)
        if unseen or report.run_id != self.report.run_id or not patrols(report):
            self.stints = _rewritten(self.stints, start, duty=Duty.UNSEEN if unseen else Duty.OFF)
            self.leg_start = None
            return start
        edge = edge_of(report)
        if report.event is Event.ARRIVAL and edge and ledger.revisions:
            site = ledger.revision_at(start).site
            if self._lateness.record(site, edge, report.stamp - start):
                self.stints = _rewritten(self.stints, start, slow_ticks=self._lateness.ticks)
                return start
        return math.inf

    def _open_stint(self, report: RobotReport) -> float:
        before = self.stint
        running, pending = self._running_plan(report), report.pending_plan_id
        stint = Stint(
            start=before.start,
            duty=Duty.ON if patrols(report) else Duty.OFF,
            revision=Key(report.patrol_id, report.site_revision),
            running=running,
            newest=Key(report.patrol_id, pending) if pending else running,
            settled=report.settled,
            avoided=report.avoided,
            slow_ticks=self._lateness.ticks,
        )
        if stint == before:
            return math.inf
        self.stints.append(replace(stint, start=report.stamp))
        foreseen = replace(
            stint, running=before.running, settled=before.settled, slow_ticks=before.slow_ticks
        )
        matters = foreseen != before and Duty.ON in (before.duty, stint.duty)
        return report.stamp if matters else math.inf

    def _running_plan(self, report: RobotReport) -> Key:
        """A robot names no plan while it runs one from before the planner began anew."""
        if not report.plan_id and report.run_id == self.report.run_id:
            return self.stint.running
        return Key(report.patrol_id, report.plan_id)


def edge_of(report: RobotReport) -> EdgeKey | None:
    move = report.move
    return (move.origin.waypoint, move.destination.waypoint) if move else None


def patrols(report: RobotReport) -> bool:
    return report.mode is Mode.PATROLLING and report.event is not Event.ABANDONED


def _hides_something(last: RobotReport, report: RobotReport) -> bool:
    """Whether the messages lost between two reports may have been more than heartbeats."""
    if report.run_id != last.run_id or report.sequence == last.sequence + 1:
        return False
    same = "origin", "destination", "site_revision", "plan_id", "pending_plan_id", "avoided"
    return any(getattr(last, name) != getattr(report, name) for name in same)


def _index_at(stints: Sequence[Stint], time: float) -> int:
    return max(0, bisect_right(stints, time, key=lambda stint: stint.start) - 1)


def _rewritten(stints: list[Stint], start: float, **changes: Any) -> list[Stint]:
    kept = _index_at(stints, start) + 1
    later = [replace(stints[kept - 1], start=max(start, stints[0].start)), *stints[kept:]]
    return stints[:kept] + [replace(stint, **changes) for stint in later]
