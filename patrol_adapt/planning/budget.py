"""How much work is left, and how it is shared out. Only here do seconds turn into work."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from patrol_adapt.evaluation.misses import LANES
from patrol_adapt.evaluation.switch import PATIENT_EFFORT
from patrol_adapt.model.site import Site
from patrol_adapt.planning.settings import Control, Settings
from patrol_adapt.planning.tuning import TUNING

Item = TypeVar("Item")

_ASSUMED_SECONDS = 0.02  # that the assumed speed counts for, beside the measured one


def sweep_work(site: Site, *, moves: int, states: int) -> float:
    """Of one step for so many moves and states, without the overhead."""
    horizon = max(map(site.attack_ticks, site.targets))
    return (moves + TUNING.state_work * states) * horizon * math.ceil(len(site.targets) / LANES)


def plain_step_work(site: Site) -> float:
    """Of a step for a robot that remembers only which way it came."""
    entries = Counter(to for _, to in site.open_ticks)
    turns = sum(count * len(site.exits[name]) for name, count in entries.items())
    return TUNING.step_overhead + sweep_work(site, moves=turns, states=len(site.open_ticks))


@dataclass
class _Meter:
    """Shared by a budget and its parts."""

    timed_work: float
    timed_seconds: float
    spent: float = 0.0


class Budget:
    """An amount of work. With a clock, it is what this computer gets done by the deadline."""

    def __init__(
        self, site: Site, settings: Settings, control: Control | None, default_seconds: float
    ) -> None:
        self.settings = settings
        self.control = control or Control()
        self.rng = np.random.default_rng(settings.seed)
        self.threads = settings.threads or usable_cores()
        seconds = settings.time_budget or (default_seconds if settings.steps is None else math.inf)
        self._has_time_limit = math.isfinite(seconds)
        self._clock = self.control.clock if self._has_time_limit else None
        # How targets are shared among threads changes the rounding, so counted work leaves it.
        self.blocks = self.threads if self._clock else 1
        speed = TUNING.work_per_second * self.blocks
        self._meter = _Meter(speed * _ASSUMED_SECONDS, _ASSUMED_SECONDS)
        self._deadline = self._now() + seconds if self._clock else math.inf
        self._end = math.inf if self._clock else seconds * speed
        if settings.steps is not None:
            asked = settings.steps * TUNING.runs_per_search * plain_step_work(site)
            self._end = min(self._end, asked)
        self.whole = self.left  # of the job that this is a part of
        self._progress = 0.0, 1.0  # this budget's stretch of the whole job

    @property
    def left(self) -> float:
        if self.control.cancelled:
            return 0.0
        meter = self._meter
        in_time = (self._deadline - self._now()) * meter.timed_work / meter.timed_seconds
        return max(0.0, min(self._end - meter.spent, in_time))

    @property
    def is_spent(self) -> bool:
        return self.left == 0

    @property
    def effort_for_figures(self) -> float:
        """Their share of what is left. Without a time limit, they are exact."""
        return TUNING.figures_share * self.left if self._has_time_limit else PATIENT_EFFORT

    def spend(self, work: float = 0.0, *, items: float = 0.0) -> None:
        """`items` are moves, or the like, that Python has handled."""
        self._meter.spent += work + items * TUNING.item_overhead

    @contextmanager
    def spending(self, work: float) -> Iterator[None]:
        """For work whose size is well known, and so tells this computer's speed."""
        began = self._now()
        yield
        self.spend(work)
        if self._clock:
            self._meter.timed_work += work
            self._meter.timed_seconds += self._now() - began

    def take(self, share: float, at_least: float = 0.0) -> "Budget":
        """A share of what is left, or that much work if it is more. What it leaves stays here."""
        share = min(1.0, max(share, at_least / (self.left or math.inf)))
        part, now, spent = copy(self), self._now(), self._meter.spent
        part._deadline = _part_way(now, self._deadline, share)
        part._end = _part_way(spent, self._end, share)
        first, last = self._progress
        middle = _part_way(first, last, share)
        part._progress, self._progress = (first, middle), (middle, last)
        return part

    def up_to(self, work: float) -> "Budget":
        """It ends with that work, also where this computer proves quicker than was thought."""
        deadline, end = self._deadline, min(self._end, self._meter.spent + work)
        part = self.take(0.0, at_least=work)
        part._deadline, part._end = deadline, end
        return part

    def at_least(self, work: float) -> "Budget":
        """All that is left, or that much work beyond it, for what is worth being late for."""
        is_short, part = self.left < work, self.take(1.0)
        if is_short:
            part._deadline, part._end = math.inf, self._meter.spent + work
        return part

    def shared_among(self, items: Sequence[Item]) -> Iterator[tuple[Item, "Budget"]]:
        """Each item with an even share of what is left when its turn comes."""
        for number, item in enumerate(items):
            yield item, self.take(1 / (len(items) - number))

    def report(self, share_done: float) -> None:
        """Tell the caller how much of this budget's work is done."""
        self.control.report(_part_way(*self._progress, share_done))

    def _now(self) -> float:
        return self._clock() if self._clock else 0.0


def _part_way(start: float, end: float, share: float) -> float:
    return start + share * (end - start) if share else start


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
