"""A short run on the moves that a strategy makes and a few more, since all would slow each step."""

from dataclasses import dataclass

import numpy as np

from patrol_adapt.evaluation.moves import Mask
from patrol_adapt.planning.annealing_run import AnnealingRun, Cooling, Result, fixed_logits
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.layout import Chances
from patrol_adapt.planning.trials import THRESHOLD, TRACE


@dataclass(frozen=True)
class Retuning:
    cooling: Cooling
    reviving_share: float  # of the states, which each gain a move
    revived: float  # the chance at which that move starts

    def run(
        self, annealing: AnnealingRun, chances: Chances, budget: Budget, fewest_steps: int = 6
    ) -> Result:
        """It takes `fewest_steps` however late it is."""
        start = np.where(self._most_helpful(annealing, chances), self.revived, chances)
        return annealing.run(fixed_logits(start), self.cooling, budget, fewest_steps)

    def _most_helpful(self, annealing: AnnealingRun, chances: Chances) -> Mask:
        """Of the moves without a chance, at most one from each state."""
        origins = annealing.layout.moves.origins
        objective, leads = annealing.objective, annealing.draw_leads()
        temperature = self.cooling.temperatures[0]
        _, (gradient,) = objective.soft_peaks(chances[None] + TRACE, temperature, THRESHOLD, leads)
        usual = np.bincount(origins, gradient * chances)[origins]
        harms = np.where(chances > 0, 0, gradient - usual)
        if annealing.movable is not None:
            harms *= annealing.movable[origins]
        by_state = np.lexsort((harms, origins))
        best = by_state[np.diff(origins[by_state], prepend=-1) > 0]
        chosen = np.zeros(len(chances), dtype=bool)
        chosen[best[harms[best].argsort()[: int(self.reviving_share * len(best))]]] = True
        return np.asarray(chosen & (harms < 0))


BOLD = Retuning(Cooling((0.2, 0.05), (0.03, 0.008), noise=0.0), 0.5, 0.02)
BRISK = Retuning(Cooling((0.1, 0.03), (0.01, 0.005), noise=0.0), 0.2, 0.005)
GENTLE = Retuning(Cooling((0.05, 0.01), (0.005, 0.001), noise=0.0), 0.2, 0.005)
