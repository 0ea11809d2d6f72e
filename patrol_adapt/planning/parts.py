"""Lets one kind of planning call another on a share of its budget."""

from dataclasses import replace

from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.settings import Control, Settings

_LEAST_SECONDS = 0.01  # a budget must be above 0


class _PartControl(Control):
    def __init__(self, budget: Budget) -> None:
        super().__init__(budget.report)
        self._budget, self.clock = budget, budget.clock

    @property
    def cancelled(self) -> bool:
        return self._budget.is_cancelled


def part_of(share: Budget) -> tuple[Settings, Control]:
    """What makes a call keep to this share, report into it and be cancelled with it."""
    seconds = max(_LEAST_SECONDS, share.seconds_left) if share.has_deadline else None
    return replace(share.settings, time_budget=seconds), _PartControl(share)
