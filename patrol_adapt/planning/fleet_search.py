"""The search for a whole team: territories, one strategy for all, and joint refinement."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.search import Search
from patrol_adapt.planning.team import Team, narrowed
from patrol_adapt.planning.territories import Positions, divide

_REFINEMENTS = 2  # turns that each robot gets


def best_team(
    site: Site, robots: Sequence[str], positions: Positions, old: Fleet, budget: Budget
) -> Team:
    """Territories come first and win ties, since there the robots seldom share an edge."""
    if len(robots) == 1:
        return Team(
            site, _each({robots[0]: site}, positions, old, Search.explore, budget), positions
        )
    rivals = [_divided(site, robots, positions, old, budget.take(0.35))]
    if rivals[0].is_perfect or budget.is_spent:
        return rivals[0]
    if not positions:
        alone = _each({"": site}, {}, {}, Search.explore, budget.take(0.55))
        rivals += [Team(site, dict.fromkeys(robots, shared), {}) for shared in alone.values()]
    for turn, share in budget.shared_among(range(_REFINEMENTS * len(rivals))):
        rivals[turn % len(rivals)] = _refined(rivals[turn % len(rivals)], share)
    return min(rivals, key=lambda team: team.ranking)


def warm_team(
    site: Site,
    robots: Sequence[str],
    positions: Positions,
    old: Fleet,
    budget: Budget,
    old_exposure: float | None = None,
) -> Team:
    """Each robot keeps its targets, unless the robots have changed or that would lose some."""
    if set(robots) != set(old):
        return _divided(site, robots, positions, old, budget)
    if len(robots) == 1:
        mend = partial(Search.warm_up, old_exposure=old_exposure)
        teams = [Team(site, _each({robots[0]: site}, positions, old, mend, budget), positions)]
    else:
        before = Team(site, old, positions)
        sites = {robot: before.site_for(robot, old[robot].patrolled) for robot in robots}
        mended = _each(sites, positions, old, Search.warm_up, budget.take(0.6), visits_all=False)
        kept = Team(site, mended, positions)
        teams = [kept]
        if kept.has_lost_targets or len(kept.fleet) < len(robots):
            teams.append(_divided(site, robots, positions, old, budget))
    if not (positions or budget.is_cancelled) and all(
        _still_fits(site, own, budget) for own in old.values()
    ):
        teams.append(Team(site, {r: completed(site, own) for r, own in old.items()}, positions))
    return min(teams, key=lambda team: (-len(team.fleet), team.ranking))


def _still_fits(site: Site, strategy: Strategy, budget: Budget) -> bool:
    most = budget.settings.memory or math.inf
    return all(
        state.memory < most and site.is_open(state.waypoint, to.waypoint)
        for state in strategy.home
        for to in strategy.rows[state]
    )


def _divided(
    site: Site, robots: Sequence[str], positions: Positions, old: Fleet, budget: Budget
) -> Team:
    territories = divide(site, robots, positions, old, budget.take(0.2))
    sites = {robot: narrowed(site, territories[robot]) for robot in robots if robot in territories}
    return Team(site, _each(sites, positions, old, Search.explore, budget), positions)


def _refined(team: Team, budget: Budget) -> Team:
    """Each robot in turn improves against what the others leave, and may cross its border."""
    for robot, share in budget.shared_among(list(team.fleet)):
        if team.is_perfect or share.is_spent:
            continue
        sites = {robot: team.site_for(robot, team.within_reach(robot))}
        found = _each(sites, team.positions, team.fleet, Search.warm_up, share, visits_all=False)
        for strategy in found.values():
            team = min(team, team.with_strategy(robot, strategy), key=lambda t: t.ranking)
    return team


def _each(
    sites: Mapping[str, Site],
    positions: Positions,
    old: Fleet,
    method: Callable[[Search, Budget], None],
    budget: Budget,
    *,
    visits_all: bool = True,
) -> Fleet:
    """Searches for each robot on its own site."""
    fleet = {}
    for robot, share in budget.shared_among(list(sites)):
        if reduced := ReducedSite.of(sites[robot], positions.get(robot), old.get(robot)):
            search = Search(reduced, share, visits_all=visits_all)
            method(search, share)
            fleet[robot] = search.strategy()
    return fleet
