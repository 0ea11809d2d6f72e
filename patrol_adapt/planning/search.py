"""The search for one robot's long-run strategy: rounds of fresh starts and shake-ups."""

import math
import time

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning import race
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.ground import Ground
from patrol_adapt.planning.layout import Layout
from patrol_adapt.planning.memory import Memory, affordable_memory, covering, step_seconds
from patrol_adapt.planning.race import Cooling, Race
from patrol_adapt.planning.tours import loop_rows, tour_of

_ROUND_STEPS = 450
_MOST_TRIALS = 16
_ROUNDS = 6  # that a batch is sized to leave time for
_KEPT_SHARE = 0.6  # of a batch's steps that are left after culling
_FEWEST_STEPS = 2500  # in a budget; a richer memory would get too few
_SCOUTING_STEPS = 12000  # the same for the first rounds, which want many trials
_UNTIMED_STEP = 4e-3  # s; what a step may cost when there is no deadline
_REVIVED = (0.02, 0.003, 0.04, 0.01)  # chances that cut moves get back, by trial
_BARELY_REVIVED = (3e-4, 3e-3, 3e-5, 1e-2)


class Search:
    """Always has a best strategy so far, once it has begun or was given an old one."""

    def __init__(self, ground: Ground, budget: Budget) -> None:
        self.ground = ground
        self._most = budget.settings.memory
        self._threads = budget.threads
        self._rows: Rows = {}
        self._peak = math.inf
        self._tour: Rows = {}
        self._pace = 1.0  # measured over estimated time of a step
        self._race: Race | None = None

    @property
    def is_perfect(self) -> bool:
        return self._peak <= race.PERFECT

    def strategy(self) -> Strategy:
        return self.ground.strategy(self._rows)

    def start_from_old(self) -> None:
        self._try(self.ground.old_rows)

    def warm_up(self, budget: Budget) -> None:
        """Mends the old strategy and improves it, staying close to it."""
        contest = self._race_for(budget, _FEWEST_STEPS, self.ground.old_rows)
        chances = contest.layout.chances(self.ground.old_rows)
        self._consider(contest, chances)
        trials = self._batch(contest, budget, rounds=1, most=len(_BARELY_REVIVED))
        logits = race.warm_logits(chances, _BARELY_REVIVED[:trials], 0.0, budget.rng)
        self._run(contest, logits, race.GENTLE, budget)

    def try_tour(self, budget: Budget) -> None:
        core = self.ground.core
        self._tour = loop_rows(tour_of(core, [target.name for target in core.targets], budget))
        self._try(self._tour)

    def _try(self, rows: Rows) -> None:
        contest = self._new_race(covering(dict.fromkeys(self.ground.core.index, 1), rows, self._most))
        self._consider(contest, contest.layout.chances(rows))

    def explore(self, budget: Budget) -> None:
        """Without a deadline, one round of each kind."""
        if not self._tour:
            self.try_tour(budget.take(0.2))
        if math.isinf(budget.seconds_left):
            self._round(budget.take(0.6), _FEWEST_STEPS, fresh=True, rounds=1)
            self._round(budget, _FEWEST_STEPS, fresh=False, rounds=1)
            return
        self._rounds(budget.take(0.4), _SCOUTING_STEPS * 0.4, fresh_every=2)
        self._rounds(budget, _FEWEST_STEPS * 0.6, fresh_every=4)

    def _rounds(self, budget: Budget, fewest_steps: float, fresh_every: int) -> None:
        if budget.is_spent or self.is_perfect:
            return
        contest = self._race_for(budget, fewest_steps, self._rows)
        trials = self._batch(contest, budget, rounds=_ROUNDS / 2, most=_MOST_TRIALS)
        number = 0
        while not (budget.is_spent or self.is_perfect):
            expected = self._round_seconds(contest, trials)
            rounds_left = max(1, math.floor(budget.seconds_left / expected + 0.3))
            fresh = number % fresh_every == 0 and (rounds_left > 2 or fresh_every == 2)
            self._play(contest, trials, fresh, budget.take(min(1, 1.3 / rounds_left)), rounds_left == 1)
            number += 1

    def _round(self, budget: Budget, fewest_steps: float, *, fresh: bool, rounds: float) -> None:
        if not self.is_perfect:
            contest = self._race_for(budget, fewest_steps, self._rows)
            self._play(contest, self._batch(contest, budget, rounds, _MOST_TRIALS // 2), fresh, budget)

    def _play(
        self, contest: Race, trials: int, fresh: bool, budget: Budget, last: bool = False
    ) -> None:
        layout, rng = contest.layout, budget.rng
        if fresh:
            logits = race.cold_logits(layout, trials, rng)
            toured = trials // 4 + (trials in (2, 3))
            logits[:toured] = race.warm_logits(layout.chances(self._tour), [0.01] * toured, 0.1, rng)
        else:
            revived = np.resize(_REVIVED, trials).tolist()
            logits = race.warm_logits(layout.chances(self._rows), revived, 0.4, rng)
        self._run(contest, logits, race.FROM_SCRATCH if fresh else race.SHAKEN, budget, last)

    def _run(
        self, contest: Race, logits: Reals, cooling: Cooling, budget: Budget, last: bool = False
    ) -> None:
        if budget.is_spent or self.is_perfect:
            return
        steps = budget.settings.steps
        began = time.monotonic()
        result = contest.run(logits, cooling, steps if steps is not None else math.inf if last else _ROUND_STEPS, budget)
        if not math.isinf(budget.seconds_left) and result.steps:
            taken = (time.monotonic() - began) * _ROUND_STEPS / result.steps
            self._pace *= taken / self._round_seconds(contest, len(logits))
        self._keep(contest, result.peak, result.chances)

    def _consider(self, contest: Race, chances: race.Chances) -> None:
        self._keep(contest, float(contest.objective.peaks(chances[None], ())[0]), chances)

    def _keep(self, contest: Race, peak: float, chances: race.Chances) -> None:
        if peak < self._peak:
            self._peak, self._rows = peak, contest.layout.rows(chances)

    def _race_for(self, budget: Budget, fewest_steps: float, rows: Rows) -> Race:
        seconds = budget.seconds_left * self._threads / fewest_steps / self._pace
        seconds = _UNTIMED_STEP if math.isinf(seconds) else seconds
        memory = covering(affordable_memory(self.ground.core, self._most, seconds), rows, self._most)
        if self._race is None or self._race.layout.memory != memory:
            self._race = None  # frees its tables first
            self._race = self._new_race(memory)
        return self._race

    def _new_race(self, memory: Memory) -> Race:
        layout = Layout(self.ground.core, memory)
        objective = _kernels.Objective(layout.chain, layout.targets, None, "", self._threads)
        return Race(layout, objective)

    def _batch(self, contest: Race, budget: Budget, rounds: float, most: int) -> int:
        """As many trials as leave time for so many rounds."""
        if math.isinf(budget.seconds_left):
            affordable = _UNTIMED_STEP * 4 / step_seconds(contest.layout.site, contest.layout.memory)
        else:
            affordable = budget.seconds_left / rounds / self._round_seconds(contest, most) * most
        return max(1, min(most, int(affordable)))

    def _round_seconds(self, contest: Race, trials: int) -> float:
        step = step_seconds(contest.layout.site, contest.layout.memory) * self._pace
        return _ROUND_STEPS * max(1, trials * _KEPT_SHARE) * step / self._threads
