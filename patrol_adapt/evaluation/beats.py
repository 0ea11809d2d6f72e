"""The closed classes that a robot can end up circling in, and what it misses there."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import identity, linalg

from patrol_adapt.evaluation.course import Course
from patrol_adapt.evaluation.frame import Frame
from patrol_adapt.evaluation.misses import Misses, lasting_misses
from patrol_adapt.evaluation.moves import Mask, Reals
from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State, Strategy


@dataclass(frozen=True)
class Beat:
    """A robot circling in one closed class."""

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
        balance = (identity(count) - moves.matrix(count)).T.tocsc()
        visits = np.ones(count)  # per visit to the first state
        if count > 1:
            visits[1:] = linalg.spsolve(balance[1:, 1:], -balance[1:, 0].toarray().ravel())
        return np.asarray(visits[moves.origins] * moves.chances / visits.sum())


@lru_cache(maxsize=24)  # one adaptation asks about the same few strategies many times
def beats(site: Site, strategy: Strategy) -> tuple[Beat, ...]:
    """Lowest exposure first; the next-worst targets break ties."""
    frame = Frame([site], [strategy])
    costs = frame.costs(site)
    found = []
    for states in frame.closed_classes(site, strategy):
        course = Course(frame, [Phase(0.0, site, strategy)], states)
        found.append(Beat(states, course, lasting_misses(course)))
    return tuple(sorted(found, key=lambda beat: sorted(costs * beat.chances, reverse=True)))
