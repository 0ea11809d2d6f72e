"""Robots that keep their spacing on one loop, by a timetable."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.evaluation.timetabled import kept_timetables, worst_windows
from patrol_adapt.model import graphs
from patrol_adapt.model.site import Site, Waypoint
from patrol_adapt.model.strategy import Fleet, Strategy, Timetable
from patrol_adapt.model.timetables import move_ticks
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.problem.problem import Positions
from patrol_adapt.planning.search.tours import loop_rows, tour_of
from patrol_adapt.planning.tuning import TUNING

_MOST_SUBSETS = 3  # of each kind
_HALVINGS = 12


def spaced_fleets(
    site: Site, robots: Sequence[str], positions: Positions, old: Fleet, budget: Budget
) -> Iterator[Fleet]:
    """All robots on a loop through every target, then as many as the urgent or dear ones need.

    A fleet that leaves robots out leaves the other targets to them.
    """
    targets = _shared_targets(site, positions)
    # The order on the loop stays, so that no robot has to overtake.
    tables = {robot: own.timetable.at for robot, own in old.items() if own.timetable}
    robots = sorted(robots, key=lambda robot: tables.get(robot, math.inf))
    for subset in [targets, *_subsets(targets)] if len(targets) > 1 else []:
        is_whole = subset is targets
        if not is_whole and budget.is_spent:
            return
        loop = _loop(site, subset, old, budget.take(0.6 if is_whole else 0.4))
        lap = sum(move_ticks(site, loop) or ()) * site.tick
        needed = math.ceil(lap / min(target.attack_time or 0.0 for target in subset) - 1e-9)
        if is_whole and lap <= len(robots) * site.longest_attack_time:
            yield _spaced(site, loop, robots, lap)
        elif not is_whole and 1 < needed <= len(robots):
            yield _spaced(site, loop, robots[:needed], lap)


def _shared_targets(site: Site, positions: Positions) -> list[Waypoint]:
    """Those of value in the richest part of the site that holds all the robots."""
    parts = [set(part) for part in graphs.strong_components(site.exits)]
    options = [
        [target for target in site.targets if target.cost > 0 and target.name in part]
        for part in parts
        if part.issuperset(positions.values())
    ]
    return max(options, key=lambda targets: sum(target.cost for target in targets), default=[])


def _subsets(targets: Sequence[Waypoint]) -> Iterator[list[Waypoint]]:
    for keys in [target.attack_time or 0.0 for target in targets], [-t.cost for t in targets]:
        limits = sorted(set(keys))[:-1]
        for limit in limits[:: -math.ceil(len(limits) / _MOST_SUBSETS) or -1]:
            subset = [target for target, key in zip(targets, keys, strict=True) if key <= limit]
            if len(subset) > 1:
                yield subset


def _loop(site: Site, targets: Sequence[Waypoint], old: Fleet, budget: Budget) -> Strategy:
    """The shortest by the longest times. The loop in use wins a tie."""
    names = [target.name for target in targets]
    slowest = site
    if not site.has_fixed_times:
        edges = (
            replace(edge, time=site.outcomes(edge.key)[-1].ticks * site.tick, delays=())
            for edge in site.edges
        )
        slowest = replace(site.without_stops(), edges=tuple(edges))
    walk = tour_of(slowest, names, budget)
    loops = [
        Strategy({state: own.rows[state] for state in own.loop})
        for own in old.values()
        if own.timetable and own.patrolled.issuperset(names) and move_ticks(site, own)
    ]
    return min([*loops, Strategy(loop_rows(walk))], key=lambda s: sum(move_ticks(site, s) or ()))


def _spaced(site: Site, loop: Strategy, robots: Sequence[str], lap: float) -> Fleet:
    """Half of the spare time is slack, and half lengthens the lap, for robots to catch up in."""
    whole = completed(site, loop)

    def fleet(strategy: Strategy, lap: float, slack: float) -> Fleet:
        return {
            robot: replace(
                strategy, timetable=Timetable(loop.loop[0], k * lap / len(robots), lap, slack)
            )
            for k, robot in enumerate(robots)
        }

    tight = kept_timetables(site, fleet(loop, lap, 0.0)).values()

    def misses(slack: float) -> list[float]:
        windows = worst_windows(site, (replace(due, slack=slack) for due in tight))
        return [windows[target.name].miss for target in site.targets if target.cost > 0]

    best, spare, step = misses(0.0), 0.0, site.longest_attack_time
    for _ in range(_HALVINGS):
        step /= 2
        spare += step * (misses(spare + step) == best)
    stretch = min(1 + spare / 2 / site.longest_attack_time, TUNING.most_stretch)
    slack = spare - (stretch - 1) * site.longest_attack_time
    lap = max(lap, math.floor(10 * lap * stretch) / 10)
    return fleet(whole, lap, math.floor(100 * slack) / 100)
