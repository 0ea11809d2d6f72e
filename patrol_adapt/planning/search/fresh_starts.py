"""Starts that owe nothing to an old strategy: fixed loops, turns, random ones and counted turns."""

from collections import Counter
from collections.abc import Iterator

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model import limits
from patrol_adapt.model.routes import loop_ticks
from patrol_adapt.model.site import Site
from patrol_adapt.planning.budget import Budget, sweep_work
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.problem.elements import elements_in, folded
from patrol_adapt.planning.problem.layout import Layout, with_every_move, with_likely_moves
from patrol_adapt.planning.problem.swept import horizon_of
from patrol_adapt.planning.search.best_so_far import BestSoFar, Found
from patrol_adapt.planning.search.counting import busiest_junctions, counting_rows, periods
from patrol_adapt.planning.search.timely_loop import timely_loop
from patrol_adapt.planning.search.tours import loop_rows, tour_of, turning_rows
from patrol_adapt.planning.tuning import TUNING


class FreshStarts:
    """Offers all that it finds to `best`."""

    def __init__(self, best: BestSoFar, budget: Budget) -> None:
        """Tries the fixed loops, since descent seldom finds a perfect one."""
        self._best, self._site, self._rng = best, best.site, budget.rng
        self._most = budget.settings.memory or TUNING.most_elements
        self._is_first = True
        self._has_demands = any(target.is_demand for target in best.site.targets)
        self._loop: list[str] = []
        if best.is_unbeatable:
            return
        self._loop = tour_of(best.site, [t.name for t in best.site.targets], budget.take(0.5))
        for loop in [self._loop, *self._timely_loops(budget)]:
            best.consider(folded(loop_rows(loop), budget.settings.memory or len(loop)), budget)

    def next(self, budget: Budget) -> Found | None:
        """The winner of a race. Only the first follows the tour. None if no run fits."""
        loop, self._is_first = self._loop if self._is_first else [], False
        turns = with_likely_moves(self._site, turning_rows(self._site, loop, self._most))
        starts = None if loop else self._random
        found = [self._best.run(turns, TUNING.cold, budget, starts=starts, length=1.0)]
        if not self._best.is_unbeatable and (rows := opened(self._site, turns, budget)):
            found.append(self._best.run(rows, TUNING.cold, budget, starts=self._random))
        if loop and self._has_demands:  # from a random start, descent is slow to meet them
            rows = with_likely_moves(self._site, self._best.found.rows)
            found += self._best.found, self._best.run(rows, TUNING.warm, budget)
        if loop:
            found += self._counted(budget.take(0.5))
        return min(filter(None, found), key=lambda each: each.peak, default=None)

    def _random(self, layout: Layout, trials: int) -> Reals:
        return self._rng.normal(scale=1.5, size=(trials, len(layout.moves)))

    def _timely_loops(self, budget: Budget) -> Iterator[list[str]]:
        """For all targets. Where visits are demanded, for those and ever more of the dearest."""
        site = self._site
        costs = sorted({t.cost for t in site.targets if not t.is_demand}, reverse=True)
        for least in costs if self._has_demands else [0.0]:
            targets = [target for target in site.targets if target.cost >= least]
            deadlines = set(map(site.attack_ticks, targets))
            if len(deadlines) == 1 or loop_ticks(site, self._loop) <= min(deadlines):
                continue
            timely = timely_loop(site, targets, self._loop, budget)
            if not timely or max(Counter(timely).values()) > limits.MAX_MEMORY:
                return
            yield timely

    def _counted(self, budget: Budget) -> list[Found]:
        """Tries each period in turn, while that protects at least half as well as the best."""
        best, junctions = self._best, busiest_junctions(self._site)
        peaks: dict[int, float] = {}
        found: list[Found] = []
        longest = budget.settings.memory or 2 * TUNING.most_elements
        for period in periods(peaks, self._most, longest) if junctions else ():
            if best.is_unbeatable or (found and 1 - found[-1].peak < 0.7 * (1 - best.found.peak)):
                break
            rows = counting_rows(self._site, junctions, period)
            latest = best.run(rows, TUNING.cold, budget, starts=self._random, length=1 / 3)
            if latest is None:
                break
            found.append(latest)
            peaks[period] = latest.peak
        return found


def opened(site: Site, rows: Rows, budget: Budget) -> Rows:
    """With every move, on the richest memory that leaves work for several runs. Empty if none."""
    used = elements_in(rows)
    for elements in range(budget.settings.memory or TUNING.most_elements * 2 // 3, 0, -1):
        memory = {name: max(elements, len(used[name])) for name in site.index}
        moves, states = sum(memory[a] * memory[b] for a, b in site.open_ticks), sum(memory.values())
        work = TUNING.rounds * TUNING.run_steps * sweep_work(site, moves=moves, states=states)
        fits = moves <= limits.MAX_MOVES and 8 * states * horizon_of(site) <= limits.MAX_TABLE_CELLS
        if fits and work <= budget.left:
            return with_every_move(site, rows, elements)
    return {}
