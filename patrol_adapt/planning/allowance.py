"""Which kinds of work on a change fit into its time, and how that time is shared."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from patrol_adapt.model.history import Recent
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.bridge import Kind, is_time_for
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.memory import evaluation_seconds

# What each kind of work needs, in evaluations of the old strategies.
_EXACT_FIGURES = 15
_SECOND_STAGE = 18  # with its figures, after a bridge
_TO_FINISH = 3
_TO_FINISH_GRADUALLY = 8
_TO_ASSESS = 150  # with fewer, the figures would be bounds too loose to choose a bridge by
_TO_ASSESS_FLEET = 20  # its figures are bounds anyway, and only they show a need to hand over
_SEQUENCE_FACTOR = 4  # on that, for a second answer
_TO_MEND = 600
_TO_EXPLORE = 600
# The warm start gets this long, within these shares of the budget.
_MENDING_SECONDS = 0.05
_MENDING_SHARES = 0.15, 0.5
_MOST_LAYERS = 3.8  # states per state of the closed class; a lone bridge has about 3


@dataclass(frozen=True)
class Allowance:
    """Judged by the old strategies' size. A verdict stands once given, as the time runs down."""

    site: Site
    old: Fleet
    robots: Sequence[str]
    budget: Budget
    recent: Recent
    is_provisional: bool

    def leave_time_for_figures(self) -> None:
        evaluations = _EXACT_FIGURES + _SECOND_STAGE * self.budget.settings.bridge
        seconds = evaluations * self._evaluation_seconds
        self.budget.reserve(min(seconds, self.budget.seconds_left / 2))

    @cached_property
    def _evaluation_seconds(self) -> float:
        return evaluation_seconds(self.site, self.old) * self.budget.slowness

    @cached_property
    def _evaluations(self) -> float:
        """That would fit into the time, but at least one."""
        seconds = self._evaluation_seconds
        return max(1.0, self.budget.seconds_left / seconds) if seconds else np.inf

    @property
    def _to_assess(self) -> int:
        if len({*self.robots, *self.old}) > 1:
            return _TO_ASSESS_FLEET * (_SEQUENCE_FACTOR if self.recent.delay else 1)
        # Attacks begin in each phase, and run on through the later ones.
        phases = max(map(len, self.recent.histories.values()), default=1)
        return _TO_ASSESS * phases**2

    @cached_property
    def assesses(self) -> bool:
        return self.retunes or self._evaluations >= self._to_assess

    @cached_property
    def is_crowded(self) -> bool:
        """Whether quick changes have piled up layers that a robot may still be in."""
        entered = sum(len(own.entered) for own in self.old.values())
        lasting = sum(len(own.home) for own in self.old.values())
        return entered > _MOST_LAYERS * lasting and bool(self.recent.unsettled)

    @cached_property
    def retunes(self) -> bool:
        """Whether to change the chances alone, and add no layers."""
        wanted = self.is_provisional or self.is_crowded
        return wanted and self.is_time_for(Kind.IN_PLACE)

    @cached_property
    def bridges(self) -> bool:
        return self.retunes or (not self.is_provisional and self.is_time_for(Kind.WAY_IN))

    def is_time_for(self, kind: Kind) -> bool:
        return is_time_for(kind, self.site, self.old, copy(self.budget).take(0.4))

    def mending_share(self) -> float:
        """The warm start gets all that the switch cannot put to use."""
        budget, (least, most) = self.budget, _MENDING_SHARES
        if not self.bridges:
            return self._share_without(self._to_assess)
        seconds, steps = _MENDING_SECONDS, _TO_MEND / budget.threads
        return min(max(least, seconds / budget.whole_seconds, steps / self._evaluations), most)

    @property
    def has_time_to_explore(self) -> bool:
        return self._evaluations >= _TO_EXPLORE

    def share_before_finishing(self) -> float:
        """For the warm start of an answer that is not assessed. A later one has a bridge to add."""
        return self._share_without(_TO_FINISH if self.is_provisional else _TO_FINISH_GRADUALLY)

    def _share_without(self, evaluations: float) -> float:
        """Of the time, that leaves enough for so many, but half or more."""
        return max(_MENDING_SHARES[1], 1 - evaluations / self._evaluations)
