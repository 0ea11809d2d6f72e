"""A strategy optimised for the peak exposure of the switch to it."""

import math

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.moves import Moves
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning import race
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.ground import Ground
from patrol_adapt.planning.layout import Layout
from patrol_adapt.planning.memory import covering
from patrol_adapt.planning.race import Cooling, Race

_COOLING = Cooling((0.3, 0.02), (0.01, 0.0005), noise=0.1)
_LEADS_PER_STEP = 20  # a step looks at so many evenly spaced leads, from a random first one
_LEADS_PER_CHECK = 64
_REVIVED = 0.003


def find_bridge(
    ground: Ground, old_site: Site, start: Strategy, good_enough: float, budget: Budget
) -> Strategy | None:
    """For a switch at once, beginning from `start`. None if the old strategy never comes here."""
    core, rng = ground.core, budget.rng
    start_rows = ground.corridors.contract(start.rows)
    layout = Layout(
        core,
        covering(dict.fromkeys(core.index, 1), [*ground.old_rows, *start_rows]),
        exact_ticks=True,
    )
    old = _old_moves(ground, old_site, layout)
    if not len(old):
        return None
    openings = np.unique(np.stack([old.destinations, old.ticks]), axis=1)
    chain = old.chain(len(layout.states), layout.horizon, layout.waypoints)
    past = _kernels.Past(chain, old.chances, openings[0], openings[1])

    def leads(count: int, first: int = 0) -> list[int]:
        stride = math.ceil(max(1, layout.horizon) / count)
        return list(range(max(1, layout.horizon) - first % stride, 0, -stride))[::-1]

    contest = Race(
        layout,
        layout.objective(budget.threads, past),
        good_enough / (core.highest_cost or 1),
        leads(_LEADS_PER_CHECK),
        lambda: leads(_LEADS_PER_STEP, int(rng.integers(2**31))),
    )
    logits = np.concatenate(
        [
            race.warm_logits(layout.chances(rows), [_REVIVED], 0.0, rng)
            for rows in (start_rows, ground.old_rows)
        ]
    )
    result = contest.run(logits, _COOLING, budget)
    entries = np.isin(np.arange(len(layout.states)), old.destinations)
    return ground.strategy(layout.rows(result.chances, entries))


def _old_moves(ground: Ground, old_site: Site, layout: Layout) -> Moves:
    """The old strategy with its old times. Moves that leave the layout are left out."""
    if old_site.tick != ground.site.tick or old_site.index.keys() != ground.site.index.keys():
        old_site = ground.site  # the final figures use the true one
    moves = layout.numbered(ground.old_rows, ground.corridors.contracted(old_site))
    if len(moves):
        moves = moves[np.isin(moves.destinations, moves.origins)]
    totals = np.bincount(moves.origins, moves.chances)
    return Moves(
        moves.origins, moves.destinations, moves.ticks, moves.chances / totals[moves.origins]
    )
