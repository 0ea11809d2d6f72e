"""One run of the optimiser: a batch cools down, and its losing trials drop out on the way."""

import math
from dataclasses import dataclass
from itertools import count
from typing import Protocol

import numpy as np

from patrol_adapt.evaluation.moves import Indices, Reals
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.problem.layout import Chances
from patrol_adapt.planning.search.trials import Pace, Trials, lean_torch
from patrol_adapt.planning.tuning import TUNING

PERFECT = 1e-6  # a peak that single precision cannot tell from 0
_FINALISTS = 2
_CULLS = 0.3, 0.45, 0.6, 0.75  # when the field is halved, as shares of the run


class Loss(Protocol):
    """What a run minimises, as a share of the top cost. Arrays have a row for each trial."""

    origins: Indices  # by move, the state that it leaves; sorted
    work: float  # of one trial's step
    rate: float  # the first learning rate, over the root of the first temperature

    def peaks(self, chances: Chances) -> Chances: ...

    def soft_peaks(self, chances: Chances, temperature: float) -> tuple[Chances, Chances]:
        """With their gradients."""

    def quicker(self, factor: float) -> "Loss":
        """An estimate on coarser ticks that takes so much less work, as far as that is of use."""


@dataclass(frozen=True)
class Result:
    """The best strategy of a run."""

    peak: float
    chances: Chances


def step_work(loss: Loss, trials: float = 1) -> float:
    return TUNING.step_overhead + trials * loss.work


def run_work(loss: Loss, trials: int = 1) -> float:
    """Of a run of the usual length. About half of a large batch's steps are culled."""
    return TUNING.run_steps * step_work(loss, min(trials, (trials + _FINALISTS) / 2))


def with_fewest_steps(loss: Loss, budget: Budget) -> Budget:
    """For a run that is worth being late for."""
    return budget.at_least(2 * TUNING.fewest_steps * step_work(loss))


def warm_logits(
    loss: Loss, chances: Chances, heat: float, budget: Budget, trials: int = 1
) -> Reals:
    """Moves that were cut get a chance back, but less if there are few steps to cut them again.

    Each further trial strays further from the start.
    """
    revived = TUNING.revival * heat**2 * min(1.0, max(budget.left, 1.0) / run_work(loss))
    boldness = np.arange(trials)[:, None] % 3
    lifted = np.log(chances + revived * 3.0**boldness)
    shake = np.where(chances < 10 * TUNING.least_chance, 1.0, 10 * heat * (boldness > 0))
    return np.asarray(lifted + shake * budget.rng.normal(size=lifted.shape))


@lean_torch()
def descend(
    loss: Loss, logits: Reals, heat: float, budget: Budget, good_enough: float = PERFECT
) -> Result | None:
    """Cools from the temperature `heat` over the whole budget. None if too few steps fit.

    Where the usual steps would not fit, those that are hot enough take coarser ticks.
    """
    work = budget.left
    lacking = run_work(loss, len(logits)) / max(work, 1.0)
    rough = loss.quicker(lacking) if heat > TUNING.gentle else loss
    steps = work / step_work(rough, len(logits))
    if steps < TUNING.fewest_steps:
        return None
    cooling = min(steps, TUNING.run_steps) / TUNING.steps_per_cooling
    rough_share = math.log(heat / TUNING.gentle, cooling) if rough is not loss else 0.0
    if (1 - rough_share) * work < 2 * TUNING.fewest_steps * step_work(loss):
        rough_share = 1.0

    trials = Trials(loss.origins, logits, budget.rng, skips_unused=_is_large(loss))
    culls, noise, done = list(_CULLS), TUNING.noise * (len(logits) > 1), 0.0
    for step in count():
        done = max(done, 1 - budget.left / work)
        if done >= 1 or trials.best_peaks.min() <= good_enough:
            break
        rate = loss.rate * math.sqrt(heat) * cooling ** (-done * TUNING.rate_decay)
        pace = Pace(rate, heat * cooling**-done, noise * max(0.0, 1 - 2 * done))
        stepped = rough if done < rough_share else loss
        with budget.spending(step_work(stepped, len(trials))):
            trials.step(stepped.soft_peaks, pace)
        if culls and done >= culls[0]:
            culls.pop(0)
            trials.keep(np.argsort(trials.losses)[: max(_FINALISTS, len(trials) // 2)])
        if step % (2 * TUNING.review_every) == 0:
            budget.report(done)
            if not culls and stepped is loss:
                trials.check(loss.peaks, TUNING.least_chance)

    trials.check(loss.peaks, TUNING.least_chance)
    if step > TUNING.run_steps / 4:
        # Cutting more can help. A fixed loop must be perfect, or one that gives targets up wins.
        trials.check(loss.peaks, 10 * TUNING.least_chance)
        trials.check(loss.peaks, 1.0, below=PERFECT)
    winner = trials.best_peaks.argmin()
    return Result(float(trials.best_peaks[winner]), trials.best_chances[winner])


def _is_large(loss: Loss) -> bool:
    return loss.work > 2 * TUNING.step_overhead
