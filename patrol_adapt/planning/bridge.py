"""A strategy optimised for the peak exposure of the switch to it."""

import enum
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.covered_targets import without_covered_targets
from patrol_adapt.evaluation.moves import Indices, Moves
from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning import annealing_run
from patrol_adapt.planning.annealing_run import AnnealingRun, Cooling
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.layers import Layers, leaked
from patrol_adapt.planning.layout import Chances, Layout, Spell
from patrol_adapt.planning.memory import (
    LEADS_PER_STEP,
    is_affordable,
    rough_step_seconds,
    switch_step_seconds,
)
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.retuning import BOLD
from patrol_adapt.planning.timelines import timelines

FEWEST_STEPS = 25  # are taken however late it is, unless the bridge is rough
_REVIVED = 1e-3  # a large site leaves too few steps to recover from a rougher start
_COOLING = Cooling((0.25, 0.02), (0.02, 0.002), noise=0.0)
# A way in that would get fewer is rough: on few moves, and on ticks long enough to get these.
_ROUGH_STEPS = 50
_THREE_LAYER_STEPS = 60  # that must fit into the time; otherwise there are two
_ATTACKS_IN_TRANSIT = 2.0  # longest attack times that a robot may take to the closed class
_MOST_LEAK = 0.5
# Of the top cost. The closed class stays this far below the peak, as leaving it opens a hole too.
_MARGIN = 0.005
_KEPT_LEAD = 0.8  # it also keeps most of its lead, since robots run it for an attack time or more
_ABSENT = 1e-9  # the chance of a move that is not made
_LEADS_PER_CHECK = 64


class Kind(enum.Enum):
    """What a bridge may change."""

    WAY_IN = enum.auto()  # the way from the old states into the new closed class
    WAY_AND_CLASS = enum.auto()  # that class too, so a further switch may be needed
    IN_PLACE = enum.auto()  # the chances alone, so a later answer finds the robot in known states


def find_bridge(
    reduced: ReducedSite,
    old_site: Site,
    start: Strategy,
    good_enough: float,
    budget: Budget,
    lead: float = 0.0,
    *,
    kind: Kind = Kind.WAY_AND_CLASS,
    phases: Sequence[Phase] = (),
    delay: float = 0.0,
) -> Strategy | None:
    """For a switch at once, beginning from `start`. None if cancelled or there is no past.

    `lead` is how far the exposure of `start` lies below the peak that is good enough. `phases` and
    `delay` are the robot's `Recent` past, if it was not simply settled in the old strategy.
    """
    pasts = timelines(reduced, phases or [Phase(0.0, old_site, reduced.old, settled=True)], delay)
    old, new = pasts[0][-1].rows, reduced.corridors.contract(start.home_rows)
    wanted = _ROUGH_STEPS * len(pasts)  # each timeline is swept
    is_rough = kind is Kind.WAY_IN and _steps(reduced.core, old, [new], budget) < wanted
    core = without_covered_targets(reduced.core) if is_rough else reduced.core
    layers = _layers(core, old, new, kind, budget)
    if not is_affordable(core, layers.memory, math.inf):
        return None
    layout = layers.layout(keeps_class=kind is Kind.WAY_IN)
    leak = _least_leak(layout)
    if is_rough:
        factor = wanted / max(_steps(core, old, [new], budget), 1.0)
        layout = layout.coarsened(min(max(factor, 1.0), layout.coarsest_factor))
    spells = [
        [
            Spell(_old_moves(s.core, layout, layers.old_rows(s.rows)), s.core, s.ended)
            for s in timeline
        ]
        for timeline in pasts
    ]
    if not all(len(spell.moves) for timeline in spells for spell in timeline):
        return None
    in_transit = layers.is_in_transit(layout)
    movable = in_transit | (kind is not Kind.WAY_IN)
    margin = max(_MARGIN, _KEPT_LEAD * lead / (core.highest_cost or 1))
    margins = np.where(movable & ~in_transit, margin, 0.0)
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
        good_enough / (core.highest_cost or 1),
        *_leads(layout, spells[0], budget.rng),
        movable=movable,
    )
    guess = layers.first_guess(layout)
    if is_rough:
        result = BOLD.run(annealing, guess, budget)
    else:
        logits = annealing_run.warm_logits(guess, [_REVIVED], 0.0, budget.rng)
        logits = np.where(movable[layout.moves.origins], logits, np.log(guess + _ABSENT))
        result = annealing.run(logits, _COOLING, budget, FEWEST_STEPS)
    if budget.is_cancelled:
        return None
    entries = np.isin(np.arange(len(layout.states)), [layout.number[s] for s in layers.old_rows()])
    chances = np.where(movable[layout.moves.origins], objective.real(result.chances), guess)
    return reduced.strategy(layers.for_robots(layout.rows(chances, entries)))


def is_time_for(kind: Kind, site: Site, old: Fleet, budget: Budget) -> bool:
    """Judged by the old strategies' size. A bridge in place may take the whole job's time again."""
    rows = [own.rows[state] for own in old.values() for state in own.home]
    if kind is Kind.WAY_IN:
        return FEWEST_STEPS * rough_step_seconds(site, rows, 2 * len(rows)) <= budget.core_seconds
    layers, steps, seconds = 3, _THREE_LAYER_STEPS, budget.core_seconds
    if kind is Kind.IN_PLACE:
        layers, steps = 1, FEWEST_STEPS
        seconds = budget.whole_seconds * budget.threads / budget.slowness
    return steps * switch_step_seconds(site, rows, layers * len(rows)) <= seconds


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


def _layers(core: Site, old: Rows, new: Rows, kind: Kind, budget: Budget) -> Layers:
    if kind is Kind.IN_PLACE:
        return Layers(core, {**old, **new}, {}, [1])
    layers = 3 if _steps(core, old, [new, new], budget) >= _THREE_LAYER_STEPS else 2
    return Layers(core, old, new, [1] * layers)


def _steps(core: Site, old: Rows, later_layers: Sequence[Rows], budget: Budget) -> float:
    """That fit into the time, on true ticks."""
    states = len(old) + sum(map(len, later_layers))
    return budget.core_seconds / switch_step_seconds(core, old.values(), states)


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


def _least_leak(layout: Layout) -> float:
    """The chance at each move that takes a robot through two layers in time, on average."""
    move = float(np.mean(list(layout.site.open_ticks.values())))
    return min(_MOST_LEAK, 2 * move / (_ATTACKS_IN_TRANSIT * max(1, layout.horizon)))


def _old_moves(old_core: Site, layout: Layout, rows: Rows) -> Moves:
    """The old strategy with its old times. Moves that leave the layout are left out."""
    moves = layout.numbered(rows, old_core)
    while not (goes_on := np.isin(moves.destinations, moves.origins)).all():
        moves = moves[goes_on]
    totals = np.bincount(moves.origins, moves.chances)
    return replace(moves, chances=moves.chances / totals[moves.origins])
