"""The search for one robot's long-run strategy: rounds of fresh starts and shake-ups."""

import itertools
import math
import time
from collections import Counter

import numpy as np

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model import limits
from patrol_adapt.model.routes import loop_ticks
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning import annealing_run
from patrol_adapt.planning.annealing_run import AnnealingRun, Cooling
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.elements import renamed, swapping_below
from patrol_adapt.planning.layout import Chances, Layout
from patrol_adapt.planning.memory import (
    MOST_BY_DEFAULT,
    Memory,
    affordable_memory,
    covering,
    step_seconds,
)
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.timely_loop import timely_loop
from patrol_adapt.planning.tours import loop_rows, tour_of

_ROUND_STEPS = 450
_MENDING_STEPS = 25
_MOST_TRIALS = 16
_STEP_OVERHEAD = 3e-4  # s that torch takes for a step of any batch
_KEPT_SHARE = 0.6  # of a batch's steps that are left after culling
# The memory is the richest that leaves this many steps, over all trials.
_SCOUTING_STEPS = 5000
_REFINING_STEPS = 1800
_UNTIMED_SECONDS = 5.0  # of one core; sizes the memory and the batch when there is no deadline
# Chances that moves which were cut get back, by trial.
_SHAKEN = (0.02, 0.003, 0.04, 0.01)
_NUDGED = (2e-4, 1e-3, 3e-3, 1e-4)  # the first is low, since a short run leaves many uncut


