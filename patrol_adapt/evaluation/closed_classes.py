"""The closed classes that a robot can end up circling in, and what it misses there."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import identity, linalg

from patrol_adapt.evaluation.misses import Misses, lasting_misses
from patrol_adapt.evaluation.moves import Mask, Reals
from patrol_adapt.evaluation.numbering import Numbering
from patrol_adapt.evaluation.phase_chains import PhaseChains
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State, Strategy


@dataclass(frozen=True)
class ClosedClass:
    """A robot circling in one closed class, or in any of the pieces that closures leave of it."""

    states: Mask
    chains: PhaseChains

    @cached_property
    def misses(self) -> Misses:
        return lasting_misses(self.chains)

    @property
    def chances(self) -> Reals:
        """The worst chance of missing an attack, in the order of the site's targets."""
        return np.asarray(self.misses.chances[0])

    @property
    def members(self) -> list[State]:
        states = self.chains.numbering.states
        return list(dict.fromkeys(states[number] for number in np.flatnonzero(self.states)))

    def move_shares(self) -> Reals:
        """Each opening's share of all the moves that the robot makes."""
        moves, count = self.chains.regimes[0].openings, len(self.chains.states)
        # The discount gives one answer even where closures have cut the class in pieces.
        balance = identity(count) - (1 - 1e-10) * moves.matrix(count)
        visits = np.atleast_1d(linalg.spsolve(balance.T.tocsc(), np.ones(count)))
        return np.asarray(visits[moves.origins] * moves.chances / visits.sum())


@lru_cache(maxsize=24)  # one adaptation asks about the same few strategies many times
def ranked_classes(site: Site, strategy: Strategy) -> tuple[ClosedClass, ...]:
    """One for each closed class, lowest exposure first; the next-worst targets break ties."""
    if not strategy.closed_classes:
        raise InputError("the strategy never returns to a state, so it is no patrol")
    numbering = Numbering([site], [strategy])
    moves, _ = numbering.rows(site, strategy)
    costs = numbering.costs(site)
    found = []
    for members in strategy.closed_classes:
        ahead = moves.leaving(moves.reachable(numbering.mask(members)))
        states = np.asarray(np.any(ahead.closed_classes(len(numbering.states)), axis=0))
        chains = PhaseChains(numbering, [Phase(0.0, site, strategy)], states)
        found.append(ClosedClass(states, chains))
    if len(found) > 1:
        found.sort(key=lambda closed_class: sorted(costs * closed_class.chances, reverse=True))
    return tuple(found)
