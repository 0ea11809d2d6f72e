"""The patrol that changes least: the strategies in use, mended only where they no longer fit."""

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model.routes import catchment
from patrol_adapt.model.rows import renormalised
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet.team import Team, narrowed
from patrol_adapt.planning.fleet.timetables import loop_in_use, spaced
from patrol_adapt.planning.problem.problem import Problem
from patrol_adapt.planning.problem.reduced_site import ReducedSite
from patrol_adapt.planning.problem.splice import spliced
from patrol_adapt.planning.search.tours import loop_rows, tour_of


def kept(problem: Problem, in_use: Fleet, budget: Budget) -> Team:
    """A closed move becomes a detour, and robots on a loop spread out when one comes or goes.

    Any other robot without a strategy tours what the others leave, or else every target: left out
    of the plan, it would drive on unaccounted for.
    """
    site, positions, fleet = problem.site, problem.positions, {}
    for robot in problem.robots:
        if robot in in_use and (own := _mended(site, in_use[robot], positions.get(robot))):
            fleet[robot] = own
    before = [robot for robot, own in in_use.items() if own.timetable]
    timed = [r for r in problem.robots if r not in fleet or fleet[r].timetable]
    if set(timed) != set(before) and (loop := loop_in_use(site, fleet)):
        fleet |= spaced(site, loop, [r for r in timed if _reaches(site, loop, positions.get(r))])
    for robot, share in budget.shared_among([r for r in problem.robots if r not in fleet]):
        left = Team(site, fleet, positions).left_over()
        left = left if left.highest_cost else site
        if reduced := ReducedSite.of(left, positions.get(robot), in_use.get(robot)):
            targets = [target.name for target in reduced.core.targets]
            fleet[robot] = reduced.strategy(loop_rows(tour_of(reduced.core, targets, share)))
    return Team(
        site, {robot: fleet[robot] for robot in problem.robots if robot in fleet}, positions
    )


def still_fits(site: Site, strategy: Strategy) -> bool:
    """Whether every move of its closed class is open."""
    return all(site.is_open(*edge) for edge in strategy.settled.edges)


def _reaches(site: Site, strategy: Strategy, position: str | None) -> bool:
    return not position or position in catchment(site, strategy.patrolled)


def _mended(site: Site, strategy: Strategy, position: str | None) -> Strategy | None:
    if still_fits(site, strategy) and _reaches(site, strategy, position):
        is_whole = all(site.is_open(*edge) for edge in strategy.edges)
        return strategy if is_whole and _is_total(site, strategy) else completed(site, strategy)
    reduced = ReducedSite.of(narrowed(site, site.seen_from(strategy.patrolled)), position, strategy)
    rows = spliced(reduced.core, reduced.old_rows) if reduced else {}
    rows = {state: renormalised(row) for state, row in rows.items()}
    return reduced.strategy(rows) if reduced and rows and Strategy(rows).closed_classes else None


def _is_total(site: Site, strategy: Strategy) -> bool:
    waypoints = {state.waypoint for state in strategy.rows}
    return len(strategy.closed_classes) == 1 and waypoints == site.index.keys()
