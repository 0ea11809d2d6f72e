"""Shares a site's targets among robots, so that each share makes a short loop."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csgraph

from patrol_adapt.evaluation.moves import Mask
from patrol_adapt.model import graphs
from patrol_adapt.model.routes import Routes, quickest_returns, tick_matrix
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet.loads import Loads, Loop
from patrol_adapt.planning.problem.problem import Positions
from patrol_adapt.planning.search.lookouts import lookout_of_each
from patrol_adapt.planning.search.tours import tour_of

Territories = Mapping[str, Sequence[str]]  # each robot's targets

_ROTATIONS = 24  # places at which the whole tour is first cut


class Division(NamedTuple):
    balanced: Territories  # with the lightest loads, though robots may share corridors
    apart: Territories  # each in a region of its own


def divide(
    site: Site, robots: Sequence[str], positions: Positions, old: Fleet, budget: Budget
) -> Division:
    """Robots keep as many of their old targets as they can. One that reaches none gets none."""
    ways: list[dict[str, Sequence[str]]] = [{}, {}]
    for (targets, group), time in budget.shared_among(_groups(site, robots, positions)):
        known = [old[r].patrolled if r in old else {positions.get(r, "")} for r in group]
        seen = [site.seen_from(waypoints) for waypoints in known]
        for way, shares in zip(ways, _split(site, targets, len(group), time), strict=True):
            overlaps = [[len(own.intersection(share)) for share in shares] for own in seen]
            _, matched = linear_sum_assignment(overlaps, maximize=True)
            way.update({robot: shares[k] for robot, k in zip(group, matched, strict=True)})
    return Division(*ways)


def _groups(
    site: Site, robots: Sequence[str], positions: Positions
) -> list[tuple[list[str], list[str]]]:
    """The targets and the robots of each connected part of the site."""
    valued = [t for t in site.targets if t.cost > 0] or list(site.targets)
    laps = quickest_returns(site, valued)
    hopeful = {t.name: t.cost for t in valued if laps[t.name] <= site.attack_ticks(t)}
    costs = hopeful or {t.name: t.cost for t in valued if math.isfinite(laps[t.name])}
    groups: list[tuple[list[str], list[str]]] = []
    homes, left = dict[str, str](), dict.fromkeys(costs)  # a waypoint, by a group's first target
    for part in sorted(graphs.strong_components(site.exits), key=len, reverse=True):
        seen = site.seen_from(set(part)) if part[1:] or site.is_open(part[0], part[0]) else ()
        if names := [name for name in left if name in seen]:
            groups.append((names, []))
            homes[names[0]], left = part[0], {name: None for name in left if name not in seen}

    def need(group: tuple[list[str], list[str]]) -> tuple[float, float]:
        values, members = [costs[name] for name in group[0]], len(group[1])
        return 0 if members else max(values), sum(values) / (members + 1)

    for robot in sorted(robots, key=lambda robot: robot not in positions):
        reach = (
            graphs.reachable(site.exits, [positions[robot]]) if robot in positions else site.index
        )
        if options := [group for group in groups if homes[group[0][0]] in reach]:
            max(options, key=need)[1].append(robot)
    return [group for group in groups if group[1]]


def _split(site: Site, targets: list[str], count: int, budget: Budget) -> list[list[list[str]]]:
    """The shares, in the order of a `Division`. Spare robots double up."""
    if count == 1:
        return [[targets]] * 2
    tour = tour_of(site, targets, budget.take(0.4))
    seen_at: dict[str, list[str]] = {}
    for name, stop in lookout_of_each([*map(site.target, targets)], tour).items():
        seen_at.setdefault(stop, []).append(name)
    order = list(seen_at)
    due = (min(site.attack_ticks(site.target(name)) for name in seen) for seen in seen_at.values())
    loads = Loads(Routes(site, order).ticks_to(order), np.maximum(list(due), 1))
    apart = loads.apart(_sides(site, order), count, budget)
    ways = (sorted(way, key=loads.of)[::-1] for way in (_balanced(loads, apart, budget), apart))
    return [
        [
            [name for stop in way[k % len(way)] for name in seen_at[order[stop]]]
            for k in range(count)
        ]
        for way in ways
    ]


def _balanced(loads: Loads, apart: Sequence[Loop], budget: Budget) -> list[Loop]:
    """Trades stops between arcs of the tour, or between the regions."""
    stops = sorted(stop for loop in apart for stop in loop)
    firsts = sorted({len(stops) * k // _ROTATIONS for k in range(_ROTATIONS)})
    cuts = [loads.cut(stops[first:] + stops[:first], len(apart)) for first in firsts]
    best: list[Loop] = []
    for loops in sorted([[*map(list, apart)], *cuts], key=loads.ranking)[:4]:
        traded = loads.traded(loops, budget)
        best = min(best or traded, traded, key=loads.ranking)
    while not budget.is_spent:
        options = (loads.traded(loops, budget) for loops in loads.without_costliest_stop(best))
        better = (loops for loops in options if loads.ranking(loops) < loads.ranking(best))
        if not (found := next(better, None)):
            break
        best = found
    return best


def _sides(site: Site, stops: Sequence[str]) -> Mask:
    """[corridor][stop], for the shortest tree of corridors: whether the stop lies beyond it."""
    places = [site.index[name] for name in stops]
    tree = csgraph.minimum_spanning_tree(tick_matrix(site))
    outwards, parents = csgraph.breadth_first_order(tree, places[0], directed=False)
    beyond = np.zeros((len(site.index), len(stops)), dtype=bool)
    beyond[places, range(len(stops))] = True
    for waypoint in outwards[:0:-1]:
        beyond[parents[waypoint]] |= beyond[waypoint]
    return beyond
