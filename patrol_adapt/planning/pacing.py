"""Fits the optimiser's runs into their time: how many trials they get, and on which ticks."""

from copy import copy
from dataclasses import replace

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.planning.annealing_run import FINALISTS, AnnealingRun, Cooling, Result
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.layout import Layout
from patrol_adapt.planning.memory import steady_seconds, ticks_per_row
from patrol_adapt.planning.trials import REVIEW_EVERY

WANTED_STEPS = 400  # a run that could not take this many takes them on coarser ticks
_LEAST_COARSENING = 1.5
_EXACT_SHARE = 0.3  # of such a run, at its end, if that holds `_FEWEST_EXACT_STEPS`
_FEWEST_EXACT_STEPS = 15
_INSISTED_STEPS = 6, 25  # the range of those that are taken however late it is
_SCARCE_STEPS = 12, 100
_ROUND_STEPS = 450
_ROUND_SAVING = 2.0  # what coarse ticks save in such a round
_USED_SHARE = 0.7  # the cost of a state and its used moves, over that of a state in a whole sweep
_FEWEST_TICKS_TO_SKIP = 64  # the kernels sweep shorter attacks whole
_MOST_TRIALS = 16
_STEP_OVERHEAD = 3e-4  # s that torch takes for a step of any batch
_KEPT_SHARE = 0.55  # of a batch's steps that are left after culling
_UNTIMED_SECONDS = 5.0  # of one core; sizes the memory and the batch when there is no deadline


class Pacer:
    """Corrects its estimates by the runs that it has made."""

    def __init__(self, budget: Budget) -> None:
        self._threads = budget.threads
        self._slowness = budget.slowness  # measured over estimated time of a step

    def core_seconds(self, budget: Budget) -> float:
        """The work that is left, on the machine that `step_seconds` describes."""
        if not budget.has_deadline:
            return _UNTIMED_SECONDS
        return budget.seconds_left * self._threads / self._slowness

    def batch(self, layout: Layout, budget: Budget, rounds: int) -> int:
        """As many trials as leave time for so many rounds."""
        step = _work(layout, 1)
        affordable = self.core_seconds(budget) / (rounds * _ROUND_STEPS * _KEPT_SHARE * step)
        most = _MOST_TRIALS if budget.has_deadline else _MOST_TRIALS // 2
        return max(1, min(most, int(affordable)))

    def steps(self, layout: Layout, trials: int, budget: Budget) -> float:
        """How many fit in the time, on true ticks."""
        return budget.seconds_left / self._step_seconds(layout, trials)

    def most_steps(self, layout: Layout, budget: Budget) -> float:
        """The same for a lone trial on the coarsest ticks."""
        return budget.seconds_left / self._step_seconds(layout, 1, _most_saving(layout))

    def lacks_true_steps(self, layout: Layout, budget: Budget) -> bool:
        """Whether a lone trial's run would be on coarse ticks, though some true steps would fit."""
        fewest, most = _SCARCE_STEPS
        is_coarse = self._coarsening(layout, 1, budget)[1] > 0
        return is_coarse and fewest < self.steps(layout, 1, budget) < most

    def round(
        self, layout: Layout, trials: int, budget: Budget, fewest: int = 1, length: float = 1.0
    ) -> Budget:
        """An even share of the time, for a run of about `length` times the usual steps or fewer."""
        if not budget.has_deadline:
            return budget.take(0.5)
        saving = min(_ROUND_SAVING, _most_saving(layout))
        seconds = length * _ROUND_STEPS * self._step_seconds(layout, trials, saving)
        return budget.take(1 / max(1, fewest, round(budget.seconds_left / seconds)))

    def run(
        self,
        annealing: AnnealingRun,
        logits: Reals,
        cooling: Cooling,
        budget: Budget,
        fewest_steps: int = 1,
    ) -> Result:
        """A run that ends on time, once it has taken its fewest steps."""
        layout, trials = annealing.layout, len(logits)
        annealing = replace(annealing, skips_unused=_skipping_seconds(layout) is not None)
        saving, share = self._coarsening(layout, trials, budget)
        if share:
            estimate = layout.coarsened(saving * ticks_per_row(layout.site)).objective(
                self._threads
            )
            annealing = replace(annealing, estimate=estimate, estimated_share=share)
        began = budget.clock()
        result = annealing.run(logits, cooling, budget, fewest_steps)
        if budget.has_deadline and result.steps >= _FEWEST_EXACT_STEPS:
            exact, coarse = (self._step_seconds(layout, trials, each) for each in (1, saving))
            expected = (budget.clock() - began) * ((1 - share) / exact + share / coarse)
            self._slowness *= expected / result.steps
        return result

    def insist(
        self, annealing: AnnealingRun, logits: Reals, cooling: Cooling, budget: Budget
    ) -> Result:
        """A run that takes its first steps even when time is up: late beats not mended."""
        layout, (least, most) = annealing.layout, _INSISTED_STEPS
        step = _work(layout, len(logits)) / _most_saving(layout) * self._slowness
        fewest_steps = int(max(least, min(most, budget.whole_seconds / step / 4)))
        return self.run(annealing, logits, cooling, budget, fewest_steps)

    def _coarsening(self, layout: Layout, trials: int, budget: Budget) -> tuple[float, float]:
        """What coarse ticks should save, and their share of a run too short for the true ones."""
        steps = max(self.core_seconds(budget) / _work(layout, trials), 1e-9)
        wanted = (WANTED_STEPS / steps - _EXACT_SHARE) / (1 - _EXACT_SHARE)
        saving = min(wanted, _most_saving(layout))
        if not budget.has_deadline or saving < _LEAST_COARSENING:
            return 1.0, 0.0
        return saving, 1 - _EXACT_SHARE * (steps * _EXACT_SHARE >= _FEWEST_EXACT_STEPS)

    def _step_seconds(self, layout: Layout, trials: int, saving: float = 1.0) -> float:
        """On the budget's clock."""
        return (_STEP_OVERHEAD + _work(layout, trials) / saving / self._threads) * self._slowness


def limited(budget: Budget, steps: int) -> Budget:
    """The same time, in which each run takes no more than so many steps."""
    part, most = copy(budget), budget.settings.steps
    part.settings = replace(budget.settings, steps=steps if most is None else min(steps, most))
    return part


def _most_saving(layout: Layout) -> float:
    """The factor by which coarse ticks can shorten a sweep."""
    return max(1.0, layout.coarsest_factor / ticks_per_row(layout.site))


def _work(layout: Layout, trials: int) -> float:
    """Seconds of one core for a batch's average step."""
    kept = min(trials, FINALISTS + (trials - FINALISTS) * _KEPT_SHARE)
    return kept * (_skipping_seconds(layout) or _whole_seconds(layout))


def _whole_seconds(layout: Layout) -> float:
    return steady_seconds(layout.site, len(layout.moves), len(layout.states))


def _skipping_seconds(layout: Layout) -> float | None:
    """Of an average step that skips unused moves. None unless that clearly saves time."""
    whole, used = _whole_seconds(layout), steady_seconds(layout.site, 0, len(layout.states))
    average = (whole + (REVIEW_EVERY - 1) * used * _USED_SHARE) / REVIEW_EVERY
    is_worth = whole - average > _STEP_OVERHEAD and layout.horizon >= _FEWEST_TICKS_TO_SKIP
    return average if is_worth else None
