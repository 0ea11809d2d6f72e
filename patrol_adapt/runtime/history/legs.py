"""A robot's moves from one arrival to the next, and the time that it has lost on them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from patrol_adapt.evaluation.lateness_chain import lateness_of
from patrol_adapt.model.history import MadeMove, Place, Trail, Visit
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Move, State, Strategy
from patrol_adapt.model.timetables import DueTimes
from patrol_adapt.runtime.lateness import STAMP_NOISE, driven_ticks
from patrol_adapt.runtime.records import Event, Mode, RobotReport

_STEP_TIME = 0.25  # s by which an executor's steps may shift what it does


class Terms(NamedTuple):
    """What a robot's move is judged by."""

    site: Site
    slow_ticks: Mapping[EdgeKey, int]
    strategy: Strategy | None  # that it runs; None if that is unknown, or its clock is off
    due: DueTimes | None


class Leg(NamedTuple):
    """Times are stamps."""

    move: Move | None  # None for those whose reports were lost
    start: float
    end: float
    foreseen: float  # s; the outcome that it had, or may yet have
    lost: float  # s


@dataclass
class _UnderWay:
    origin: State
    came_from: str | None
    arrived: float
    start: float  # of the move, after any wait for the timetable
    last_start: float | None
    terms: Terms
    is_visit: bool  # no draw has led to the origin, and the stay there is not yet listed
    destination: State | None = None
    has_begun: bool = False  # the wait is over
    paused: float = 0.0  # s
    reported_lost: float | None = None  # the robot's own count, if the leg began unseen

    def foreseen_ticks(self) -> list[int]:
        """The outcomes of the move, or the longest of any while the move is not known."""
        site, here = self.terms.site, self.origin.waypoint
        ends = [self.destination.waypoint] if self.destination else site.exits.get(here, ())
        keys = [(here, end) for end in ends if (here, end) in site.edge_by_key]
        options = [
            [max(ticks, self.terms.slow_ticks.get(key, 0)) for ticks, _ in outcomes]
            for key in keys
            for outcomes in [site.outcomes(key, self.came_from)]
        ]
        return max(options, key=max, default=[1])

    def leg(self, time: float, report: RobotReport, *, is_over: bool = False) -> Leg:
        """It loses what it takes beyond its longest outcome. A pause is no foreseen delay."""
        site, foreseen, seconds = self.terms.site, self.foreseen_ticks(), time - self.start
        unpaused = driven_ticks(site, seconds - self.paused)
        outcome = next((ticks for ticks in foreseen if ticks >= unpaused), foreseen[-1])
        lost = max(driven_ticks(site, seconds) - outcome, 0) * site.tick
        move = self.destination and Move(self.origin, self.destination)
        if self.reported_lost is not None:
            move, lost = None, max(lost, report.time_lost - self.reported_lost)
        return Leg(move, self.start, time, (outcome if is_over else foreseen[-1]) * site.tick, lost)


