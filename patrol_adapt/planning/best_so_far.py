"""The best strategy that a search has found, and the runs that try to beat it."""

import math

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning.annealing_run import PERFECT, AnnealingRun, Cooling, Result
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.layout import Allows, Chances, Layout
from patrol_adapt.planning.memory import Memory, affordable_memory, covering
from patrol_adapt.planning.pacing import Pacer

MOST_KEPT_ELEMENTS = 24  # at a waypoint, when detours add to the old ones or two counts combine
# Differences in exposure, as shares of the top cost.
TIE = 2e-5  # rounding
GAIN = 3e-4  # less is no progress
_NEAR_BOUND = 1e-3  # only polishing is left


class BestSoFar:
    """Peaks and steals are shares of the top cost."""

    def __init__(self, site: Site, budget: Budget) -> None:
        self.site = site
        self.rows: Rows = {}
        self.peak = math.inf
        self.lowest_peak = 0.0  # that any strategy could have
        self.pacer = Pacer(budget)
        self.most = budget.settings.memory  # elements at a waypoint
        self.threads = budget.threads

    @property
    def is_unbeatable(self) -> bool:
        """Whether further rounds could gain next to nothing."""
        return self.peak <= self.lowest_peak + (_NEAR_BOUND if self.lowest_peak else PERFECT)

    @property
    def cheapest(self) -> float:
        """The lowest cost, as a share of the top cost."""
        return min(target.cost for target in self.site.targets) / (self.site.highest_cost or 1)

    def is_over(self, budget: Budget) -> bool:
        return budget.is_spent or self.is_unbeatable

    def run(
        self, annealing: AnnealingRun, logits: Reals, cooling: Cooling, budget: Budget
    ) -> Result:
        """A run that ends on time."""
        result = self.pacer.run(annealing, logits, cooling, budget)
        self.keep(annealing.layout, result.peak, result.chances)
        return result

    def insist(
        self, annealing: AnnealingRun, logits: Reals, cooling: Cooling, budget: Budget
    ) -> Result:
        """A run that takes its first steps even when time is up."""
        result = self.pacer.insist(annealing, logits, cooling, budget)
        self.keep(annealing.layout, result.peak, result.chances)
        return result

    def consider(self, annealing: AnnealingRun, chances: Chances) -> None:
        """Measures the strategy, and keeps it if it is the best."""
        self.keep(annealing.layout, float(annealing.objective.peaks(chances[None], ())[0]), chances)

    def keep(self, layout: Layout, peak: float, chances: Chances) -> None:
        """Of two with the same peak, the one with the lower next steal wins, and so on."""
        if peak > self.peak + TIE:
            return
        rows, is_better = layout.rows(chances), peak < self.peak
        if peak >= self.peak - TIE and peak > PERFECT and rows != self.rows:
            ranked = (sorted(self.steals(r).values(), reverse=True) for r in (rows, self.rows))
            gains = (theirs - ours for ours, theirs in zip(*ranked, strict=True))
            is_better = next((gain > 0 for gain in gains if abs(gain) > GAIN), is_better)
        if is_better:
            self.peak, self.rows = min(peak, self.peak), rows

    def steals(self, rows: Rows) -> dict[str, float]:
        """The worst, by target."""
        steals = evaluate(self.site, Strategy(rows)).targets
        return {name: steal / (self.site.highest_cost or 1) for name, steal in steals.items()}

    def annealing(self, memory: Memory, allows: Allows | None = None) -> AnnealingRun:
        layout = Layout(self.site, memory, allows=allows)
        return AnnealingRun(layout, layout.objective(self.threads))

    def affordable_annealing(self, budget: Budget, fewest_steps: float, rows: Rows) -> AnnealingRun:
        """On the richest memory that leaves so many steps over all trials, and holds the rows."""
        per_step = self.pacer.core_seconds(budget) / fewest_steps
        memory = affordable_memory(self.site, self.most, per_step)
        return self.annealing(covering(memory, rows, self.most or MOST_KEPT_ELEMENTS))

    def holding(self, rows: Rows, most: int | None = None) -> Memory:
        """The least memory for the rows, but no more than `most`."""
        return covering(dict.fromkeys(self.site.index, 1), rows, most)
