"""A strategy optimised for the peak exposure of the switch to it."""

import math
from dataclasses import replace

import numpy as np

from patrol_adapt.evaluation.moves import Moves
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning import annealing_run
from patrol_adapt.planning.annealing_run import AnnealingRun
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.layers import Layers
from patrol_adapt.planning.layout import Layout
from patrol_adapt.planning.memory import crossing_seconds, is_affordable
from patrol_adapt.planning.reduced_site import ReducedSite

_REVIVED = 1e-3  # a large site leaves too few steps to recover from a rougher start
# The widths of the layers, and the steps that the rich ones must leave time for.
_RICH, _LEAN = (1, 2, 1), (1, 1)
_RICH_STEPS = 400
_LEADS_STEPS = 4000  # that would fit in the time, if a step had only its leads to sweep
# Of the top cost. The closed class stays this far below the peak, as leaving it opens a hole too.
_MARGIN = 0.005
_KEPT_LEAD = 0.8  # it also keeps most of its lead, since robots run it for an attack time or more
_ABSENT = 1e-9  # the chance of a move that is not made
_FEWEST_LEADS = 6
_LEADS_PER_CHECK = 64
_UNTIMED_SECONDS = 2.0  # of one core


def find_bridge(
    reduced: ReducedSite,
    old_site: Site,
    start: Strategy,
    good_enough: float,
    budget: Budget,
    lead: float = 0.0,
) -> Strategy | None:
    """For a switch at once, beginning from `start`. None if cancelled or there is no past.

    `lead` is how far the exposure of `start` lies below the peak that is good enough.
    """
    core, rng = reduced.core, budget.rng
    new_rows = reduced.corridors.contract(
        {state: start.rows[state] for state in sorted(start.home)}
    )
    seconds = _UNTIMED_SECONDS
    if budget.has_deadline:
        seconds = budget.seconds_left * budget.threads / budget.slowness
    layers = Layers(core, reduced.old_rows, new_rows, _RICH)
    is_rich = is_affordable(core, layers.memory, seconds / _RICH_STEPS)
    if not is_rich:
        layers = Layers(core, reduced.old_rows, new_rows, _LEAN)
        if not is_affordable(core, layers.memory, math.inf):
            return None
    layout = layers.layout()
    if old_site.tick != reduced.site.tick or old_site.index.keys() != reduced.site.index.keys():
        old_site = reduced.site  # the final figures use the true one
    old_core = reduced.corridors.contracted(old_site)
    old = _old_moves(old_core, layout, layers.old_rows())
    if not len(old):
        return None
    margin = max(_MARGIN, _KEPT_LEAD * lead / (core.highest_cost or 1))
    in_transit = layers.is_in_transit(layout)
    # A few steps would only spoil the closed class, so it then stays as it is.
    movable = in_transit | is_rich
    margins = np.where(movable & ~in_transit, margin, 0.0)
    objective = layout.objective(
        budget.threads, layout.past(old, old_core), margins, is_lone_trial=budget.has_deadline
    )

    # A step looks at evenly spaced leads from a random first one: all of them, if it can.
    horizon = max(1, layout.horizon)
    all_leads = crossing_seconds(core, len(old), len(reduced.old_rows))
    affordable = int(horizon * seconds / _LEADS_STEPS / all_leads)
    step_stride = math.ceil(horizon / max(_FEWEST_LEADS, affordable))
    check_stride = min(step_stride, math.ceil(horizon / _LEADS_PER_CHECK))
    annealing = AnnealingRun(
        layout,
        objective,
        good_enough / (core.highest_cost or 1),
        range(horizon, 0, -check_stride)[::-1],
        lambda: range(horizon - int(rng.integers(step_stride)), 0, -step_stride)[::-1],
        movable=movable,
    )
    guess = layers.first_guess(layout)
    logits = annealing_run.warm_logits(guess, [_REVIVED], 0.0, rng)
    logits = np.where(movable[layout.moves.origins], logits, np.log(guess + _ABSENT))
    result = annealing.run(logits, annealing_run.MEND, budget)
    if budget.is_cancelled:
        return None
    entries = np.isin(np.arange(len(layout.states)), old.destinations)
    return reduced.strategy(layers.for_robots(layout.rows(result.chances, entries)))


def _old_moves(old_core: Site, layout: Layout, rows: Rows) -> Moves:
    """The old strategy with its old times. Moves that leave the layout are left out."""
    moves = layout.numbered(rows, old_core)
    moves = moves[np.isin(moves.destinations, moves.origins)]
    totals = np.bincount(moves.origins, moves.chances)
    return replace(moves, chances=moves.chances / totals[moves.origins])
