"""When a robot with a timetable is due at each state of its loop, and how long it waits there."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import State, Strategy, Timetable

_ROUNDING = 1e-6  # s
_EARLY = 1e-3  # s; less is a stamp's rounding

# The seconds from arrival to arrival, each with its chance, quickest first.
DriveTimes = tuple[tuple[float, float], ...]


@dataclass(frozen=True, kw_only=True)
class DueTimes:
    """The robot is in each state at its time + n × `lap` seconds of the patrol's clock."""

    states: tuple[State, ...]  # in driving order
    at: float  # s; the first state's time
    allowed: tuple[float, ...]  # s for the move that leaves each state
    drives: tuple[DriveTimes, ...]  # of those moves
    lap: float  # s
    slack: float  # the rest is as in `Timetable`
    ease: float
    catch_up: float
    tick: float  # s

    @cached_property
    def times(self) -> Mapping[State, float]:
        """In driving order."""
        return dict(zip(self.states, accumulate(self.allowed, initial=self.at), strict=False))

    def next_due(self, state: State, now: float) -> float:
        """The state's first time that is not before `now`."""
        return now + (self.times[state] - now + _ROUNDING) % self.lap - _ROUNDING

    def lateness(self, state: State, now: float) -> float:
        """Seconds, for a robot that is in the state now. It is negative for an early one."""
        return now - self.next_due(state, now - self.catch_up)

    def waits_until(self, state: State, now: float, last_start: float | None) -> float:
        """When a robot that is in the state now begins its next move, as it did its last."""
        allowed = self._allowed_before[state]
        eased = (now if last_start is None else last_start + allowed) + self.ease * allowed
        return max(now, min(now - self.lateness(state, now), eased))

    def falls_back(self, state: State, arrived: float, start: float) -> bool:
        """Whether a robot that begins its next move at `start` was ahead of its place."""
        is_early = self.lateness(state, start) < -_EARLY
        return is_early or start - arrived > self._allowed_before[state]

    @cached_property
    def _allowed_before(self) -> Mapping[State, float]:
        return dict(zip((*self.states[1:], self.states[0]), self.allowed, strict=True))


def drive_times(site: Site, key: EdgeKey, came_from: str | None) -> DriveTimes:
    return tuple((ticks * site.tick, chance) for ticks, chance in site.outcomes(key, came_from))


def loop_drives(site: Site, strategy: Strategy) -> tuple[DriveTimes, ...]:
    """Of each move of `strategy.loop`. Empty if one of them is closed."""
    names = [state.waypoint for state in strategy.loop]
    keys = list(zip(names, names[1:] + names[:1], strict=True))
    if not all(site.is_open(*key) for key in keys):
        return ()
    moving = [key for key in keys if key[0] != key[1]]
    came_from, drives = moving[-1][0] if moving else None, []
    for origin, destination in keys:
        drives.append(drive_times(site, (origin, destination), came_from))
        came_from = came_from if origin == destination else origin
    return tuple(drives)


def mean_times(drives: Sequence[DriveTimes]) -> list[float]:
    return [math.fsum(seconds * chance for seconds, chance in drive) for drive in drives]


def due_times(site: Site, strategy: Strategy) -> DueTimes | None:
    """None without a timetable, or if the site has closed the loop or slowed it past its lap."""
    return _due_times(site, strategy, strategy.timetable) if strategy.timetable else None


@lru_cache(maxsize=64)
def _due_times(site: Site, strategy: Strategy, timetable: Timetable) -> DueTimes | None:
    if not (drives := loop_drives(site, strategy)):
        return None
    lap = timetable.lap or math.fsum(drive[-1][0] for drive in drives)
    if not (allowed := _shared_out(lap, drives)):
        return None
    return DueTimes(
        states=strategy.loop,
        at=timetable.at,
        allowed=allowed,
        drives=drives,
        lap=lap,
        slack=timetable.slack,
        ease=timetable.ease or math.inf,
        catch_up=(timetable.catch_up or 0.0) % lap or lap / 2,
        tick=site.tick,
    )


def _shared_out(lap: float, drives: Sequence[DriveTimes]) -> tuple[float, ...]:
    """By the longest times, or else between those and the means. Empty if the means do not fit."""
    longest, means = [drive[-1][0] for drive in drives], mean_times(drives)
    most, least = math.fsum(longest), math.fsum(means)
    if lap >= most - _ROUNDING:
        return tuple(seconds * lap / most for seconds in longest)
    if lap <= least:
        return ()
    share = (lap - least) / (most - least)
    return tuple(mean + share * (top - mean) for mean, top in zip(means, longest, strict=True))