class Legs:
    """Takes the reports of one robot while it follows its strategy."""

    def __init__(self) -> None:
        self.is_in_place = True  # in its timetable, if it has one
        self.surprises = 0  # counts the times that it got further from that place than foreseen
        self._since = math.inf  # it has followed its strategy from then on
        self._done: list[Leg] = []
        self._visits: list[Visit] = []
        self._current: _UnderWay | None = None
        self._last: RobotReport | None = None
        self._lost_at_start = 0.0  # the robot's own count, as the leg began
        self._worst_lateness = 0.0  # s, since it was last in its place

    def observe(self, report: RobotReport, terms: Terms, *, has_gap: bool) -> None:
        """After a gap in the reports, the robot must not have left its strategy meanwhile."""
        last, current, self._last = self._last, self._current, report
        if current and last and has_gap:
            self._bridge_gap(current, last, report)
            self._begin(report, terms, was_seen=False)
        elif current and last and last.mode is Mode.PAUSED:
            current.paused += report.stamp - last.stamp
        elif not current:
            self._begin(report, terms, was_seen=report.event is not Event.HEARTBEAT)
            self._since, self.surprises = report.stamp, self.surprises + 1
        if not (current := self._current):
            return
        if report.event is Event.ARRIVAL and report.move:
            self._arrive(current, report, report.move)
        elif report.event is Event.JOINED:
            self._begin(report, terms, was_seen=True)
        else:
            self._follow(current, report, terms)

    def leave(self) -> None:
        """The robot has left its strategy."""
        if self._current and self._last:
            self._list_visit(self._current, min(self._current.start, self._last.stamp))
        self._current, self.is_in_place = None, True

    def lost_now(self, time: float) -> float:
        """Seconds, on the move under way."""
        return self._current.leg(time, self._last).lost if self._current and self._last else 0.0

    def losses(self, after: float, time: float) -> tuple[float, ...]:
        """The seconds of each loss on a move that ended after some time, or is under way."""
        done = (leg.lost for leg in self._done if leg.end > after)
        return tuple(filter(None, (*done, self.lost_now(time))))

    def trail(self, after: float, time: float, *, zero: float = 0.0) -> Trail:
        """Of the moves that ended after some time. Its own times count from `zero`."""
        legs, place, made = [leg for leg in self._done if leg.end > after], None, None
        if (current := self._current) and self._last:
            place, last = self._place(current, time, zero), current.leg(time, self._last)
            legs += [last] if current.destination or last.lost else []
        if self._since <= after and all(leg.move for leg in legs):
            made = [MadeMove(m, start - zero, s, lost) for m, start, _, s, lost in legs if m]
        return Trail(
            now=time - zero,
            clock=zero,
            lost=sum(leg.lost for leg in legs),
            made=made,
            visits=[Visit(name, a - zero, b - zero) for name, a, b in self._visits if b >= after],
            place=place,
        )

    def discount_visit(self, stamp: float) -> None:
        self._visits = [each for each in self._visits if abs(each.arrived - stamp) > STAMP_NOISE]
        if self._current and abs(self._current.arrived - stamp) <= STAMP_NOISE:
            self._current.is_visit = False

    def forget(self, before: float) -> None:
        while self._done and self._done[0].end < before:
            del self._done[0]
        while self._visits and self._visits[0].left < before:
            del self._visits[0]

    def _begin(self, report: RobotReport, terms: Terms, *, was_seen: bool) -> None:
        """A robot that was not seen to set off did so when it was due, or later."""
        if report.origin is None:
            self._current = None
            return
        now, self._lost_at_start = report.stamp, report.time_lost
        current = self._current = _UnderWay(report.origin, None, now, now, None, terms, False)
        self._plan_wait(current, now)
        if not was_seen:
            current.reported_lost = report.time_lost
            current.came_from = report.destination and report.destination.waypoint  # the slower way
            if terms.due and report.settled and report.origin in terms.due.times:
                current.start = now - terms.due.lateness(report.origin, now)
                self._judge_place(current)

    def _arrive(self, current: _UnderWay, report: RobotReport, move: Move) -> None:
        current.destination, now, self._lost_at_start = (
            move.destination,
            report.stamp,
            report.time_lost,
        )
        self._list_visit(current, min(current.start, now))
        self._done.append(current.leg(now, report, is_over=True))
        strategy, (origin, destination) = current.terms.strategy, move
        is_sure = strategy is not None and bool(strategy.loop)
        came_from = (
            current.came_from if origin.waypoint == destination.waypoint else origin.waypoint
        )
        self._current = _UnderWay(
            destination, came_from, now, now, current.start, current.terms, is_sure
        )
        self._plan_wait(self._current, now)

    def _follow(self, current: _UnderWay, report: RobotReport, terms: Terms) -> None:
        current.destination = report.destination
        if current.has_begun:
            return
        is_new = terms.due != current.terms.due and report.stamp <= current.start + STAMP_NOISE
        current.terms = terms
        if is_new:
            self._plan_wait(current, report.stamp)
        if report.event is Event.DEPARTURE and current.origin.waypoint in terms.site.index:
            start = report.stamp - terms.site.waypoint(current.origin.waypoint).dwell
            if current.start > max(start + _STEP_TIME, current.arrived):
                current.start = max(start, current.arrived)
                self.is_in_place, self.surprises = False, self.surprises + 1
        if report.destination and (report.stamp > current.start or report.event is Event.DEPARTURE):
            current.has_begun = True
            self._list_visit(current, current.start)

    def _plan_wait(self, current: _UnderWay, now: float) -> None:
        due, current.start = current.terms.due, now
        if due and current.origin in due.times:
            current.start = due.waits_until(current.origin, now, current.last_start)
        self._judge_place(current)

    def _judge_place(self, current: _UnderWay) -> None:
        due, state = current.terms.due, current.origin
        if not due or state not in due.times:
            self.is_in_place = due is None
            return
        lateness = due.lateness(state, current.start)
        is_late = lateness > max(due.slack, lateness_of(due).usual) + STAMP_NOISE
        self.is_in_place = not (is_late or due.falls_back(state, current.arrived, current.start))
        if is_late and lateness > self._worst_lateness + _STEP_TIME:
            self.surprises += 1
            self._worst_lateness = lateness
        elif not is_late:
            self._worst_lateness = -math.inf

    def _list_visit(self, current: _UnderWay, left: float) -> None:
        if current.is_visit:
            self._visits.append(Visit(current.origin.waypoint, current.arrived, left))
            current.is_visit = False

    def _bridge_gap(self, current: _UnderWay, last: RobotReport, report: RobotReport) -> None:
        self._list_visit(current, min(current.start, last.stamp))
        lost = report.time_lost - self._lost_at_start
        self._done.append(Leg(None, current.start, report.stamp, 0.0, lost))
        passed = _states_between(current.terms.strategy, current.origin, report.origin)
        self._visits += (Visit(state.waypoint, report.stamp, last.stamp) for state in passed)

    def _place(self, current: _UnderWay, time: float, zero: float) -> Place | None:
        """The drive under way may yet go badly."""
        if current.terms.strategy is None:
            return None
        last_start = None if current.last_start is None else current.last_start - zero
        if not (current.has_begun and current.destination):
            arrived = current.arrived - zero
            return Place(current.origin, current.came_from, arrived, arrived, last_start)
        foreseen, tick = current.foreseen_ticks(), current.terms.site.tick
        earliest, latest = (
            max(current.start + current.paused + ticks * tick, time) - zero
            for ticks in (foreseen[0], foreseen[-1])
        )
        here = current.origin.waypoint
        came_from = current.came_from if here == current.destination.waypoint else here
        return Place(current.destination, came_from, earliest, latest, current.start - zero)


def _states_between(strategy: Strategy | None, first: State, last: State | None) -> Iterator[State]:
    """Those of a fixed loop after the first, up to the last."""
    loop = strategy.loop if strategy else ()
    if first in loop and last in loop:
        start, end = loop.index(first), loop.index(last)
        for step in range((end - start) % len(loop)):
            yield loop[(start + step + 1) % len(loop)]
