"""Whether the attacks of a night did better than the published figure allows, luck aside.

A gambler bets on attacks at the odds that the figure gives. If the figure is true, Ville's
inequality bounds the chance that the stake ever grows by a given factor.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model.site import Site
from patrol_adapt.sim.rehearsal.intruder import Attacks
from patrol_adapt.sim.rehearsal.sightings import ROUNDING

TOLERANCE = 1e-3  # of a chance or the highest cost; less is rounding
_DECISIVE_ODDS = 1e4  # a true figure is called beaten in fewer than one night of so many
_LEAST_CHANCE = 1e-12


class Contest:
    def __init__(
        self, attacks: Attacks, site: Site, figures: Sequence[tuple[float, float]]
    ) -> None:
        self._attacks = attacks
        self._attack_times = np.array([target.attack_time for target in site.targets])
        steals = self._highest_figures(figures)
        self._excess = attacks.costs * (attacks.chances - TOLERANCE) - steals
        self._allowed = np.minimum(steals / np.maximum(attacks.costs, _LEAST_CHANCE), 1.0)
        self._allowed[attacks.costs == 0] = 1.0

    def count_unseen_over_figure(self) -> int:
        return round(sum(float(self._attacks.outcomes[attack]) for attack in self._contested()))

    def is_figure_beaten(self) -> bool:
        """One bet is on drawn moves, and one on each target's gaps. They share the stake."""
        bets = [self._bet_on_draws(), *map(self._bet_on_gaps, range(len(self._attack_times)))]
        return max(bets) >= math.log(_DECISIVE_ODDS * len(bets))

    def _highest_figures(self, figures: Sequence[tuple[float, float]]) -> Reals:
        """By start and target: of those published while the attack lasts."""
        times, values = np.array(figures).T
        highest = np.empty(self._attacks.costs.shape)
        for row, start in enumerate(self._attacks.starts.tolist()):
            first = np.searchsorted(times, start, "right") - 1
            lasts = np.searchsorted(times, start + self._attack_times + ROUNDING, "right") - 1
            highest[row] = np.maximum.accumulate(values[first : lasts.max() + 1])[lasts - first]
        return highest

    def _contested(self) -> Iterator[tuple[int, int]]:
        """One attack at a time, whenever one can expect more than the figure allows it."""
        busy_until = -math.inf
        for row in np.flatnonzero(self._excess.max(axis=1) > 0).tolist():
            if (start := self._attacks.starts[row]) >= busy_until:
                lane = int(self._excess[row].argmax())
                busy_until = start + self._attack_times[lane]
                yield row, lane

    def _bet_on_draws(self) -> float:
        attacks = self._attacks
        bets = [
            (self._allowed[attack], attacks.chances[attack], attacks.outcomes[attack])
            for attack in self._contested()
            if not attacks.is_timed[attack[0]]
        ]
        return _highest_log_growth(*np.reshape(bets, (-1, 3)).T)

    def _bet_on_gaps(self, lane: int) -> float:
        """A timetable's chances are known only afterwards, so this bets on every gap, at the rate
        of long ones so far."""
        attacks = self._attacks
        rows = np.flatnonzero(attacks.is_timed & attacks.follows_visit[:, lane])
        allowed, is_long = self._allowed[rows, lane], attacks.outcomes[rows, lane] == 1
        allowed, is_long = allowed[allowed < 1], is_long[allowed < 1]
        rates = (np.cumsum(is_long) - is_long + 0.5) / (np.arange(len(is_long)) + 1)
        return _highest_log_growth(allowed, np.maximum(rates, allowed), is_long.astype(float))


def _highest_log_growth(allowed: Reals, believed: Reals, outcomes: Reals) -> float:
    """Of a stake that is bet on each attack in turn. All three are chances of its going unseen."""
    won = believed / np.maximum(allowed, _LEAST_CHANCE)
    growth = outcomes * won + (1 - outcomes) * (1 - believed) / (1 - allowed)
    return float(np.cumsum(np.log(np.maximum(growth, _LEAST_CHANCE))).max(initial=0.0))
