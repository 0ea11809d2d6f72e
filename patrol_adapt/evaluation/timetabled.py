"""What robots on a timetable miss together. Their visits are known, so the figure is exact."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from patrol_adapt.model.site import Site, Waypoint
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.model.timetables import DueTimes, due_times

_ROUNDING = 1e-6  # s
_MOST_LAPS = 2000  # until loops of different laps repeat together; past it, each counts by itself


class Window(NamedTuple):
    """The attack on a target that meets the fewest visits."""

    miss: float
    start: float  # s of the patrol's clock


def kept_timetables(site: Site, fleet: Fleet) -> dict[str, DueTimes]:
    """Of the robots that have one which the site allows."""
    found = {robot: due_times(site, own) for robot, own in fleet.items() if own.timetable}
    return {robot: due for robot, due in found.items() if due}


def worst_windows(site: Site, timetables: Iterable[DueTimes]) -> Mapping[str, Window]:
    """By target."""
    visits: defaultdict[str, list[tuple[float, float, float]]] = defaultdict(list)
    for due in timetables:
        for state, time in due.times.items():
            visits[state.waypoint].append((time % due.lap, due.lap, due.slack))
    return {target.name: _worst_window(target, visits[target.name]) for target in site.targets}


def _worst_window(target: Waypoint, visits: Sequence[tuple[float, float, float]]) -> Window:
    """Each visit has its first time, its lap and its slack. The worst attack begins on one."""
    if not visits:
        return Window(1.0, 0.0)
    times, laps, slacks = np.array(visits).T
    period = _common_period(set(laps.tolist()))
    if period is None:
        parts = [_worst_window(target, [v for v in visits if v[1] == lap]) for lap in set(laps)]
        return Window(math.prod(part.miss for part in parts), parts[0].start)
    starts = np.concatenate(
        [time + lap * np.arange(round(period / lap)) for time, lap, _ in visits]
    )
    since = starts[:, None] - times + _ROUNDING
    ends = since + (target.attack_time or 0.0) - slacks
    counts = np.maximum(np.floor(ends / laps) - np.floor(since / laps), 0).sum(axis=1)
    return Window((1 - target.detection) ** float(counts.min()), float(starts[counts.argmin()]))


def _common_period(laps: set[float]) -> float | None:
    shortest = min(laps)
    ratios = [Fraction(lap / shortest).limit_denominator(_MOST_LAPS) for lap in laps]
    count = math.lcm(*(ratio.numerator for ratio in ratios))
    fits = all(abs(r * shortest - lap) < 1e-9 for r, lap in zip(ratios, laps, strict=True))
    return count * shortest if fits and count <= _MOST_LAPS else None
