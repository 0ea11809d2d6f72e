"""Follows robots with timetables from where they are, as their executors will drive them.

This gives the peak while they take up new places, or make up for lost time.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from patrol_adapt.evaluation.lateness_chain import (
    NEVER_LATE,
    STEPS_PER_TICK,
    lateness_of,
    tail_after,
)
from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.evaluation.timetabled import Visits
from patrol_adapt.model.history import Phase, Trail
from patrol_adapt.model.rows import Rulebook
from patrol_adapt.model.strategy import State
from patrol_adapt.model.targets import Target, shared_views
from patrol_adapt.model.timetables import DueTimes, drive_times, due_times

MOST_LAPS = 6  # to wait for a robot to get into its place; the planner allows it fewer
_MOST_STOPS = 20_000  # of one robot; it counts for nothing afterwards
_ROUNDING = 1e-3  # s


class Stop(NamedTuple):
    """A robot's coming stay in one state. Times are those of its phases."""

    state: State
    arrives: float  # at the earliest
    tail: Reals  # of how much later
    leaves: float  # at the earliest
    phase: int  # by which it leaves
    due: DueTimes | None  # the timetable that has the state
    is_in_place: bool
    is_sure: bool  # no draw comes before it


class Starts(NamedTuple):
    """The attacks on one target that may be the worst, in order."""

    times: Reals
    misses: Reals


def course(trail: Trail, phases: Sequence[Phase]) -> Iterator[Stop]:
    """Where the robot draws, this takes the likeliest move. It ends where the robot's way does."""
    if trail.place is None:
        return
    state, came_from, arrives, latest, last_start = trail.place
    step = phases[0].site.tick / STEPS_PER_TICK
    tail = tail_after(NEVER_LATE, ((latest, 1.0),), arrives, step)
    number, is_sure, now = 0, True, max(arrives, trail.now)
    rules: Rulebook | None = None
    while True:
        while number + 1 < len(phases) and phases[number + 1].start <= now:
            number, rules = number + 1, None
        phase = phases[number]
        if phase.strategy is None:
            return
        if rules is None:
            rules, due = Rulebook(phase.site, phase.strategy), due_times(phase.site, phase.strategy)
            times_of = cache(partial(drive_times, phase.site))
            is_sure &= phase.kappa == 1 or phase.running == phase.strategy
        leaves, is_in_place, has_state = now, False, due is not None and state in due.times
        if due and has_state:
            began = None if last_start is None else last_start + trail.clock
            leaves = due.waits_until(state, now + trail.clock, began) - trail.clock
            is_in_place = abs(due.lateness(state, leaves + trail.clock)) < _ROUNDING
        if number + 1 < len(phases) and phases[number + 1].start < leaves:
            now = phases[number + 1].start  # it takes new orders while it waits
            continue
        yield Stop(
            state, arrives, tail, leaves, number, due if has_state else None, is_in_place, is_sure
        )
        if not (row := rules.planned_or_detour(state)):
            return
        is_sure &= len(row) == 1
        to = max(row, key=row.__getitem__)
        drive = times_of((state.waypoint, to.waypoint), came_from)
        if tail is not NEVER_LATE or len(drive) > 1:
            waited = tail_after(tail, ((arrives, 1.0),), leaves, step)
            tail = tail_after(waited, drive, drive[0][0], step)
        came_from = came_from if to.waypoint == state.waypoint else state.waypoint
        state, last_start = to, leaves
        now = arrives = leaves + drive[0][0]


