"""When a robot with a timetable is due at each state of its loop."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State, Strategy, Timetable

_ROUNDING = 1e-6  # s


@dataclass(frozen=True)
class DueTimes:
    """The robot is in each state at its time + n × `lap` seconds of the patrol's clock."""

    times: Mapping[State, float]  # s, in driving order
    lap: float  # s
    slack: float  # s that the robot may arrive after its time

    def next_due(self, state: State, now: float) -> float:
        """The state's first time that is not before `now`."""
        return now + (self.times[state] - now + _ROUNDING) % self.lap - _ROUNDING


def move_ticks(site: Site, strategy: Strategy) -> list[int] | None:
    """The longest time of each move of `strategy.loop`. None if one of them is closed."""
    names = [state.waypoint for state in strategy.loop]
    keys = list(zip(names, names[1:] + names[:1], strict=True))
    if not all(site.is_open(*key) for key in keys):
        return None
    drives = [key for key in keys if key[0] != key[1]]
    came_from, ticks = drives[-1][0] if drives else None, []
    for origin, destination in keys:
        ticks.append(site.outcomes((origin, destination), came_from)[-1].ticks)
        came_from = came_from if origin == destination else origin
    return ticks


def due_times(site: Site, strategy: Strategy) -> DueTimes | None:
    """None without a timetable, or if the site has closed the loop or slowed it past its lap.

    A lap that is longer than the loop needs is shared among the moves by their times.
    """
    return _due_times(site, strategy, strategy.timetable) if strategy.timetable else None


@lru_cache(maxsize=64)
def _due_times(site: Site, strategy: Strategy, timetable: Timetable) -> DueTimes | None:
    if (ticks := move_ticks(site, strategy)) is None:
        return None
    needed = math.fsum(ticks) * site.tick
    lap = timetable.lap or needed
    if lap < needed - _ROUNDING:
        return None
    passed = accumulate(ticks[:-1], initial=0)
    times = (timetable.at + each * site.tick * lap / needed for each in passed)
    return DueTimes(dict(zip(strategy.loop, times, strict=True)), lap, timetable.slack)
