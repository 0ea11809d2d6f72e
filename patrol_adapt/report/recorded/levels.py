"""How long a recorded patrol spent at each level of protection."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from patrol_adapt.report.recorded.changes import Change
from patrol_adapt.runtime.off_duty import Rest

_STEP = 10  # per cent
_ROUNDING = 1e-6  # per cent


class Stretch(NamedTuple):
    """A time in which one exposure holds."""

    start: float
    end: float
    exposure: float
    highest_cost: float

    @property
    def per_cent(self) -> int:
        """The protection as a part of the highest cost, rounded down to a step."""
        kept = 1 - self.exposure / self.highest_cost if self.highest_cost else 1.0
        return max(math.floor((100 * kept + _ROUNDING) / _STEP), 0) * _STEP


@dataclass(frozen=True)
class ProtectionLevel:
    """The time in which the protection was at least `per_cent`, and below the next step."""

    per_cent: int  # of the highest cost at the time
    seconds: float
    share: float  # of the whole time
    highest_exposure: float


def stretches(changes: Sequence[Change], end: float) -> Iterator[Stretch]:
    """A change counts with its peak, which may fall, and with its new exposure once it is calm."""
    latest = -math.inf
    for change, until in zip(changes, [*(c.time for c in changes[1:]), end], strict=False):
        steps = change.steps()
        for (start, exposure), (next_start, _) in pairwise([*steps, (until, 0.0)]):
            latest = max(latest, min(start, until))
            yield Stretch(
                latest, max(latest, min(next_start, until)), exposure, change.highest_cost
            )


def on_duty(whole: Iterable[Stretch], rests: Sequence[Rest]) -> Iterator[Stretch]:
    """The parts that lie outside the rests."""
    for stretch in whole:
        start = stretch.start
        for rest in rests:
            if rest.start < stretch.end and start < rest.end:
                if start < rest.start:
                    yield stretch._replace(start=start, end=rest.start)
                start = rest.end
        if start <= stretch.end:
            yield stretch._replace(start=start)


def protection_levels(whole: Iterable[Stretch]) -> list[ProtectionLevel]:
    """The highest first."""
    by_level = defaultdict[int, list[Stretch]](list)
    for stretch in whole:
        if stretch.end > stretch.start:
            by_level[stretch.per_cent].append(stretch)
    seconds = {level: sum(s.end - s.start for s in own) for level, own in by_level.items()}
    total = sum(seconds.values())
    return [
        ProtectionLevel(level, seconds[level], seconds[level] / total, max(s.exposure for s in own))
        for level, own in sorted(by_level.items(), reverse=True)
    ]


def share_words(share: float) -> str:
    """A short time is never rounded to none, nor nearly all of it to all."""
    if 0 < share < 0.001:
        return "under 0.1%"
    return "over 99.9%" if 0.999 < share < 1 else f"{share:.1%}"
