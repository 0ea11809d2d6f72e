"""Passes targets from one robot to another without a time in which neither guards them."""

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet.keeping import still_fits
from patrol_adapt.planning.fleet.team import Team, narrowed
from patrol_adapt.planning.problem.problem import Problem
from patrol_adapt.planning.search.improve import searched


def overlapping_team(old: Fleet, goal: Team, budget: Budget) -> Team | None:
    """A step on the way to the goal, in which each robot also keeps the targets it hands over.

    None if no target passes from one robot to another, or the step would change nothing.
    """
    site, fleet, sites = goal.site, dict(goal.fleet), {}
    valued = {target.name for target in site.targets if target.cost > 0}
    for robot in sorted(old.keys() & fleet.keys()):
        others = set().union(*(own.patrolled for r, own in goal.fleet.items() if r != robot))
        before, after = (site.seen_from(f[robot].patrolled) & valued for f in (old, goal.fleet))
        handed_over = (before - after) & site.seen_from(others)
        if handed_over and after < before and still_fits(site, old[robot]):
            fleet[robot] = completed(site, old[robot])
        elif handed_over:
            sites[robot] = narrowed(site, after | handed_over)
    fleet |= searched(Problem(site, tuple(sites), goal.positions), sites, old, budget)
    return None if fleet in (goal.fleet, old) else Team(site, fleet, goal.positions)
