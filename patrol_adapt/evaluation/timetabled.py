"""What robots on a timetable miss together. They draw nothing, so their visits are known."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from patrol_adapt.evaluation.lateness_chain import (
    NEVER_LATE,
    Lateness,
    chance_beyond,
    lateness_of,
)
from patrol_adapt.evaluation.moves import Indices, Reals
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.model.targets import Target
from patrol_adapt.model.timetables import DueTimes, due_times

_ROUNDING = 1e-6  # s
_MOST_LAPS = 2000  # until loops of different laps repeat together; past it, each counts by itself


class Window(NamedTuple):
    """The attack on a target that is likeliest to be missed."""

    miss: float
    start: float  # s of the patrol's clock


@dataclass(frozen=True, kw_only=True)
class Visits:
    """One robot's to one target, in order. Times are seconds."""

    lefts: Reals  # each meets the attacks that began before then
    arrivals: Reals  # but for the delays in `tails`
    detections: Reals
    tails: Reals
    rows: Indices  # of `tails`, by visit
    step: float  # of `tails`
    dues: Reals  # by a timetable; -inf for a visit that is over or outside one
    lateness: Lateness | None  # against those

    def misses(self, target: Target, starts: Reals) -> Reals:
        """For the attacks that begin at these times."""
        starts = starts[:, None]
        ends = starts + (target.attack_time or 0.0)
        firsts = np.searchsorted(self.lefts, starts + _ROUNDING, "right")
        in_time = np.minimum.accumulate(self.arrivals[::-1])[::-1]
        turns = np.arange((np.searchsorted(in_time, ends + _ROUNDING, "right") - firsts).max())
        each = np.minimum(firsts + turns, len(self.lefts) - 1)
        late = chance_beyond(self.tails, self.rows[each], ends - self.arrivals[each], self.step)
        if self.lateness:
            is_due = np.isfinite(self.dues[each])
            dues = np.where(is_due, self.dues[each], starts)
            late = np.maximum(late, is_due * self.lateness.chance(dues - starts, ends - dues))
        comes = (1 - late) * (firsts + turns < len(self.lefts))
        seen = self.detections[each]
        unseen_before = np.cumprod(np.hstack([np.ones_like(starts), 1 - seen]), axis=1)[:, :-1]
        caught = (comes * seen * unseen_before).sum(axis=1)
        return np.asarray(np.maximum(1 - caught, 0.0))


def kept_timetables(site: Site, fleet: Fleet) -> dict[str, DueTimes]:
    """Of the robots that have one which the site allows."""
    found = {robot: due_times(site, own) for robot, own in fleet.items() if own.timetable}
    return {robot: due for robot, due in found.items() if due}


def worst_windows(site: Site, timetables: Iterable[DueTimes]) -> Mapping[str, Window]:
    """By target, for robots that are in their places."""
    return _worst_windows(site, tuple(timetables))


@lru_cache(maxsize=32)
def _worst_windows(site: Site, timetables: Sequence[DueTimes]) -> Mapping[str, Window]:
    by_target = defaultdict[str, list[_Passing]](list)
    for due in timetables:
        times, lateness = defaultdict(list), lateness_of(due)
        for state, time in due.times.items():
            times[state.waypoint].append(time % due.lap)
        for target in site.targets:
            if own := sorted((t, chance) for name, chance in target.views for t in times[name]):
                when, detections = np.transpose(own)
                by_target[target.name].append(
                    _Passing(when, detections, due.lap, due.slack, lateness)
                )
    return {target.name: _worst_window(target, by_target[target.name]) for target in site.targets}


class _Passing(NamedTuple):
    """One robot's due times at the views of one target, within a lap."""

    times: Reals
    detections: Reals
    lap: float
    slack: float
    lateness: Lateness

    def until(self, seconds: float) -> Visits:
        laps = self.lap * np.arange(math.ceil(seconds / self.lap))
        dues = (laps[:, None] + self.times).ravel()
        return Visits(
            lefts=dues,
            arrivals=dues + self.slack,
            detections=np.tile(self.detections, len(laps)),
            tails=NEVER_LATE[None],
            rows=np.zeros(len(dues), dtype=np.intp),
            step=1.0,
            dues=dues,
            lateness=self.lateness if self.lateness.tails.any() else None,
        )


def _worst_window(target: Target, robots: Sequence[_Passing]) -> Window:
    """The worst attack begins as a robot leaves."""
    if not robots:
        return Window(1.0, 0.0)
    laps = {robot.lap for robot in robots}
    period = _common_period(laps)
    if period is None:
        parts = [_worst_window(target, [r for r in robots if r.lap == lap]) for lap in laps]
        return Window(math.prod(part.miss for part in parts), parts[0].start)
    visits = [robot.until(period + (target.attack_time or 0.0) + 1) for robot in robots]
    starts = np.concatenate([each.lefts[each.lefts <= period] for each in visits])
    misses = np.prod([each.misses(target, starts) for each in visits], axis=0)
    return Window(float(misses.max()), float(starts[misses.argmax()]))


def _common_period(laps: set[float]) -> float | None:
    shortest = min(laps)
    ratios = [Fraction(lap / shortest).limit_denominator(_MOST_LAPS) for lap in laps]
    count = math.lcm(*(ratio.numerator for ratio in ratios))
    fits = all(abs(r * shortest - lap) < 1e-9 for r, lap in zip(ratios, laps, strict=True))
    return count * shortest if fits and count <= _MOST_LAPS else None
