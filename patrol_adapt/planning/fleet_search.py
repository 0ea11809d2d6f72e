"""The search for a whole team: territories, spaced loops, shared strategies and refinement."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from patrol_adapt.evaluation.meetings import meetings_per_hour
from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy, settled_fleet
from patrol_adapt.planning.annealing_run import PERFECT
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.search import Search
from patrol_adapt.planning.spacing import spaced_fleets
from patrol_adapt.planning.team import Team, narrowed
from patrol_adapt.planning.territories import Positions, divide

_REFINEMENTS = 2  # turns that each robot gets
_GAIN_FOR_TIMETABLES = 0.1  # of the top cost
_MOST_MIXTURES = 2  # of robots with and without a timetable


def best_team(
    site: Site, robots: Sequence[str], positions: Positions, old: Fleet, budget: Budget
) -> Team:
    """Of teams that protect alike, the one whose robots meet the least wins."""
    if len(robots) == 1:
        return Team(
            site,
            searched_each({robots[0]: site}, positions, old, Search.explore, budget),
            positions,
        )
    spaced = _spaced(site, robots, positions, old, budget.take(0.25))
    rivals = [_divided(site, robots, positions, old, budget.take(0.35))]
    if budget.is_spent or any(team.is_perfect for team in (*rivals, *spaced)):
        return _best([*rivals, *spaced])
    if not positions:
        alone = searched_each({"": site}, {}, {}, Search.explore, budget.take(0.55))
        rivals += [Team(site, dict.fromkeys(robots, shared), {}) for shared in alone.values()]
    for turn, share in budget.shared_among(range(_REFINEMENTS * len(rivals))):
        rivals[turn % len(rivals)] = _refined(rivals[turn % len(rivals)], share)
    return _best([*rivals, *spaced])


def warm_team(
    site: Site,
    robots: Sequence[str],
    positions: Positions,
    old: Fleet,
    budget: Budget,
    old_exposure: float | None = None,
) -> Team:
    """Each robot keeps its targets, unless the robots have changed or that would lose some."""
    if set(robots) != set(old) or any(own.timetable for own in old.values()):
        return _regrouped(site, robots, positions, old, budget)
    if len(robots) == 1:
        mend = partial(Search.warm_up, old_exposure=old_exposure)
        teams = [
            Team(site, searched_each({robots[0]: site}, positions, old, mend, budget), positions)
        ]
    else:
        before = Team(site, old, positions)
        sites = {robot: before.site_for(robot, old[robot].patrolled) for robot in robots}
        mended = searched_each(
            sites, positions, old, Search.warm_up, budget.take(0.6), visits_all=False
        )
        kept = Team(site, mended, positions)
        teams = [kept]
        if kept.has_lost_targets or len(kept.fleet) < len(robots):
            teams.append(_divided(site, robots, positions, old, budget))
    if not (positions or budget.is_cancelled):
        teams += _unchanged(site, positions, old, budget)
    return min(teams, key=lambda team: (-len(team.fleet), team.ranking))


def thinned_team(team: Team, budget: Budget) -> Team:
    """Each robot in turn gets a smaller strategy, for the targets that it answers for."""
    for robot, share in budget.shared_among([r for r in team.fleet if r not in team.timetables]):
        sites = {robot: team.site_for(robot, team.guarded(robot))}
        old = settled_fleet(team.fleet)
        for strategy in searched_each(sites, team.positions, old, Search.thin, share).values():
            team = team.with_strategy(robot, strategy)
    return team


def _regrouped(
    site: Site, robots: Sequence[str], positions: Positions, old: Fleet, budget: Budget
) -> Team:
    """Robots stand while they take up a timetable, so a fleet without one must gain much by it."""
    is_timetabled = any(own.timetable for own in old.values())
    teams = _spaced(site, robots, positions, old, budget.take(0.4)) if len(robots) > 1 else []
    if set(robots) == set(old):  # it wins a tie, as no robot then waits
        teams = [*_unchanged(site, positions, old, budget), *teams]
    if not (is_timetabled and any(team.is_perfect for team in teams)):
        divided = _divided(site, robots, positions, old, budget)
        bar = divided.ranking.exposure - _GAIN_FOR_TIMETABLES * site.highest_cost
        teams = [*(t for t in teams if is_timetabled or t.ranking.exposure < bar), divided]
    return min(teams, key=lambda team: (-len(team.fleet), team.ranking))


def _unchanged(site: Site, positions: Positions, old: Fleet, budget: Budget) -> list[Team]:
    """The old team, if it still fits."""
    if not all(still_fits(site, own, budget) for own in old.values()):
        return []
    return [Team(site, {robot: completed(site, own) for robot, own in old.items()}, positions)]


def _best(teams: Sequence[Team]) -> Team:
    best = min(team.ranking for team in teams)
    alike = PERFECT * teams[0].site.highest_cost
    tied = [team for team in teams if np.allclose(team.ranking, best, rtol=0, atol=alike)]
    if len(tied) == 1:
        return tied[0]
    # Robots without a timetable are the less bothered by a delay.
    return min(tied, key=lambda t: (round(meetings_per_hour(t.site, t.fleet)), len(t.timetables)))


def _spaced(
    site: Site, robots: Sequence[str], positions: Positions, old: Fleet, budget: Budget
) -> list[Team]:
    """Robots that a loop does not need share what it leaves."""
    teams = []
    for fleet in spaced_fleets(site, robots, positions, old, budget.take(0.5)):
        teams.append(Team(site, fleet, positions))
        if teams[-1].is_perfect:
            break
    whole = [team for team in teams if len(team.fleet) == len(robots)]
    partial_teams = [team for team in teams if team not in whole]
    if any(team.is_perfect for team in whole):
        return whole
    for team, share in budget.shared_among(partial_teams[:_MOST_MIXTURES]):
        others = [robot for robot in robots if robot not in team.fleet]
        rest = _divided(team.left_over(), others, positions, old, share).fleet
        whole.append(Team(site, {**team.fleet, **rest}, positions))
    return whole


def still_fits(site: Site, strategy: Strategy, budget: Budget) -> bool:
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
    return Team(site, searched_each(sites, positions, old, Search.explore, budget), positions)


def _refined(team: Team, budget: Budget) -> Team:
    """Each robot in turn improves against what the others leave, and may cross its border."""
    for robot, share in budget.shared_among(list(team.fleet)):
        if team.is_perfect or share.is_spent:
            continue
        sites = {robot: team.site_for(robot, team.within_reach(robot))}
        found = searched_each(
            sites, team.positions, team.fleet, Search.warm_up, share, visits_all=False
        )
        for strategy in found.values():
            team = min(team, team.with_strategy(robot, strategy), key=lambda t: t.ranking)
    return team


def searched_each(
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
