"""How well a patrol protects a site that does not change."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import identity, linalg

from patrol_adapt.evaluation.course import Course
from patrol_adapt.evaluation.frame import Frame
from patrol_adapt.evaluation.lost import explain_losses
from patrol_adapt.evaluation.misses import Misses, lasting_misses
from patrol_adapt.evaluation.moves import NEVER, Mask, Reals
from patrol_adapt.evaluation.reports import Attack, Evaluation
from patrol_adapt.model.history import Phase
from patrol_adapt.model.rows import Rulebook
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Fleet, State, Strategy, as_fleet

_CERTAIN = 1 - 1e-12  # a miss chance that differs from 1 by rounding alone


@dataclass(frozen=True)
class Beat:
    """A robot circling in one closed class."""

    states: Mask
    course: Course
    misses: Misses

    @property
    def chances(self) -> Reals:
        """The worst chance of missing an attack on each of the frame's targets."""
        return np.asarray(self.misses.chances[0])

    @property
    def members(self) -> list[State]:
        return [self.course.frame.states[state] for state in np.flatnonzero(self.states)]


def best_beat(frame: Frame, site: Site, strategy: Strategy) -> Beat:
    """The closed class with the lowest exposure; the next-worst targets break ties."""
    costs = frame.costs(site)
    beats = []
    for states in frame.closed_classes(site, strategy):
        course = Course(frame, [Phase(0.0, site, strategy)], states)
        beats.append(Beat(states, course, lasting_misses(course)))
    return min(beats, key=lambda beat: sorted(costs * beat.chances, reverse=True))


def worst_misses(site: Site, strategy: Strategy) -> Reals:
    """The worst chance that this robot misses an attack, in the order of `site.targets`."""
    return best_beat(Frame([site], [strategy]), site, strategy).chances


def evaluate(site: Site, patrol: Strategy | Fleet) -> Evaluation:
    """Protection, and the worst attack on each target. For a fleet these are sound bounds."""
    beats = _beats(site, patrol)
    patrolled = {state.waypoint for beat in beats.values() for state in beat.members}
    attacks, lost = {}, []
    for lane, target in enumerate(site.targets):
        misses = {robot: float(beat.chances[lane]) for robot, beat in beats.items()}
        miss = float(np.prod(list(misses.values())))
        attack = Attack(target.name, target.cost * miss)
        if beats:
            guard = min(misses, key=misses.__getitem__)
            move = beats[guard].course.move(0, beats[guard].misses.openings[0, lane])
            attack = Attack(target.name, target.cost * miss, guard, move)
        attacks[target.name] = attack
        if miss >= _CERTAIN and target.cost > 0:
            lost.append(attack)
    exposure = max(attack.steal for attack in attacks.values())
    reasons = explain_losses(site, lost, patrolled)
    return Evaluation(site.highest_cost - exposure, exposure, attacks, reasons, len(beats) > 1)


def completed(site: Site, strategy: Strategy, states: tuple[State, ...] = ()) -> Strategy:
    """The strategy with its best closed class alone, and rows that lead into it from elsewhere.

    It gets a row for its own states, for `states` and for every waypoint, if a way in exists.
    """
    frame = Frame([site], [strategy])
    moves, planned = frame.rows(site, strategy)
    classes = frame.closed_classes(site, strategy)
    home = classes[0] if len(classes) == 1 else best_beat(frame, site, strategy).states
    if not planned[home].all():
        return strategy  # closures have cut it, and only planning can mend that
    others = np.any(classes, axis=0) & ~home
    sound = ~moves.reversed().reachable(others)
    rules = Rulebook(site, strategy)
    kept = {s: rules.planned(s) for s in strategy.rows if (sound & planned)[frame.number[s]]}
    rules = Rulebook(site, Strategy(kept))
    rows = {state: rules.planned(state) for state in sorted({*frame.states, *states})}
    return Strategy({state: row for state, row in rows.items() if row})


def edge_frequencies(site: Site, patrol: Strategy | Fleet) -> dict[EdgeKey, float]:
    """How often each edge is driven in the long run, per second and by all robots together."""
    frequencies: Counter[EdgeKey] = Counter()
    for beat in _beats(site, patrol).values():
        moves = beat.course.regimes[0].openings
        if (moves.ticks == NEVER).any():
            continue
        flows = move_shares(beat.course)
        for opening, flow in enumerate(flows / (flows @ moves.ticks * site.tick)):
            origin, destination = beat.course.move(0, opening)
            frequencies[origin.waypoint, destination.waypoint] += flow
    return {key: float(frequency) for key, frequency in frequencies.items()}


def move_shares(course: Course) -> Reals:
    """Each opening's share of all the moves that a robot makes in one closed class."""
    moves, count = course.regimes[0].openings, len(course.states)
    balance = (identity(count) - moves.matrix(count)).T.tocsc()
    visits = np.ones(count)  # per visit to the first state
    if count > 1:
        visits[1:] = linalg.spsolve(balance[1:, 1:], -balance[1:, 0].toarray().ravel())
    return np.asarray(visits[moves.origins] * moves.chances / visits.sum())


def _beats(site: Site, patrol: Strategy | Fleet) -> Mapping[str, Beat]:
    return {
        robot: best_beat(Frame([site], [strategy]), site, strategy)
        for robot, strategy in as_fleet(patrol).items()
    }