def starts_on_course(
    targets: Sequence[Target], robots: Sequence[tuple[Trail, Sequence[Phase]]], since: float
) -> list[Starts]:
    """By target, for the attacks that end from `since` on, until all robots are in their places.

    Orders that are on their way count as they would at either end of their time. A view counts
    only if it is open throughout.
    """
    sites = {id(phase.site): phase.site for _, own in robots for phase in own}.values()
    versions = (
        [t, *(s.target(t.name) for s in sites if t.name in s.target_index)] for t in targets
    )
    targets = [replace(each[0], views=shared_views(each)) for each in versions]
    found = _starts(targets, robots, since)
    if any(phase.earliness and phase.start > t.now for t, own in robots for phase in own):
        early = [
            (
                trail,
                [
                    replace(p, start=max(p.start - p.earliness, trail.now))
                    if p.start > trail.now
                    else p
                    for p in own
                ],
            )
            for trail, own in robots
        ]
        pairs = zip(found, _starts(targets, early, since), strict=True)
        return [max(pair, key=lambda each: each.misses.max()) for pair in pairs]
    return found


def _starts(
    targets: Sequence[Target], robots: Sequence[tuple[Trail, Sequence[Phase]]], since: float
) -> list[Starts]:
    courses = [_Course(trail, phases) for trail, phases in robots]
    last = max(each.follow_into_place() for each in courses)
    longest = max(target.attack_time or 0.0 for target in targets)
    by_robot = [each.visits_until(last + longest, targets) for each in courses]
    earliest, found = min(trail.first_start for trail, _ in robots), []
    for target in targets:
        visits = [own[target.name] for own in by_robot if target.name in own]
        first = max(since - (target.attack_time or 0.0), earliest)
        times = np.concatenate([[first], *(each.lefts for each in visits)])
        times = np.sort(times[(first <= times) & (times <= max(first, last))])
        misses = np.prod([np.ones(len(times)), *(v.misses(target, times) for v in visits)], axis=0)
        found.append(Starts(times, misses))
    return found


class _Course:
    def __init__(self, trail: Trail, phases: Sequence[Phase]) -> None:
        self._trail, self._phases = trail, phases
        self._coming = islice(course(trail, phases), _MOST_STOPS)
        self._stops: list[Stop] = []

    def follow_into_place(self) -> float:
        """Returns a time by which the robot has driven a lap in its place, or has had its time."""
        last = self._phases[-1]
        due = due_times(last.site, last.strategy) if last.strategy else None
        begins = max(self._trail.now, last.start)
        while due and (stop := self._next()):
            is_over = stop.is_in_place and stop.phase == len(self._phases) - 1
            if is_over or stop.leaves > begins + MOST_LAPS * due.lap:
                return stop.leaves + due.lap
        return begins

    def visits_until(self, time: float, targets: Sequence[Target]) -> dict[str, Visits]:
        """By target."""
        while (not self._stops or self._stops[-1].arrives <= time) and self._next():
            pass
        stops = [stop for stop in self._stops if stop.is_sure]
        last_due = next((stop.due for stop in reversed(stops) if stop.due), None)
        tails = np.zeros((len(stops) + 1, max((len(stop.tail) for stop in stops), default=1)))
        listed = defaultdict(list)
        for order, visit in enumerate(self._trail.visits, start=-len(self._trail.visits)):
            listed[visit.waypoint].append((order, visit.left, visit.arrived, 0, -math.inf))
        for row, stop in enumerate(stops, start=1):
            tails[row, : len(stop.tail)] = stop.tail
            is_due = stop.due is last_due is not None and stop.arrives > self._trail.now
            entry = row, stop.leaves, stop.arrives, row, stop.leaves if is_due else -math.inf
            listed[stop.state.waypoint].append(entry)
        lateness = lateness_of(last_due) if last_due else None
        return {
            target.name: Visits(
                lefts=np.maximum.accumulate(lefts),
                arrivals=arrivals,
                detections=detections,
                tails=tails,
                rows=rows.astype(np.intp),
                step=self._phases[0].site.tick / STEPS_PER_TICK,
                dues=dues,
                lateness=lateness if lateness and lateness.tails.any() else None,
            )
            for target in targets
            if (
                own := sorted((*each, seen) for name, seen in target.views for each in listed[name])
            )
            for _, lefts, arrivals, rows, dues, detections in [np.array(own).T]
        }

    def _next(self) -> Stop | None:
        if stop := next(self._coming, None):
            self._stops.append(stop)
        return stop
