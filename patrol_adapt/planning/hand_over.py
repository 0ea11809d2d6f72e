"""Passes targets from one robot to another without a time in which neither guards them."""

from collections.abc import Sequence

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet_search import searched_each, still_fits
from patrol_adapt.planning.search import Search
from patrol_adapt.planning.stages import WORTHWHILE_GAIN
from patrol_adapt.planning.switching import Step, completed_after
from patrol_adapt.planning.team import Team, narrowed


def hand_over(old_site: Site, old: Fleet, team: Team, budget: Budget) -> Sequence[Step]:
    """Two switches, if it is safer that robots cover their new targets before others let go."""
    if len(team.fleet) < 2 or team.timetables or not budget.settings.bridge:
        return ()
    overlap = _overlapping_team(old, team, budget.take(0.3))
    if overlap is None:
        return ()
    direct = Step(old_site, old, team, budget.take(0.1))
    bar = direct.peak - WORTHWHILE_GAIN * team.site.highest_cost
    if direct.unavoidable >= bar or overlap.ranking.exposure >= bar:
        return ()
    first = Step(old_site, old, completed_after(old, overlap), budget.take(0.2))
    if first.peak >= bar:
        return ()
    second = Step(team.site, overlap.fleet, completed_after(overlap.fleet, team), budget.take(0.3))
    return (first, second) if second.peak < bar else ()


def _overlapping_team(old: Fleet, team: Team, budget: Budget) -> Team | None:
    """A step on the way to the team, in which each robot also keeps the targets it hands over.

    None if no target passes from one robot to another.
    """
    site, fleet, sites = team.site, dict(team.fleet), {}
    valued = {target.name for target in site.targets if target.cost > 0}
    taken = valued & set().union(*(own.patrolled for own in fleet.values()))
    for robot in old.keys() & fleet.keys():
        before, after = old[robot].patrolled & taken, fleet[robot].patrolled & taken
        if after < before and still_fits(site, old[robot], budget):
            fleet[robot] = completed(site, old[robot])
        elif not before <= after:
            sites[robot] = narrowed(site, before | after)
    fleet |= searched_each(dict(sorted(sites.items())), team.positions, old, Search.explore, budget)
    return None if fleet == team.fleet else Team(site, fleet, team.positions)
