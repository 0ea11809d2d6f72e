"""The closed classes that a robot can end up circling in, and what it misses there."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import identity, linalg

from patrol_adapt.evaluation.course import Course
from patrol_adapt.evaluation.frame import Frame
from patrol_adapt.evaluation.misses import Misses, lasting_misses
from patrol_adapt.evaluation.moves import Mask, Reals
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State, Strategy


@dataclass(frozen=True)
class Beat:
    """A robot circling in one closed class, or in any of the pieces that closures leave of it."""

    states: Mask
    course: Course
    misses: Misses

    @property
    def chances(self) -> Reals:
        """The worst chance of missing an attack, in the order of the site's targets."""
        return np.asarray(self.misses.chances[0])

    @property
    def members(self) -> list[State]:
        return [self.course.frame.states[state] for state in np.flatnonzero(self.states)]

    def move_shares(self) -> Reals:
        """Each opening's share of all the moves that the robot makes."""
        moves, count = self.course.regimes[0].openings, len(self.course.states)
        # The discount gives one answer even where closures have cut the class in pieces.
        balance = identity(count) - (1 - 1e-10) * moves.matrix(count)
        visits = np.atleast_1d(linalg.spsolve(balance.T.tocsc(), np.ones(count)))
        return np.asarray(visits[moves.origins] * moves.chances / visits.sum())


@lru_cache(maxsize=24)  # one adaptation asks about the same few strategies many times
def beats(site: Site, strategy: Strategy) -> tuple[Beat, ...]:
    """One for each closed class, lowest exposure first; the next-worst targets break ties."""
    if not strategy.closed_classes:
        raise InputError("the strategy never returns to a state, so it is no patrol")
    frame = Frame([site], [strategy])
    moves, _ = frame.rows(site, strategy)
    costs = frame.costs(site)
    found = []
    for members in strategy.closed_classes:
        ahead = moves.leaving(moves.reachable(frame.mask(members)))
        states = np.asarray(np.any(ahead.closed_classes(len(frame.states)), axis=0))
        course = Course(frame, [Phase(0.0, site, strategy)], states)
        found.append(Beat(states, course, lasting_misses(course)))
    return tuple(sorted(found, key=lambda beat: sorted(costs * beat.chances, reverse=True)))
