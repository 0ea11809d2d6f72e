"""How long a recorded patrol spent at each level of protection."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from patrol_adapt.report.recorded.changes import Change
from patrol_adapt.runtime.off_duty import Rest
from patrol_adapt.runtime.records import HoleRecord

_STEP = 10  # per cent
_ROUNDING = 1e-6  # per cent


class Span(NamedTuple):
    start: float  # s
    end: float


class Stretch(NamedTuple):
    """A time in which one exposure holds."""

    start: float
    end: float
    exposure: float
    highest_cost: float  # or the exposure, if a cost that has just fallen still counts
    record: HoleRecord  # that tells the worst attack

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
        for step, step_end in zip(steps, [*(each.time for each in steps[1:]), until], strict=True):
            latest, highest = max(latest, min(step.time, until)), change.highest_cost
            step_end = max(latest, min(step_end, until))
            yield Stretch(latest, step_end, step.exposure, max(highest, step.exposure), step.record)


def outside(whole: Iterable[Stretch], spans: Sequence[Span | Rest]) -> Iterator[Stretch]:
    """The spans are in order of time."""
    for stretch in whole:
        start = stretch.start
        for span in spans:
            if span.start < stretch.end and start < span.end:
                if start < span.start:
                    yield stretch._replace(start=start, end=span.start)
                start = span.end
        if start < stretch.end or start == stretch.start:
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
