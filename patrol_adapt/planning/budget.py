"""How much work is left, and how it is shared out."""

import math
import os
from collections.abc import Iterator, Sequence
from copy import copy
from typing import TypeVar

import numpy as np

from patrol_adapt.planning import machine_speed
from patrol_adapt.planning.settings import Control, Settings

Item = TypeVar("Item")


class Budget:
    """A deadline, a step count or both. Each run of the optimiser may take all the steps."""

    def __init__(self, settings: Settings, control: Control | None, default_seconds: float) -> None:
        self.settings = settings
        self.rng = np.random.default_rng(settings.seed)
        self.threads = settings.threads or usable_cores()
        seconds = settings.time_budget or (default_seconds if settings.steps is None else math.inf)
        self.whole_seconds = seconds  # of the whole job
        self.has_deadline = math.isfinite(seconds)
        self.slowness = machine_speed.slowness() if self.has_deadline else 1.0
        self._control = control or Control()
        self.clock = self._control.clock
        self._deadline = self.clock() + seconds
        self._progress = 0.0, 1.0  # this budget's stretch of the whole job

    @property
    def seconds_left(self) -> float:
        """Infinite without a deadline, so that nothing then depends on the clock."""
        return 0.0 if self.is_cancelled else max(0.0, self._deadline - self.clock())

    @property
    def core_seconds(self) -> float:
        """The work that is left, on the machine that the estimates describe."""
        return self.seconds_left * self.threads / self.slowness

    @property
    def is_cancelled(self) -> bool:
        return self._control.cancelled

    @property
    def is_spent(self) -> bool:
        return self.seconds_left == 0

    def share_spent(self, seconds_before: float) -> float:
        """Of the time that was left earlier."""
        if not self.has_deadline:
            return 0.0
        return 1 - self.seconds_left / seconds_before if seconds_before else 1.0

    def take(self, share: float) -> "Budget":
        """A budget for a share of what is left. Time that it does not use stays here."""
        part = copy(self)
        if self.has_deadline:
            part._deadline = self.clock() + share * self.seconds_left
        first, last = self._progress
        middle = first + share * (last - first)
        part._progress, self._progress = (first, middle), (middle, last)
        return part

    def shared_among(self, items: Sequence[Item]) -> Iterator[tuple[Item, "Budget"]]:
        """Each item with an even share of what is left when its turn comes."""
        for number, item in enumerate(items):
            yield item, self.take(1 / (len(items) - number))

    def reserve(self, seconds: float) -> None:
        """Ends earlier, to leave time for work that cannot be interrupted."""
        self._deadline -= seconds

    def report(self, share_done: float) -> None:
        """Tell the caller how much of this budget's work is done."""
        first, last = self._progress
        self._control.report(first + share_done * (last - first))


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
