"""How well a patrol protects a site that does not change."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from patrol_adapt.evaluation.closed_classes import ClosedClass, ranked_classes
from patrol_adapt.evaluation.lateness_chain import lateness_of
from patrol_adapt.evaluation.lost import explain_losses
from patrol_adapt.evaluation.misses import lasting_misses
from patrol_adapt.evaluation.moves import NEVER, Reals
from patrol_adapt.evaluation.reports import Attack, Evaluation
from patrol_adapt.evaluation.timetabled import kept_timetables, worst_windows
from patrol_adapt.model.rows import Rulebook
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Fleet, State, Strategy, as_fleet
from patrol_adapt.model.targets import MISSED_VISITS

_CERTAIN = 1 - 1e-12  # a miss chance that differs from 1 by rounding alone


def evaluate(site: Site, patrol: Strategy | Fleet) -> Evaluation:
    """Protection, and the worst attack on each target. For a fleet these are sound bounds."""
    best = _best_classes(site, patrol)
    patrolled = {state.waypoint for closed_class in best.values() for state in closed_class.members}
    timetables = kept_timetables(site, as_fleet(patrol))
    windows = worst_windows(site, timetables.values())
    best = {robot: closed_class for robot, closed_class in best.items() if robot not in timetables}
    attacks, lost = {}, {}
    for lane, target in enumerate(site.targets):
        misses = {robot: float(closed_class.chances[lane]) for robot, closed_class in best.items()}
        miss = float(np.prod(list(misses.values()))) * windows[target.name].miss
        attack = Attack(target.name, target.cost * miss)
        if best:
            guard = min(misses, key=misses.__getitem__)
            chains, opening = best[guard].chains, best[guard].misses.openings[0, lane]
            move, drive_time = chains.move(0, opening), chains.drive_time(0, opening)
            attack = Attack(target.name, target.cost * miss, guard, move, drive_time=drive_time)
        if timetables:
            attack = replace(attack, clock_time=windows[target.name].start)
        attacks[target.name] = attack
        if miss >= _CERTAIN and target.cost > 0:
            lost[target.name] = attack
    exposure = max(attack.steal for attack in attacks.values())
    guarded = [attack.steal for name, attack in attacks.items() if name not in lost]
    reasons = explain_losses(site, list(lost.values()), patrolled, max(guarded, default=0.0))
    lateness = max((lateness_of(due).usual for due in timetables.values()), default=0.0)
    is_bound = lateness > 0 or len(best) + len({due.lap for due in timetables.values()}) > 1
    return Evaluation(
        protection=site.highest_cost - exposure,
        exposure=exposure,
        attacks=attacks,
        lost_targets=reasons,
        is_bound=is_bound,
        lateness=lateness,
        never_visited=tuple(n for n in lost if not site.target(n).is_seen_from(patrolled)),
        unmet_visits=unmet_visits(site, as_fleet(patrol)),
    )


def unmet_visits(site: Site, fleet: Fleet) -> dict[str, float]:
    """For each `visit_every` that is not met, the worst chance that no visit comes in time."""
    if not site.demands:
        return {}
    misses = joint_misses(site.with_targets(site.demands.values()), fleet).tolist()
    return {name: m for name, m in zip(site.demands, misses, strict=True) if m > MISSED_VISITS}


def joint_misses(site: Site, fleet: Fleet, lost: Mapping[str, float] | None = None) -> Reals:
    """By target, for attacks in which these robots have `lost` so many seconds."""
    lost, timetables = lost or {}, kept_timetables(site, fleet)
    late = (replace(due, slack=max(due.slack, lost.get(r, 0))) for r, due in timetables.items())
    misses = np.array([window.miss for window in worst_windows(site, late).values()])
    for robot in [robot for robot in fleet if robot not in timetables]:
        best = ranked_classes(site, fleet[robot])[0]
        if lost.get(robot):
            misses *= lasting_misses(best.chains.after_losing(lost[robot])).chances[0]
        else:
            misses *= best.chances
    return misses


def exposure_after_losing(site: Site, fleet: Fleet, seconds: float) -> float:
    """If any one robot loses so much time during an attack."""
    costs = np.array([target.cost for target in site.targets])
    cases = [{}, *({robot: seconds} for robot in fleet)]
    return max(float((costs * joint_misses(site, fleet, lost)).max()) for lost in cases)


def completed(site: Site, strategy: Strategy, states: tuple[State, ...] = ()) -> Strategy:
    """The strategy with its best closed class alone, and rows that lead into it from elsewhere.

    It gets a row for its own states, for `states` and for every waypoint, if a way in exists.
    """
    best = ranked_classes(site, strategy)[0]
    numbering = best.chains.numbering
    moves, planned = numbering.rows(site, strategy)
    if frozenset(best.members) not in strategy.closed_classes or not planned[best.states].all():
        return strategy  # closures have cut it, and only planning can mend that
    traps = np.any(moves.closed_classes(len(numbering.states)), axis=0) & ~best.states
    sound = planned & ~moves.reversed().reachable(traps)
    rules = Rulebook(site, strategy)
    kept = {s: rules.planned(s) for s in strategy.rows if sound[numbering.number[s]]}
    rules = Rulebook(site, Strategy(kept))
    rows = {state: rules.planned(state) for state in sorted({*numbering.states, *states})}
    return Strategy({state: row for state, row in rows.items() if row}, strategy.timetable)


def edge_frequencies(site: Site, patrol: Strategy | Fleet) -> dict[EdgeKey, float]:
    """How often each edge is driven in the long run, per second and by all robots together."""
    frequencies: Counter[EdgeKey] = Counter()
    for closed_class in _best_classes(site, patrol).values():
        moves = closed_class.chains.regimes[0].openings
        if (moves.ticks == NEVER).any():
            continue
        flows = closed_class.move_shares()
        for opening, flow in enumerate(flows / (flows @ moves.ticks * site.tick)):
            origin, destination = closed_class.chains.move(0, opening)
            frequencies[origin.waypoint, destination.waypoint] += flow
    return {key: float(frequency) for key, frequency in frequencies.items()}


def _best_classes(site: Site, patrol: Strategy | Fleet) -> Mapping[str, ClosedClass]:
    return {
        robot: ranked_classes(site, strategy)[0] for robot, strategy in as_fleet(patrol).items()
    }
