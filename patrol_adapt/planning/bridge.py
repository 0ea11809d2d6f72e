"""A strategy optimised for the peak exposure of the switch to it.

Where time allows, it has two layers of memory. The first holds the old strategy's states and meets
the attacks under way. It leaks into the second, which starts as the new strategy and is the closed
class. One layer would have to do both jobs with the same rows.
"""

import math
from dataclasses import replace

import numpy as np

from patrol_adapt.evaluation.moves import Moves, Reals
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Row, State, Strategy
from patrol_adapt.planning import race
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.ground import Ground
from patrol_adapt.planning.layout import Layout
from patrol_adapt.planning.memory import (
    MOST_BY_DEFAULT,
    Memory,
    covering,
    crossing_seconds,
    step_seconds,
)
from patrol_adapt.planning.race import Cooling, Race

_COOLING = Cooling((0.3, 0.02), (0.01, 0.0005), noise=0.1)
_REVIVED = 0.015
_LEAKS = 0.5, 0.85  # by trial: the first chance of going on to the second layer at each move
_WANTED_STEPS = 150  # that the layers, and then the leads, must leave time for
_FEWEST_LEADS = 6
_LEADS_PER_CHECK = 64
_UNTIMED_SECONDS = 1.0


def find_bridge(
    ground: Ground, old_site: Site, start: Strategy, good_enough: float, budget: Budget
) -> Strategy | None:
    """For a switch at once, beginning from `start`. None if cancelled or there is no past."""
    core, rng = ground.core, budget.rng
    new_rows = ground.corridors.contract({state: start.rows[state] for state in sorted(start.home)})
    memory = covering(dict.fromkeys(core.index, 1), [*ground.old_rows, *new_rows])
    per_step = (budget.seconds_left if budget.has_deadline else _UNTIMED_SECONDS) / _WANTED_STEPS
    layout, starts = _plain_or_layered(core, memory, ground.old_rows, new_rows, per_step)
    old = _old_moves(ground, old_site, layout)
    if not len(old):
        return None
    past = layout.past(old)

    # A step looks at evenly spaced leads from a random first one: all of them, if it can.
    horizon = max(1, layout.horizon)
    affordable = int(horizon * per_step / crossing_seconds(core, len(old), len(ground.old_rows)))
    step_stride = math.ceil(horizon / max(_FEWEST_LEADS, affordable))
    check_stride = min(step_stride, math.ceil(horizon / _LEADS_PER_CHECK))
    contest = Race(
        layout,
        layout.objective(budget.threads, past),
        good_enough / (core.highest_cost or 1),
        range(horizon, 0, -check_stride)[::-1],
        lambda: range(horizon - int(rng.integers(step_stride)), 0, -step_stride)[::-1],
    )
    logits: Reals = np.concatenate(
        [
            race.warm_logits(layout.chances(rows), [_REVIVED], 0.0, rng)
            for rows in (starts[: budget.threads] if budget.has_deadline else starts)
        ]
    )
    result = contest.run(logits, _COOLING, budget)
    if budget.is_cancelled:
        return None
    entries = np.isin(np.arange(len(layout.states)), old.destinations)
    return ground.strategy(layout.rows(result.chances, entries))


def _plain_or_layered(
    core: Site, memory: Memory, old: Rows, new: Rows, seconds_per_step: float
) -> tuple[Layout, list[Rows]]:
    """The layout, and the rows that each trial starts from."""
    doubled = {name: 2 * size for name, size in memory.items()}
    too_slow = step_seconds(core, doubled) > seconds_per_step
    if too_slow or max(memory.values()) > MOST_BY_DEFAULT:
        return Layout(core, memory, exact_ticks=True), [new, old]

    def lifted(row: Row, share: float) -> Row:
        return {State(w, k + memory[w]): share * p for (w, k), p in row.items() if w in memory}

    plain = Layout(core, memory)
    everywhere = np.ones(len(plain.states), dtype=bool)
    old, new = (plain.rows(plain.chances(rows), everywhere) for rows in (old, new))
    second = {State(w, k + memory[w]): lifted(row, 1.0) for (w, k), row in new.items()}
    starts: list[Rows] = []
    for leak in _LEAKS:
        staying = {s: {to: (1 - leak) * p for to, p in row.items()} for s, row in old.items()}
        first = {state: {**row, **lifted(new[state], leak)} for state, row in staying.items()}
        starts.append({**first, **second})
    return Layout(core, doubled, exact_ticks=True, second_layer=memory), starts


def _old_moves(ground: Ground, old_site: Site, layout: Layout) -> Moves:
    """The old strategy with its old times. Moves that leave the layout are left out."""
    if old_site.tick != ground.site.tick or old_site.index.keys() != ground.site.index.keys():
        old_site = ground.site  # the final figures use the true one
    moves = layout.numbered(ground.old_rows, ground.corridors.contracted(old_site))
    moves = moves[np.isin(moves.destinations, moves.origins)]
    totals = np.bincount(moves.origins, moves.chances)
    return replace(moves, chances=moves.chances / totals[moves.origins])
