"""Optimises the chances of a bridge for the peak exposure of the switch to it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.moves import Indices, Moves
from patrol_adapt.model.site import Site
from patrol_adapt.planning.annealing_run import AnnealingRun, Cooling, warm_logits
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.layers import Layers, leaked
from patrol_adapt.planning.layout import Chances, Layout, Spell
from patrol_adapt.planning.memory import LEADS_PER_STEP
from patrol_adapt.planning.retuning import BOLD
from patrol_adapt.planning.timelines import CoreSpell

FEWEST_STEPS = 25  # are taken however late it is, unless the bridge is rough
_REVIVED = 1e-3  # a large site leaves too few steps to recover from a rougher start
_COOLING = Cooling((0.25, 0.02), (0.02, 0.002), noise=0.0)
_MOST_LEAK = 0.5
# Of the top cost. The closed class stays this far below the peak, as leaving it opens a hole too.
_MARGIN = 0.005
_KEPT_LEAD = 0.8  # it also keeps most of its lead, since robots run it for an attack time or more
_ABSENT = 1e-9  # the chance of a move that is not made
_LEADS_PER_CHECK = 64


@dataclass(frozen=True)
class BridgeSearch:
    layers: Layers
    layout: Layout
    pasts: Sequence[Sequence[CoreSpell]]  # the timelines that the robot may have gone through
    keeps_class: bool
    coarsening: float = 0.0  # of the ticks, for a rough search on few moves

    def run(
        self, guess: Chances, good_enough: float, lead: float, budget: Budget
    ) -> Chances | None:
        """`lead` is how far the guess's exposure lies below `good_enough`. None without a past."""
        layers, layout, top = self.layers, self.layout, self.layout.site.highest_cost or 1
        leak = chance_per_move(layout.site, layout.horizon)  # so a layer lasts one attack at most
        if self.coarsening:
            layout = layout.coarsened(min(self.coarsening, layout.coarsest_factor))
        spells = [
            [
                Spell(_old_moves(s.core, layout, layers.old_rows(s.rows)), s.core, s.ended)
                for s in timeline
            ]
            for timeline in self.pasts
        ]
        if not all(len(spell.moves) for timeline in spells for spell in timeline):
            return None
        in_transit = layers.is_in_transit(layout)
        movable = in_transit | (not self.keeps_class)
        margins = np.where(movable & ~in_transit, max(_MARGIN, _KEPT_LEAD * lead / top), 0.0)
        objective = _Leaking(
            layout.objective(
                budget.threads, layout.pasts(spells), margins, is_lone_trial=budget.has_deadline
            ),
            layers.onward_moves(layout),
            leak,
        )
        annealing = AnnealingRun(
            layout,
            cast(Any, objective),
            good_enough / top,
            *_leads(layout, spells[0], budget.rng),
            movable=movable,
        )
        is_free = movable[layout.moves.origins]
        if self.coarsening:
            result = BOLD.run(annealing, guess, budget)
        else:
            logits = warm_logits(guess, [_REVIVED], 0.0, budget.rng)
            logits = np.where(is_free, logits, np.log(guess + _ABSENT))
            result = annealing.run(logits, _COOLING, budget, FEWEST_STEPS)
        return np.where(is_free, objective.real(result.chances), guess)


def chance_per_move(site: Site, ticks: float) -> float:
    """Of an event that is to come after so many ticks, on average."""
    move = float(np.mean(list(site.open_ticks.values())))
    return min(_MOST_LEAK, move / max(1, ticks))


@dataclass(frozen=True)
class _Leaking:
    """An objective for robots that go on to the next layer with at least some chance.

    Left alone, the optimiser would often keep them in the old states for hours.
    """

    objective: _kernels.Objective
    onward_moves: Indices
    share: float

    def real(self, chances: Chances) -> Chances:
        return leaked(chances, self.onward_moves, self.share)

    def peaks(self, chances: Chances, leads: Sequence[int]) -> Chances:
        return self.objective.peaks(self.real(chances), leads)

    def soft_peaks(
        self, chances: Chances, temperature: float, threshold: float, leads: Sequence[int]
    ) -> tuple[Chances, Chances]:
        peaks, gradients = self.objective.soft_peaks(
            self.real(chances), temperature, threshold, leads
        )
        return peaks, (1 - self.share) * gradients + self.share * gradients[:, self.onward_moves]


def _leads(
    layout: Layout, timeline: Sequence[Spell], rng: np.random.Generator
) -> tuple[Sequence[int], Callable[[], Sequence[int]]]:
    """Those to check, and a draw of those to step on. Short spells count in both."""
    horizon = max(1, layout.horizon)
    stride = math.ceil(horizon / LEADS_PER_STEP)
    turns = {ended for ended in layout.ends(timeline) if 0 < ended <= horizon}
    return (
        sorted({*range(horizon, 0, -math.ceil(horizon / _LEADS_PER_CHECK)), *turns}),
        lambda: sorted({*range(horizon - int(rng.integers(stride)), 0, -stride), *turns}),
    )


def _old_moves(old_core: Site, layout: Layout, rows: Rows) -> Moves:
    """The old strategy with its old times. Moves that leave the layout are left out."""
    moves = layout.numbered(rows, old_core)
    while not (goes_on := np.isin(moves.destinations, moves.origins)).all():
        moves = moves[goes_on]
    totals = np.bincount(moves.origins, moves.chances)
    return replace(moves, chances=moves.chances / totals[moves.origins])
