"""Ends a cancelled job at once, since a change waits for its thread and for the cores."""

from collections.abc import Callable
from typing import TypeVar

from patrol_adapt.evaluation import _kernels
from patrol_adapt.planning.settings import Control

Result = TypeVar("Result")


class JobControl(Control):
    """For work whose result is of no use once it is cancelled."""

    def __init__(self) -> None:
        super().__init__()
        self._interrupt = _kernels.Interrupt()

    def cancel(self) -> None:
        super().cancel()
        self._interrupt.trigger()

    def run(self, work: Callable[[Control], Result]) -> Result:
        """On the job's thread. After `cancel`, the evaluator raises CancelledError in mid-step."""
        _kernels.heed(self._interrupt)
        try:
            return work(self)
        finally:
            _kernels.heed(None)
