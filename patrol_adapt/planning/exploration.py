"""Looks for new strategies: tours, fresh starts, counted turns, and rounds that add memory."""

import math
from collections import Counter
from itertools import count

import numpy as np

from patrol_adapt.model import limits
from patrol_adapt.model.routes import loop_ticks
from patrol_adapt.planning import annealing_run
from patrol_adapt.planning.annealing_run import AnnealingRun, Result, cold_logits, warm_logits
from patrol_adapt.planning.best_so_far import GAIN, MOST_KEPT_ELEMENTS, BestSoFar
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.counting import busiest_junctions, counting, periods
from patrol_adapt.planning.layout import Layout, entering_as_in
from patrol_adapt.planning.memory import is_affordable
from patrol_adapt.planning.pacing import limited
from patrol_adapt.planning.state_splitting import merged, split
from patrol_adapt.planning.timely_loop import timely_loop
from patrol_adapt.planning.tours import loop_rows, tour_of, turning_rows

_MOST_ELEMENTS = 12  # at a waypoint; counting and splitting add few moves with them
_POOR = 0.95  # a peak above which a fresh start is better
_SMALL_SITE_STEPS = 12000  # a site that leaves fewer, on the memory of a tour, gets no cold starts
_CRAMPED_SITE_STEPS = 2000
_COLD_STEPS = 3000  # over all trials
_COUNTING_STEPS = 150
_PROBING_STEPS = 50
_PROMISING = 0.7  # share of the best protection that counting must reach to go on
_GROWTH = 0.35  # states that a round adds, as a share of those in use
_ALIKE = 0.12  # the summed differences between the chances of two states that merge
_OPEN_STEPS = 3000  # that the time must leave on a layout with every move
_CRAMPED_OPEN_STEPS = 800  # where full junctions leave little to split
_FEWEST_ROUNDS = 3
# Rounds' worth of steps for a large site's only start. Cooled in haste, it can end where no
# further memory helps.
_LONE_START = 3
_UNTIMED_ROUNDS = 2
_PATIENCE = 4  # rounds without progress, before a fresh start
_LAST_START = 0.4  # share of the time that a fresh start needs to catch up
_STALLED_REST = 0.2  # share of the time that goes to polishing, if the rounds find nothing new
_MOST_WARM_TRIALS = 4
_ROUNDS_PER_BATCH = 12  # a further trial must leave time for so many rounds
_FEWEST_ROUND_STEPS = 90
_FEWEST_TRUE_STEPS = 70  # that would fit into a round on true ticks
_FEWEST_SHAKEN_STEPS = 100  # on true ticks
# Chances that moves which were cut get back, by trial.
_NUDGED = (1e-3, 3e-3)
_GROWN = (3e-3, 1e-2)
_SHAKEN = (0.02, 0.003, 0.04, 0.01)


