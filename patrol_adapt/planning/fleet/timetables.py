"""Robots that keep their spacing on one loop, by a timetable."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from patrol_adapt.evaluation.steady import completed, joint_misses
from patrol_adapt.model import graphs
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy, Timetable
from patrol_adapt.model.targets import Target
from patrol_adapt.model.timetables import drive_times, loop_drives, mean_times
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.problem.problem import Positions
from patrol_adapt.planning.search.tours import loop_rows, tour_of
from patrol_adapt.planning.tuning import TUNING

_MOST_SUBSETS = 3  # of each kind
_LAP_SHARES = 0.5, 0.35, 0.65, 0.8  # of the spare time; only delays tell them apart
_ROUNDING = 1e-6  # s


def spaced_fleets(
    site: Site, robots: Sequence[str], positions: Positions, budget: Budget
) -> Iterator[Fleet]:
    """All robots on a loop through every target, then as many as the urgent or dear ones need.

    A fleet that leaves robots out leaves the other targets to them.
    """
    targets = _shared_targets(site, positions)
    for subset in [targets, *_subsets(targets)] if len(targets) > 1 else []:
        is_whole = subset is targets
        if not is_whole and budget.is_spent:
            return
        loop = _loop(site, subset, budget.take(0.6 if is_whole else 0.4))
        lap = sum(mean_times(loop_drives(site, loop)))
        needed = math.ceil(lap / min(target.attack_time or 0.0 for target in subset) - 1e-9)
        if is_whole and lap <= len(robots) * site.longest_attack_time:
            yield spaced(site, loop, robots)
        elif not is_whole and 1 < needed <= len(robots):
            yield spaced(site, loop, robots[:needed])


def loop_in_use(site: Site, fleet: Fleet) -> Strategy | None:
    """The one that all these robots' timetables share, if it is open."""
    timed = [own for own in fleet.values() if own.timetable]
    is_shared = len({own.loop for own in timed}) == 1
    return timed[0] if is_shared and loop_drives(site, timed[0]) else None


def spaced(site: Site, loop: Strategy, robots: Sequence[str]) -> Fleet:
    """Evenly. A part of the spare time lengthens the lap, for robots to catch up in.

    The rest is shared between the slack and the room for taking up new places on the move.
    """
    drives, whole, count = loop_drives(site, loop), completed(site, loop), len(robots)
    means, longest = mean_times(drives), sum(drive[-1][0] for drive in drives)
    attack, costs = site.longest_attack_time, np.array([target.cost for target in site.targets])
    spare_for = cache(partial(_spare_time, site, loop, means))

    def fleet(count: int, lap: float) -> Fleet:
        room = (spare_for(count) - (lap / sum(means) - 1) * attack) / 2
        table = Timetable(
            start=loop.loop[0],
            at=0.0,
            lap=lap,
            slack=max(math.floor(100 * room) / 100, 0.0),
            ease=math.floor(1000 * room / attack) / 1000 if room > attack / 1000 else None,
            catch_up=round(TUNING.catch_up * lap / max(count, 2), 1) or None,
        )
        return {
            robot: replace(whole, timetable=replace(table, at=number * lap / count))
            for number, robot in enumerate(robots[:count])
        }

    def exposures(count: int, lap: float) -> list[float]:
        steals = costs * joint_misses(site, fleet(count, lap)) / (site.highest_cost or 1)
        return sorted(np.round(steals / TUNING.gentle), reverse=True)

    def safest(count: int, laps: Iterable[float]) -> float:
        """Judging a lap can take a second, so it stops at one that exposes nothing."""
        judged = {}
        for lap in laps:
            judged[lap] = exposures(count, lap)
            if not any(judged[lap]):
                break
        return min(judged, key=judged.__getitem__)

    def best_lap(count: int) -> float:
        shares = _LAP_SHARES if sum(means) < longest - _ROUNDING else _LAP_SHARES[:1]
        wanted = (sum(means) * (1 + share * spare_for(count) / attack) for share in shares)
        laps = (math.floor(10 * min(lap, TUNING.most_stretch * longest)) / 10 for lap in wanted)
        return safest(count, (max(lap, sum(means)) for lap in laps))

    counts, fewest = [count], int(sum(means) // attack) + 1
    if site.has_chargers and fewest < count:
        counts.insert(0, fewest)  # a lap that changed with a charge would run into the leaver
    return fleet(count, safest(count, map(best_lap, counts)))


def _spare_time(site: Site, loop: Strategy, means: Sequence[float], robots: int) -> float:
    """Seconds by which every visit may be late, before an attack meets one fewer that matters."""
    times, lap = defaultdict(list), sum(means)
    for state, time in zip(loop.loop, np.cumsum([0, *means]), strict=False):
        times[state.waypoint].append(time % (lap / robots))
    spare = site.longest_attack_time
    for target in (each for each in site.targets if each.cost > 0 and each.is_seen_from(times)):
        views = [view for view in target.views if view.waypoint in times]
        own = np.sort([time for view in views for time in times[view.waypoint]])
        attack, period, is_certain = (
            target.attack_time,
            lap / robots,
            all(v.detection == 1 for v in views),
        )
        visits = (period * np.arange(attack // period + 2)[:, None] + own).ravel()
        counts = np.searchsorted(visits, own + attack + _ROUNDING) - np.arange(len(own)) - 1
        if needed := min(counts.min(), 1) if is_certain else counts.min():
            spare = min(spare, attack - (visits[needed : needed + len(own)] - own).max())
    return max(float(spare), 0.0)


def _shared_targets(site: Site, positions: Positions) -> list[Target]:
    """Those of value in the richest part of the site that holds all the robots."""
    parts = [set(part) for part in graphs.strong_components(site.exits)]
    options = [
        [target for target in site.targets if target.cost > 0 and target.is_seen_from(part)]
        for part in parts
        if part.issuperset(positions.values())
    ]
    return max(options, key=lambda targets: sum(target.cost for target in targets), default=[])


def _subsets(targets: Sequence[Target]) -> Iterator[list[Target]]:
    for keys in [target.attack_time or 0.0 for target in targets], [-t.cost for t in targets]:
        limits = sorted(set(keys))[:-1]
        for limit in limits[:: -math.ceil(len(limits) / _MOST_SUBSETS) or -1]:
            subset = [target for target, key in zip(targets, keys, strict=True) if key <= limit]
            if len(subset) > 1:
                yield subset


def _loop(site: Site, targets: Sequence[Target], budget: Budget) -> Strategy:
    """The shortest by the mean times."""
    usual = site
    if not site.has_fixed_times:
        edges = (
            replace(e, time=mean_times([drive_times(site, e.key, None)])[0], delays=())
            for e in site.edges
        )
        usual = replace(site.without_stops(), edges=tuple(edges))
    return Strategy(loop_rows(tour_of(usual, [target.name for target in targets], budget)))
