"""A floor for a robot that does not know which of a few targets is attacked.

Whatever strategy takes over, it gives each old state some chance of each order of first visits to
those targets, and no visit comes sooner than by the quickest routes. A linear program finds the
best such chances, so no strategy has a lower peak.
"""

from collections.abc import Sequence
from itertools import combinations, permutations

import numpy as np
from scipy.optimize import linprog

from patrol_adapt import api
from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model.routes import Routes

_MOST_TARGETS = 3
_ATTACKS_PER_ROUND = 25
# Of each lead's attacks, only those that gain most from these delays are kept. Fewer attacks can
# only lower the result.
_DELAYS = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.45])  # shares of the attack time
_KEPT_PER_DELAY = 2
_ROUNDING = 1e-4  # points
_TOLERANCE = 0.02  # points


def shared_floor(site: api.Site, old: api.Strategy, changed: api.Site) -> float:
    """From the hardest pair of targets, with more added greedily. The sites share their tick."""
    dilemma = _Dilemma(site, old, changed)
    names = [target.name for target in changed.targets]
    peak, hardest = 0.0, tuple(names[:2])
    groups: list[tuple[str, ...]] = list(combinations(names, 2))
    for _ in range(_MOST_TARGETS - 1):
        for group in groups:
            if (least := dilemma.least_peak(group, peak)) > peak:
                peak, hardest = least, group
        groups = [(*hardest, name) for name in names if name not in hardest]
    return peak


class _Dilemma:
    def __init__(self, site: api.Site, old: api.Strategy, changed: api.Site) -> None:
        self._site, self._states = changed, sorted(old.home)
        self._places = [changed.index[state.waypoint] for state in self._states]
        self._ticks = Routes(changed, changed.index).ticks_to(changed.index)
        direct = self._ticks[self._places]
        self._stakes = {
            t.name: _stakes(site, old, changed, t.name, direct[:, changed.index[t.name]])
            for t in changed.targets
        }

    def least_peak(self, group: Sequence[str], to_beat: float) -> float:
        """Adds the worst attacks to the program until it meets them all, or cannot beat that."""
        orders = list(permutations(group))
        steals = np.concatenate([self._steals(name, orders) for name in group])
        steals = np.floor(steals / _ROUNDING) * _ROUNDING  # tiny terms upset the solver
        one_order_each = np.kron(np.eye(len(self._states)), np.ones(len(orders)))
        chances, peak = np.full(steals.shape[1], 1 / len(orders)), 0.0
        met = steals[:0]
        while (worst := steals @ chances).max() > max(peak, to_beat) + _TOLERANCE:
            met = np.concatenate([met, steals[worst.argsort()[-_ATTACKS_PER_ROUND:]]])
            answer = linprog(
                np.append(np.zeros(len(chances)), 1),
                np.pad(met, ((0, 0), (0, 1)), constant_values=-1),
                np.zeros(len(met)),
                np.pad(one_order_each, ((0, 0), (0, 1))),
                np.ones(len(self._states)),
            )
            if not answer.success:
                break  # the answer of the round before still holds
            chances, peak = answer.x[:-1], answer.x[-1]
        return float(peak)

    def _steals(self, target: str, orders: Sequence[Sequence[str]]) -> Reals:
        """A row for each attack on the target, and a column for each state and order."""
        index, places, stakes = self._site.index, self._places, self._stakes[target]
        needed = []
        for order in orders:
            stops = [index[name] for name in order[: order.index(target) + 1]]
            needed.append(self._ticks[places, stops[0]] + self._ticks[stops[:-1], stops[1:]].sum())
        ticks = np.minimum(np.transpose(needed), stakes.shape[2] - 1).astype(int)
        return stakes[:, np.arange(len(places))[:, None], ticks].reshape(len(stakes), -1)


def _stakes(
    site: api.Site, old: api.Strategy, changed: api.Site, name: str, direct: Reals
) -> Reals:
    """[attack, state of the first new draw, ticks from there to the target]: the steal won.

    `direct` holds the ticks of each state's quickest route to the target.
    """
    target, states = changed.waypoint(name), sorted(old.home)
    deadline, number = changed.attack_ticks(target), {s: k for k, s in enumerate(states)}
    moves = [
        (number[state], number[to], site.open_ticks[state.waypoint, to.waypoint], chance)
        for state in states
        for to, chance in old.rows[state].items()
    ]
    openings = sorted({(to, ticks) for _, to, ticks, _ in moves})
    unseen = np.array([1 - target.detection * (state.waypoint == name) for state in states])
    # By opening, state and tick of the attack. The last tick stands for all past the deadline.
    arrivals = np.zeros((len(openings), len(states), deadline + 2))
    for opening, (to, ticks) in enumerate(openings):
        arrivals[opening, to, min(ticks, deadline + 1)] = target.cost
    delayed = np.minimum(direct + deadline * _DELAYS[:, None], deadline + 1).astype(int)
    by_lead = []
    for lead in range(1, deadline + 1):
        stakes = arrivals[:, :, ::-1].cumsum(axis=2)
        steals = stakes[:, np.arange(len(states)), delayed].sum(axis=2)
        by_lead.append(stakes[np.unique(steals.argsort(axis=0)[-_KEPT_PER_DELAY:])])
        leaving, arrivals[:, :, lead] = arrivals[:, :, lead] * unseen, 0
        for origin, to, ticks, chance in moves:
            arrivals[:, to, min(lead + ticks, deadline + 1)] += leaving[:, origin] * chance
    return np.concatenate(by_lead)
