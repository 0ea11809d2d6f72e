"""What a user can ask of the planner, and the handle that watches and stops it."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from patrol_adapt.model import limits
from patrol_adapt.model.errors import (
    InputError,
    require_chance,
    require_non_negative,
    require_positive,
)

DEFAULT_PLAN_BUDGET = 20.0  # s
DEFAULT_ADAPT_BUDGET = 2.0  # s
DEFAULT_NOTICE_BUDGET = 10.0  # s
DEFAULT_LIKELY_BUDGET = 60.0  # s


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None lets the planner choose."""

    memory: int | None = None  # most elements at one waypoint
    time_budget: float | None = None  # s on the wall clock; `steps` alone sets no time limit
    steps: int | None = None  # work, in steps for each run; with a seed alone, runs repeat exactly
    seed: int | None = None
    threads: int | None = None  # all cores by default
    kappa: float | None = None
    kappa_tolerance: float = 0.002  # peak exposure traded for a quicker switch, share of top cost
    max_switch_time: float | None = None  # s; limit on the expected time until the coin falls
    bridge: bool = True
    min_gain: float = 0.005  # for which the plan in use is replaced, share of top cost

    def __post_init__(self) -> None:
        if self.memory is not None and not 1 <= self.memory <= limits.MAX_MEMORY:
            raise InputError(f"memory must be in 1..{limits.MAX_MEMORY}, not {self.memory}")
        for name, check in (
            ("time_budget", require_positive),
            ("steps", require_non_negative),
            ("seed", require_non_negative),
            ("threads", require_positive),
            ("kappa", require_chance),
            ("kappa_tolerance", require_non_negative),
            ("min_gain", require_non_negative),
            ("max_switch_time", require_positive),
        ):
            if getattr(self, name) is not None:
                check(getattr(self, name), name)


class Control:
    """Lets another thread cancel planning, which then returns the best it has so far."""

    # Seconds that budgets count. With None, they count a usual computer's work, and so repeat.
    clock: Callable[[], float] | None = time.monotonic
    wants_more_time = False  # a search was still gaining clearly when its work ran out

    def __init__(self, on_progress: Callable[[float], None] | None = None) -> None:
        """`on_progress` gets the share of the work that is done, from the planning thread."""
        self._on_progress = on_progress
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def report(self, share_done: float) -> None:
        if self._on_progress:
            self._on_progress(share_done)
