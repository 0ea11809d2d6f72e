"""One run of the optimiser: a batch cools down, and its losing trials drop out on the way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.moves import Mask, Reals
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.layout import Chances, Layout
from patrol_adapt.planning.trials import NO_MOVE, TRACE, Pace, Trials

PERFECT = 1e-6  # a peak that single precision cannot tell from 0
_CULLS = (0.3, 0.45, 0.6, 0.75)  # when the field is halved, as shares of the run
FINALISTS = 2
_MOST_STEPS = 3000  # when only time is limited; more bring nothing
_STEPS_BETWEEN_CHECKS = 12
# Cutting more can help. The coarsest cuts count only if they give a perfect tour, since a short
# loop that gives targets up would beat a run that has merely not converged.
_COARSER_CUTS = (0.01, np.inf), (0.1, PERFECT), (1.0, PERFECT)  # threshold, and the peak to beat


@dataclass(frozen=True)
class Cooling:
    """First and last values. They fall geometrically in between."""

    learning_rates: tuple[float, float]
    temperatures: tuple[float, float]
    noise: float = 0.2

    def pace(self, share_done: float, leads: Sequence[int]) -> Pace:
        """The settings of the step at this share of the run."""
        rate, temperature = (
            first * (last / first) ** share_done
            for first, last in (self.learning_rates, self.temperatures)
        )
        return Pace(rate, temperature, self.noise * max(0.0, 1 - 2 * share_done), leads)


FROM_SCRATCH = Cooling((0.15, 0.01), (0.08, 0.0005))
POLISH = Cooling((0.02, 0.0005), (0.001, 0.00002), noise=0.0)
WARM = Cooling((0.15, 0.01), (0.03, 0.0005))
FROM_TOUR = Cooling((0.15, 0.01), (0.05, 0.002), noise=0.0)  # for a lone trial with few steps
MEND = Cooling((0.1, 0.01), (0.02, 0.001), noise=0.0)


@dataclass(frozen=True)
class Result:
    """The best strategy of a run."""

    peak: float  # share of the top cost
    chances: Chances
    steps: int


@dataclass(frozen=True)
class AnnealingRun:
    """What a run minimises, and when that is good enough."""

    layout: Layout
    objective: _kernels.Objective
    good_enough: float = PERFECT
    # For attacks across a change: the leads to check, and a draw of those to step on.
    leads: Sequence[int] = ()
    draw_leads: Callable[[], Sequence[int]] = tuple
    # A quicker stand-in for the objective, and the share of the run that steps on it.
    estimate: _kernels.Objective | None = None
    estimated_share: float = 0.0
    movable: Mask | None = None  # by state; the others keep their rows
    skips_unused: bool = False  # most steps then sweep only the moves that a trial makes

    def run(self, logits: Reals, cooling: Cooling, budget: Budget, fewest_steps: int = 1) -> Result:
        """Cools over the budget's steps or its time, whichever ends first."""
        seed = int(budget.rng.integers(2**63))
        trials = Trials(
            self.layout, self.objective, logits, seed, self.movable, skips_unused=self.skips_unused
        )
        steps = _MOST_STEPS if budget.settings.steps is None else budget.settings.steps
        seconds, culls = budget.seconds_left, list(_CULLS)
        for step in count():
            by_clock = min(budget.share_spent(seconds), step / fewest_steps)
            done = max(step / steps if steps else 1.0, by_clock)
            if done >= 1 or budget.is_cancelled or trials.best_peaks.min() <= self.good_enough:
                break
            estimate = self.estimate if done < self.estimated_share else None
            trials.step(cooling.pace(done, self.draw_leads()), estimate)
            if culls and done >= culls[0]:
                culls.pop(0)
                trials.keep(np.argsort(trials.losses)[: max(FINALISTS, len(trials) // 2)])
            if step % _STEPS_BETWEEN_CHECKS == 0:
                budget.report(done)
                if done > _CULLS[-1] and not estimate:
                    trials.check(self.leads)
        trials.check(self.leads)
        is_slow = self.leads or self.estimated_share == 1 or self.layout.is_coarse
        for threshold, below in _COARSER_CUTS:
            if not (budget.is_cancelled or (is_slow and budget.is_spent)):
                trials.check(self.leads, threshold, below)
        winner = trials.best_peaks.argmin()
        return Result(float(trials.best_peaks[winner]), trials.best_chances[winner], step)


def cold_logits(layout: Layout, trials: int, rng: np.random.Generator) -> Reals:
    """Random starts, a row for each trial."""
    return rng.normal(scale=1.5, size=(trials, len(layout.moves)))


def fixed_logits(chances: Reals | Chances) -> Reals:
    """One trial, in which a move without a chance never gets one, and so is not swept."""
    return np.where(chances > 0, np.log(chances + TRACE), NO_MOVE)[None]


def warm_logits(
    chances: Chances, revived: Sequence[float], shake: float, rng: np.random.Generator
) -> Reals:
    """A trial for each chance in `revived`, which moves that were cut get back."""
    lifted = np.log(chances + np.array(revived)[:, None])
    return np.asarray(lifted + rng.normal(size=lifted.shape) * np.where(chances < 0.01, 1.0, shake))
