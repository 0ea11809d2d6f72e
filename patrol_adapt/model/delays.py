"""Drives that are sometimes late."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from patrol_adapt.model.errors import (
    InputError,
    require_chance,
    require_finite,
    require_non_negative,
)
from patrol_adapt.model.ticks import travel_ticks

SHORT_HOLD_UP = 5.0  # s
MAX_DELAYS = 16  # for one edge; each costs as much work as the edge itself
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Delay:
    """With this chance, a drive takes its time × `factor` + `extra`."""

    chance: float
    factor: float = 1.0
    extra: float = 0.0  # s

    def __post_init__(self) -> None:
        require_chance(self.chance, "a delay's chance")
        require_non_negative(self.extra, "a delay's extra")
        require_finite(self.factor, "a delay's factor")
        if self.factor < 1:
            raise InputError(f"a delay's factor must be at least 1, not {self.factor:g}")

    def seconds(self, time: float) -> float:
        """Of a drive that takes `time` when it is not late."""
        return time * self.factor + self.extra


Delays = tuple[Delay, ...]


class Outcome(NamedTuple):
    """One way that a drive can go."""

    ticks: int
    chance: float


def require_delays(delays: Sequence[Delay], what: str) -> None:
    """Raises InputError unless they can all belong to one edge."""
    if len(delays) > MAX_DELAYS:
        raise InputError(f"{what}: {len(delays)} delays is past the limit of {MAX_DELAYS}")
    total = math.fsum(delay.chance for delay in delays)
    if total > 1 + _ROUNDING:
        raise InputError(f"{what}: the chances sum to {total:.7g}, which is more than 1")


def drive_times(time: float, delays: Sequence[Delay]) -> list[tuple[float, float]]:
    """The seconds that a drive can take, each with its chance."""
    late = math.fsum(delay.chance for delay in delays)
    if late < 1 - _ROUNDING:
        return [(time, 1 - late), *((delay.seconds(time), delay.chance) for delay in delays)]
    return [(delay.seconds(time), delay.chance / late) for delay in delays]


@lru_cache(maxsize=4096)
def outcomes(time: float, delays: Sequence[Delay], rest: float, tick: float) -> tuple[Outcome, ...]:
    """Quickest first. `rest` is the seconds that no delay stretches, such as a dwell."""
    chances: defaultdict[int, float] = defaultdict(float)
    for seconds, chance in drive_times(time, delays):
        chances[travel_ticks(seconds + rest, tick)] += chance
    return tuple(Outcome(*each) for each in sorted(chances.items()))
