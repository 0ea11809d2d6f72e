"""The exposure of a steady patrol, as the optimiser minimises it."""

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.round_trips import round_trip_factor
from patrol_adapt.model import limits
from patrol_adapt.planning.budget import Budget, sweep_work
from patrol_adapt.planning.problem.layout import Chances, Layout
from patrol_adapt.planning.problem.swept import (
    LEAST_COARSENING,
    coarsened,
    coarsest_factor,
    horizon_of,
    swept,
    targets_of,
)
from patrol_adapt.planning.tuning import TUNING


class SteadyLoss:
    rate = TUNING.rate

    def __init__(self, layout: Layout, budget: Budget) -> None:
        self.layout, self._budget = layout, budget
        self.origins = layout.moves.origins
        site, horizon = layout.site, horizon_of(layout.site)
        (own,) = swept(layout, [(site, layout.moves)], horizon)
        tables = limits.MAX_TABLE_CELLS // 4 // (len(own.states) * (horizon + 1))  # one a thread
        threads = min(budget.threads, tables)
        targets = targets_of(site, site.highest_cost or 1)
        self.kernel = _kernels.Objective(own.chain, targets, "", threads, budget.blocks)
        drives = own.drives
        if not np.array_equal(drives.sources, np.arange(len(layout.moves))):
            self.kernel.draw_from(len(layout.moves), drives.sources, drives.shares)
        # The kernels skip the ticks between two that any round trip can end on.
        period = round_trip_factor(site)
        self._period = period if site.has_fixed_times and period <= drives.moves.ticks.min() else 1
        self.work = sweep_work(site, moves=len(drives.moves), states=len(own.states)) / self._period
        budget.spend(items=len(layout.moves))

    def peaks(self, chances: Chances) -> Chances:
        self._budget.spend(len(chances) * self.work / 3)  # one sweep of a step's three
        return self.kernel.peaks(chances)

    def soft_peaks(self, chances: Chances, temperature: float) -> tuple[Chances, Chances]:
        return self.kernel.soft_peaks(chances, temperature, TUNING.least_chance)

    def quicker(self, factor: float) -> "SteadyLoss":
        site = self.layout.site
        factor = min(factor * self._period, coarsest_factor(site))
        if factor < LEAST_COARSENING * self._period:
            return self
        return SteadyLoss(self.layout.on(coarsened(site, factor)), self._budget)