class Exploration:
    """Offers all that it finds to `best`."""

    def __init__(self, best: BestSoFar, budget: Budget) -> None:
        """Finds a tour, in a small share of the budget."""
        self._best, self._site, self._pacer = best, best.site, best.pacer
        self._most = best.most or _MOST_ELEMENTS
        targets = [target.name for target in best.site.targets]
        self._loop = tour_of(best.site, targets, budget.take(0.06))
        self._tour = loop_rows(self._loop)
        # With fewer elements than ways in, only a cold start finds out which ways can share one.
        self._is_cramped = max(Counter(to for _, to in best.site.open_ticks).values()) > self._most
        steps = _CRAMPED_SITE_STEPS if self._is_cramped else _SMALL_SITE_STEPS
        per_step = self._pacer.core_seconds(budget) / steps
        self._is_small = not budget.has_deadline or is_affordable(
            best.site, best.holding(self._tour), per_step
        )

    def start(self, old_rows: Rows, budget: Budget) -> None:
        """Races the old rows, fixed loops and fresh starts. It leaves most of the time."""
        best = self._best
        for rows in filter(None, (old_rows, self._tour, self._timely_rows(budget))):
            annealing = best.annealing(best.holding(rows, best.most))
            best.consider(annealing, annealing.layout.chances(rows))
        if not best.is_unbeatable and (self._is_small or best.peak >= _POOR):
            self._start_by_turns(self._loop, budget)
        if self._is_small and not best.is_over(budget):
            self._start_cold(budget.take(0.15))
        self._count_turns(budget.take(0.6))
        if self._is_small and self._is_cramped and budget.has_deadline:
            share = budget.take(0.25)
            while not best.is_over(share):
                self._start_cold(share)

    def grow(self, budget: Budget) -> None:
        """Rounds that merge and split states. On a small site, a stall leads to a fresh start."""
        best = self._best
        rows, peak, stalls = best.rows, best.peak, 0
        too_late, rest = (share * budget.seconds_left for share in (_LAST_START, _STALLED_REST))
        gained_at = 0
        for number in count():
            if best.is_over(budget) or (number == _UNTIMED_ROUNDS and not budget.has_deadline):
                return
            if self._is_small and number - gained_at >= _PATIENCE and budget.seconds_left < rest:
                return
            record = best.peak
            if self._is_small and stalls >= _PATIENCE and budget.seconds_left > too_late:
                peak = math.inf
                if budget.rng.random() < 0.5:
                    layout, result = self._start_cold(budget.take(0.2))
                else:
                    layout, result = self._start_by_turns([], budget)
            else:
                annealing, start = self._regrouped(rows, stalls, budget)
                layout = annealing.layout
                result = self._improve(annealing, start, budget, _FEWEST_ROUNDS - number, stalls)
            gained_at = number if best.peak < record - GAIN else gained_at
            stalls = 0 if result.peak < peak - GAIN else stalls + 1
            if not stalls:  # else the new states would slow the next rounds for nothing
                rows, peak = layout.rows(result.chances), result.peak

    def _regrouped(self, rows: Rows, stalls: int, budget: Budget) -> tuple[AnnealingRun, Rows]:
        """After every other stall, states may also be entered in new ways, if there is time."""
        best = self._best
        lean = merged(rows, _ALIKE)
        start = split(lean, math.ceil(_GROWTH * len(lean)), self._most, budget.rng)
        if not (
            is_affordable(self._site, best.holding(start), math.inf) and self._fits(start, budget)
        ):
            start = lean
        steps = _CRAMPED_OPEN_STEPS if self._is_cramped else _OPEN_STEPS
        per_step = self._pacer.core_seconds(budget) / steps
        if stalls % 2 and is_affordable(self._site, best.holding(start), per_step):
            return best.affordable_annealing(budget, steps, start), start
        return best.annealing(best.holding(start), entering_as_in(start)), start

    def _fits(self, rows: Rows, budget: Budget) -> bool:
        """Whether a run on these rows could end on true ticks. Coarse ones alone mislead it."""
        if self._is_small:
            return True
        layout = Layout(self._site, self._best.holding(rows), allows=entering_as_in(rows))
        return self._pacer.steps(layout, 1, budget) >= _FEWEST_TRUE_STEPS

    def _timely_rows(self, budget: Budget) -> Rows:
        site = self._site
        deadlines = set(map(site.attack_ticks, site.targets))
        if len(deadlines) == 1 or loop_ticks(site, self._loop) <= min(deadlines):
            return {}
        order = [name for name in dict.fromkeys(self._loop) if site.waypoint(name).is_target]
        timely = timely_loop(site, order, budget.take(0.05))
        if not timely or max(Counter(timely).values()) > limits.MAX_MEMORY:
            return {}
        return loop_rows(timely)

    def _start_by_turns(self, loop: list[str], budget: Budget) -> tuple[Layout, Result]:
        """On the least memory that keeps a direction. Without a loop, from a random walk."""
        rows = turning_rows(self._site, loop, self._most)
        if not is_affordable(self._site, self._best.holding(rows), math.inf):
            rows = turning_rows(self._site, loop, 1)
        annealing = self._best.annealing(self._best.holding(rows), entering_as_in(rows))
        layout, rng = annealing.layout, budget.rng
        length = 1 if self._is_small else _LONE_START
        trials, share = self._round(layout, budget, _FEWEST_ROUNDS + 1, length)
        logits = warm_logits(layout.chances(rows), [_GROWN[0]] * trials, 0.0, rng)
        shaken = logits[1:] if loop else logits
        shaken += rng.normal(size=shaken.shape)
        return layout, self._best.insist(annealing, logits, annealing_run.FROM_TOUR, share)

    def _start_cold(self, budget: Budget) -> tuple[Layout, Result]:
        """A batch of random starts on little memory, and some from the tour."""
        annealing = self._best.affordable_annealing(budget, _COLD_STEPS, self._tour)
        layout, rng = annealing.layout, budget.rng
        trials = self._pacer.batch(layout, budget, rounds=1)
        logits = cold_logits(layout, trials, rng)
        toured = [_SHAKEN[-1]] * ((trials + 2) // 4)
        logits[: len(toured)] = warm_logits(layout.chances(self._tour), toured, 0.1, rng)
        share = self._pacer.round(layout, trials, budget)
        return layout, self._best.run(annealing, logits, annealing_run.FROM_SCRATCH, share)

    def _count_turns(self, budget: Budget) -> None:
        """Tries each period in turn. The first counts nothing, and shows whether to go on."""
        best, junctions = self._best, busiest_junctions(self._site)
        peaks: dict[int, float] = {}
        longest = best.most or MOST_KEPT_ELEMENTS
        for period in periods(peaks, self._most, longest) if junctions else ():
            memory = dict.fromkeys(self._site.index, period)
            # Of the moves between the elements, only one in `period` is swept.
            per_step = self._pacer.core_seconds(budget) * period / (4 * _COUNTING_STEPS)
            if best.is_over(budget) or not is_affordable(self._site, memory, per_step):
                return
            annealing = best.annealing(memory, counting(junctions, period))
            logits = cold_logits(annealing.layout, min(2, period), budget.rng)
            share = limited(budget.take(0.5), _COUNTING_STEPS if period > 1 else _PROBING_STEPS)
            result = best.run(annealing, logits, annealing_run.FROM_SCRATCH, share)
            peaks[period] = result.peak
            if 1 - result.peak <= _PROMISING * (1 - best.peak):
                return

    def _improve(
        self, annealing: AnnealingRun, rows: Rows, budget: Budget, rounds: int, stalls: int
    ) -> Result:
        """Shakes the rows less if there are few steps. A large site answers a stall with more."""
        layout = annealing.layout
        trials, share = self._round(layout, budget, rounds, 1 if self._is_small else 1 + stalls)
        revived: tuple[float, ...] = _GROWN
        shake, cooling = 0.3, annealing_run.WARM
        if self._pacer.steps(layout, trials, share) < _FEWEST_SHAKEN_STEPS:
            revived, shake, cooling = _NUDGED, 0.0, annealing_run.MEND
        elif stalls:
            revived, shake = _SHAKEN, 0.4
        by_trial = np.resize(revived, trials).tolist()
        logits = warm_logits(layout.chances(rows), by_trial, shake, budget.rng)
        return self._best.run(annealing, logits, cooling, share)

    def _round(
        self, layout: Layout, budget: Budget, rounds: int, length: int = 1
    ) -> tuple[int, Budget]:
        """The trials and the time for one of so many rounds, or more, if there are the steps."""
        trials = min(self._pacer.batch(layout, budget, _ROUNDS_PER_BATCH), _MOST_WARM_TRIALS)
        if self._pacer.most_steps(layout, budget) < _FEWEST_ROUNDS * _FEWEST_ROUND_STEPS:
            return trials, budget.take(1.0)
        steps = self._pacer.steps(layout, trials, budget)
        if steps < _FEWEST_TRUE_STEPS * max(_FEWEST_ROUNDS, rounds):
            return trials, budget.take(1 / max(1, steps // _FEWEST_TRUE_STEPS))
        return trials, self._pacer.round(layout, trials, budget, rounds, length)