class Search:
    """Has a best strategy from the start of `warm_up` or `explore` on."""

    def __init__(self, reduced: ReducedSite, budget: Budget) -> None:
        self._reduced = reduced
        self._most = budget.settings.memory
        self._threads = budget.threads
        # A robot keeps its element as it switches, so a bridge's high ones must come back.
        self._swap = swapping_below(self._most or MOST_BY_DEFAULT, reduced.old_rows)
        self._old_rows = renamed(reduced.old_rows, self._swap)
        self._rows: Rows = {}
        self._peak = math.inf
        self._slowness = 1.0  # measured over estimated time of a step

    def strategy(self) -> Strategy:
        """The best so far, for the real site."""
        return self._reduced.strategy(renamed(self._rows, self._swap))

    def warm_up(self, budget: Budget) -> None:
        """Mends the old strategy and improves it, staying close to it."""
        annealing = self._affordable_annealing(budget, _REFINING_STEPS, self._old_rows)
        chances = annealing.layout.chances(self._old_rows)
        self._consider(annealing, chances)
        revived = _NUDGED[: self._batch(annealing, budget, rounds=1)]
        logits = annealing_run.warm_logits(chances, revived, 0.0, budget.rng)
        # On a busy machine, a plan that is a little late beats one that is not mended.
        step = step_seconds(annealing.layout.site, annealing.layout.memory) * len(revived)
        fewest_steps = max(1, int(min(_MENDING_STEPS, budget.whole_seconds / step / 4)))
        if self._peak > annealing_run.PERFECT:
            result = annealing.run(logits, annealing_run.MEND, budget, fewest_steps)
            self._keep(annealing, result.peak, result.chances)

    def explore(self, budget: Budget) -> None:
        """Races a tour and cold starts against the best so far, on little memory and then more."""
        core = self._reduced.core
        loop = tour_of(core, [target.name for target in core.targets], budget.take(0.1))
        tour = loop_rows(loop)
        for rows in filter(None, (self._old_rows, tour, self._timely_rows(loop, budget))):
            annealing = self._annealing(covering(dict.fromkeys(core.index, 1), rows, self._most))
            self._consider(annealing, annealing.layout.chances(rows))
        self._rounds(budget.take(0.4), _SCOUTING_STEPS, tour, (True, False))
        self._rounds(budget.take(0.9), _REFINING_STEPS, tour, (False, False, False, True))
        if not self._is_over(budget):
            annealing = self._annealing(covering(dict.fromkeys(core.index, 1), self._rows))
            logits = annealing_run.warm_logits(
                annealing.layout.chances(self._rows), [1e-6], 0.0, budget.rng
            )
            self._run(annealing, logits, annealing_run.POLISH, budget)

    def _timely_rows(self, loop: list[str], budget: Budget) -> Rows:
        core = self._reduced.core
        deadlines = set(map(core.attack_ticks, core.targets))
        if len(deadlines) == 1 or loop_ticks(core, loop) <= min(deadlines):
            return {}
        order = [name for name in dict.fromkeys(loop) if core.waypoint(name).is_target]
        timely = timely_loop(core, order, budget.take(0.05))
        if not timely or max(Counter(timely).values()) > limits.MAX_MEMORY:
            return {}
        return loop_rows(timely)

    def _rounds(
        self, budget: Budget, fewest_steps: int, tour: Rows, fresh_rounds: tuple[bool, ...]
    ) -> None:
        """Repeats the pattern of fresh and shaken rounds. Without a deadline, plays its first."""
        if self._is_over(budget):
            return
        annealing = self._affordable_annealing(budget, fewest_steps, self._rows)
        layout, rng = annealing.layout, budget.rng
        trials = self._batch(annealing, budget, rounds=3)
        for fresh in itertools.cycle(fresh_rounds):
            left = 1.0
            if budget.has_deadline:
                left = max(1.0, budget.seconds_left / self._round_seconds(layout, trials))
            if fresh:
                logits = annealing_run.cold_logits(layout, trials, rng)
                toured = [_SHAKEN[-1]] * ((trials + 2) // 4)
                logits[: len(toured)] = annealing_run.warm_logits(
                    layout.chances(tour), toured, 0.1, rng
                )
            else:
                revived = np.resize(_SHAKEN, trials).tolist()
                logits = annealing_run.warm_logits(layout.chances(self._rows), revived, 0.4, rng)
            cooling = annealing_run.FROM_SCRATCH if fresh else annealing_run.WARM
            self._run(annealing, logits, cooling, budget.take(1 / round(left)))
            if round(left) == 1 or self._is_over(budget):
                return

    def _run(
        self, annealing: AnnealingRun, logits: Reals, cooling: Cooling, budget: Budget
    ) -> None:
        if self._is_over(budget):
            return
        began = time.monotonic()
        result = annealing.run(logits, cooling, budget)
        if budget.has_deadline and result.steps:
            seconds = (time.monotonic() - began) / result.steps * _ROUND_STEPS
            self._slowness *= seconds / self._round_seconds(annealing.layout, len(logits))
        self._keep(annealing, result.peak, result.chances)

    def _is_over(self, budget: Budget) -> bool:
        return budget.is_spent or self._peak <= annealing_run.PERFECT

    def _consider(self, annealing: AnnealingRun, chances: Chances) -> None:
        self._keep(annealing, float(annealing.objective.peaks(chances[None], ())[0]), chances)

    def _keep(self, annealing: AnnealingRun, peak: float, chances: Chances) -> None:
        if peak < self._peak:
            self._peak, self._rows = peak, annealing.layout.rows(chances)

    def _annealing(self, memory: Memory) -> AnnealingRun:
        layout = Layout(self._reduced.core, memory)
        return AnnealingRun(layout, layout.objective(self._threads))

    def _affordable_annealing(self, budget: Budget, fewest_steps: int, rows: Rows) -> AnnealingRun:
        per_step = self._core_seconds(budget) / fewest_steps
        memory = affordable_memory(self._reduced.core, self._most, per_step)
        return self._annealing(covering(memory, rows, self._most or MOST_BY_DEFAULT))

    def _batch(self, annealing: AnnealingRun, budget: Budget, rounds: int) -> int:
        """As many trials as leave time for so many rounds."""
        step = step_seconds(annealing.layout.site, annealing.layout.memory)
        affordable = self._core_seconds(budget) / (rounds * _ROUND_STEPS * _KEPT_SHARE * step)
        most = _MOST_TRIALS if budget.has_deadline else _MOST_TRIALS // 2
        return max(1, min(most, int(affordable)))

    def _core_seconds(self, budget: Budget) -> float:
        """The work that is left, on the machine that `step_seconds` describes."""
        if not budget.has_deadline:
            return _UNTIMED_SECONDS
        return budget.seconds_left * self._threads / self._slowness

    def _round_seconds(self, layout: Layout, trials: int) -> float:
        work = max(1, trials * _KEPT_SHARE) * step_seconds(layout.site, layout.memory)
        return _ROUND_STEPS * (_STEP_OVERHEAD + work / self._threads) * self._slowness
