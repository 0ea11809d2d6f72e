"""The best strategy that one robot's search has found, and the runs that try to beat it."""

import math
from collections.abc import Callable
from typing import NamedTuple

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.evaluation.protection_bound import protection_bound
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.problem.layout import Layout, with_likely_moves
from patrol_adapt.planning.search.descent import (
    PERFECT,
    descend,
    run_work,
    warm_logits,
    with_fewest_steps,
)
from patrol_adapt.planning.search.steady_loss import SteadyLoss
from patrol_adapt.planning.tuning import TUNING

_TIE = 2e-5  # rounding

Starts = Callable[[Layout, int], Reals]  # the logits for so many trials


class Found(NamedTuple):
    """Peaks and steals are shares of the top cost."""

    peak: float
    rows: Rows


class BestSoFar:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.found = Found(math.inf, {})
        self.last_gain = math.inf  # of the latest run
        bound = protection_bound(site)
        self.lowest_peak = 0.0 if bound is None else 1 - bound / site.highest_cost

    @property
    def is_unbeatable(self) -> bool:
        """Whether further runs could gain next to nothing."""
        return (
            self.found.peak <= self.lowest_peak + (self.lowest_peak and TUNING.progress) + PERFECT
        )

    def consider(self, rows: Rows, budget: Budget) -> Found:
        """Measures the strategy, and keeps it if it is the best."""
        layout = Layout(self.site, with_likely_moves(self.site, rows))
        (peak,) = SteadyLoss(layout, budget).peaks(layout.start[None])
        return self.keep(Found(float(peak), layout.rows(layout.start)))

    def run(
        self,
        rows: Rows,
        heat: float,
        budget: Budget,
        *,
        starts: Starts | None = None,
        length: float = 1.0,
        rounds: int = 1,
        is_urgent: bool = False,
    ) -> Found | None:
        """Descends on every move of the rows, for `length` usual runs. None if no run fits.

        It takes further trials if there is plenty of work, and all that is left if there is little.
        It is shortened, down to a sixth, to leave work for so many `rounds`. An urgent run
        gets its fewest steps however late it is.
        """
        if budget.is_spent and not is_urgent:
            return None
        loss = SteadyLoss(Layout(self.site, rows), budget)
        most = TUNING.most_trials if starts else TUNING.most_trials // 4
        fitting = (n for n in range(most, 1, -1) if TUNING.rounds * run_work(loss, n) < budget.left)
        trials, layout = next(fitting, 1), loss.layout
        logits = (
            starts(layout, trials)
            if starts
            else warm_logits(loss, layout.start, heat, budget, trials)
        )
        usual = length * run_work(loss, trials)
        runs = max(round(budget.left / usual), min(rounds, int(6 * budget.left / usual)))
        share = budget.up_to(budget.left / runs) if runs > 1 else budget.take(1.0)
        result = descend(loss, logits, heat, share, self.lowest_peak + PERFECT)
        if result is None and is_urgent:
            share = with_fewest_steps(loss.quicker(math.inf), budget)
            result = descend(loss, logits[:1], heat, share)
        if result is None:
            return None
        self.last_gain = self.found.peak - result.peak
        return self.keep(Found(result.peak, layout.rows(result.chances)))

    def keep(self, found: Found) -> Found:
        """Of two with the same peak, the one with the lower next steal wins, and so on."""
        best = self.found
        is_better = found.peak < best.peak
        if abs(found.peak - best.peak) <= _TIE and found.peak > PERFECT and found.rows != best.rows:
            ranked = (sorted(self.steals(each.rows).values())[::-1] for each in (found, best))
            gains = (theirs - ours for ours, theirs in zip(*ranked, strict=True))
            is_better = next((gain > 0 for gain in gains if abs(gain) > TUNING.progress), is_better)
        if is_better:
            self.found = found
        return found

    def steals(self, rows: Rows) -> dict[str, float]:
        """The worst, by target."""
        steals = evaluate(self.site, Strategy(rows)).targets
        return {name: steal / (self.site.highest_cost or 1) for name, steal in steals.items()}
