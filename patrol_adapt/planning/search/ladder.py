"""One robot's search: splice, the moves in use, all moves, more memory, a fresh start."""

import math
from collections.abc import Iterator

from patrol_adapt.evaluation.covered_targets import without_covered_targets
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.problem.elements import folded
from patrol_adapt.planning.problem.layout import with_likely_moves
from patrol_adapt.planning.problem.reduced_site import ReducedSite
from patrol_adapt.planning.problem.splice import spliced
from patrol_adapt.planning.problem.swept import in_longest_ticks
from patrol_adapt.planning.search.best_so_far import BestSoFar, Found
from patrol_adapt.planning.search.finishing import finish
from patrol_adapt.planning.search.fresh_starts import FreshStarts, opened
from patrol_adapt.planning.search.state_splitting import merged, split
from patrol_adapt.planning.tuning import TUNING


def climb(
    reduced: ReducedSite, exposure_before: float, budget: Budget, *, visits_all: bool = True
) -> Iterator[Strategy]:
    """The old strategy mended, if there is one, and then the best of all.

    Unless `visits_all`, a target may be left out for any gain, as when others guard it.
    """
    best = BestSoFar(in_longest_ticks(without_covered_targets(reduced.core)))
    start = spliced(reduced.core, reduced.old_rows)
    most, side = budget.settings.memory, TUNING.side_share
    line = best.consider(folded(start, most) if most else start, budget) if start else None

    mended: Rows = {}
    if line and not best.is_unbeatable:
        damage = line.peak - exposure_before / (best.site.highest_cost or 1)
        line, mended = _mended(best, line, damage, budget), best.found.rows
    was_random = any(len(row) > 1 for row in start.values())
    if not (budget.is_spent and was_random):  # a broken loop is best mended by another
        fresh, climbing = FreshStarts(best, budget.take(side)), budget.take(1 - side)
        while not best.is_unbeatable and (line := line or fresh.next(climbing)):
            _grow(best, line, climbing)
            line = None
    # Of a fleet's many searches, the last one speaks.
    budget.control.wants_more_time = not best.is_unbeatable and best.last_gain > TUNING.visit_price
    finish(best, budget, visits_all=visits_all)

    if mended and mended != best.found.rows:
        yield reduced.strategy(mended)
    yield reduced.strategy(best.found.rows)


def _mended(best: BestSoFar, line: Found, damage: float, budget: Budget) -> Found:
    """It stays the closer to the old strategy, the less that was damaged.

    Heavy damage is worth being late for.
    """
    heat = max(TUNING.warm * min(damage / TUNING.heavy_damage, 1), TUNING.gentle)
    likely = with_likely_moves(best.site, line.rows)
    line = _better(line, best.run(likely, heat, budget, length=0.5, is_urgent=heat == TUNING.warm))
    if not best.is_unbeatable and (rows := opened(best.site, line.rows, budget)):
        line = _better(line, best.run(rows, heat, budget, length=0.5))
    return line


def _grow(best: BestSoFar, line: Found, budget: Budget) -> None:
    """Rounds that merge and split states, until they stall. Every other stall opens all moves."""
    most, stalls = budget.settings.memory or TUNING.most_elements, 0
    while stalls < TUNING.patience and not (best.is_unbeatable or budget.is_spent):
        lean = merged(line.rows, TUNING.alike)
        rows = split(lean, math.ceil(TUNING.growth * len(lean)), most, budget.rng)
        rows = (stalls % 2 and opened(best.site, rows, budget)) or with_likely_moves(
            best.site, rows
        )
        found = best.run(
            rows, TUNING.warm * (1 + stalls / TUNING.patience), budget, rounds=TUNING.patience
        )
        if found is None:
            return
        if found.peak < line.peak - TUNING.progress:
            line, stalls = found, 0
        else:  # the new states would slow the next rounds for nothing
            stalls += 1


def _better(line: Found, found: Found | None) -> Found:
    return found if found and found.peak < line.peak else line
