"""The anytime search for a whole team. A small budget stops it early, on the same road."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.budget import Budget, plain_step_work
from patrol_adapt.planning.fleet.keeping import kept
from patrol_adapt.planning.fleet.team import Team, narrowed
from patrol_adapt.planning.fleet.territories import divide
from patrol_adapt.planning.fleet.timetables import loop_in_use, spaced, spaced_fleets
from patrol_adapt.planning.problem.demands import with_demands
from patrol_adapt.planning.problem.problem import Problem
from patrol_adapt.planning.problem.reduced_site import ReducedSite
from patrol_adapt.planning.search.ladder import climb
from patrol_adapt.planning.tuning import TUNING


def improve(problem: Problem, start: Fleet, budget: Budget) -> Iterator[Team]:
    """Ever better patrols, at least one. A robot that reaches no loop gets no strategy."""
    best, site = None, problem.site
    demanding = (
        with_demands(site, len(problem.robots), budget.take(TUNING.side_share))
        if site.demands
        else site
    )
    problem = replace(problem, site=demanding)
    rungs = _alone if len(problem.robots) == 1 else _together
    for team in rungs(problem, start, budget):
        if best is None or team.standing(problem) <= best.standing(problem):
            best = team
            yield team if team.site is site else Team(site, team.fleet, team.positions)
        if team.is_perfect and team.standing(problem) == team.ranking:
            budget.control.wants_more_time = False
            return
    if best is None:
        yield Team(site, {}, problem.positions)


def _alone(problem: Problem, start: Fleet, budget: Budget) -> Iterator[Team]:
    (robot,) = problem.robots
    for strategy in _climbed(problem, robot, start.get(robot), budget):
        yield Team(problem.site, {robot: strategy}, problem.positions)


def _together(problem: Problem, start: Fleet, budget: Budget) -> Iterator[Team]:
    """The start, retimed and mended, fixed loops, new territories, a shared strategy, and turns."""
    site, side = problem.site, TUNING.side_share
    one_run = TUNING.run_steps * plain_step_work(site) / len(problem.robots)
    rivals = [kept(problem, start, budget.take(side))] if start else []
    yield from rivals
    if rivals and (loop := loop_in_use(site, rivals[0].fleet)):
        timed = [robot for robot, own in rivals[0].fleet.items() if own.timetable]
        yield Team(site, {**rivals[0].fleet, **spaced(site, loop, timed)}, problem.positions)
    if rivals:
        rivals = [_in_turns(problem, rivals[0], budget.take(0.35, one_run))]
        yield from rivals
    territories, toured = _toured(problem, start, budget.take(1.5 * side))
    yield _least_meeting(problem, [toured, *_spaced(problem, start, budget.take(2 * side))])
    if not budget.is_spent:
        divided = searched(problem, territories, start, budget.take(0.35, one_run))
        rivals.append(Team(site, divided, problem.positions))
        yield rivals[-1]
    if not (problem.positions or budget.is_spent):
        for shared in searched(problem, {"": site}, {}, budget.take(0.5)).values():
            rivals.append(Team(site, dict.fromkeys(problem.robots, shared), {}))
            yield rivals[-1]
    for turn, share in budget.shared_among([*range(len(rivals))] * 2):
        rivals[turn] = _in_turns(problem, rivals[turn], share)
        yield rivals[turn]


def searched(problem: Problem, sites: Mapping[str, Site], start: Fleet, budget: Budget) -> Fleet:
    """The best for each robot on its own site."""
    return {
        robot: strategy
        for robot, share in budget.shared_among(list(sites))
        for strategy in _climbed(
            replace(problem, site=sites[robot]), robot, start.get(robot), share
        )
    }


def _climbed(
    problem: Problem, robot: str, start: Strategy | None, budget: Budget, *, visits_all: bool = True
) -> Iterator[Strategy]:
    budget.spend(items=TUNING.state_work * len(problem.site.edges))
    if reduced := ReducedSite.of(problem.site, problem.positions.get(robot), start):
        yield from climb(reduced, problem.exposure_before, budget, visits_all=visits_all)


def _toured(problem: Problem, start: Fleet, budget: Budget) -> tuple[dict[str, Site], Team]:
    """Territories, and a quick patrol of them. Robots that block may do better apart."""
    site, options = problem.site, []
    division = divide(site, problem.robots, problem.positions, start, budget.take(2 / 3))
    for shares, share in budget.shared_among(division[: 1 + problem.robots_block]):
        sites = {r: narrowed(site, shares[r]) for r in problem.robots if r in shares}
        options.append((sites, Team(site, searched(problem, sites, {}, share), problem.positions)))
    return min(options, key=lambda option: option[1].standing(problem))


def _spaced(problem: Problem, start: Fleet, budget: Budget) -> Iterator[Team]:
    """Robots that a loop does not need share what it leaves."""
    site, positions = problem.site, problem.positions
    for fleet in spaced_fleets(site, problem.robots, positions, budget.take(0.5)):
        team = Team(site, fleet, positions)
        if others := tuple(robot for robot in problem.robots if robot not in fleet):
            rest, share = replace(problem, site=team.left_over(), robots=others), budget.take(0.5)
            added = _toured(rest, start, share)[1].fleet
            team = Team(site, {**fleet, **added}, positions)
        yield team
        if team.is_perfect:
            return


def _least_meeting(problem: Problem, teams: Sequence[Team]) -> Team:
    """Of the best. Robots without a timetable are the less bothered by a delay, but only those
    with one can leave to charge and come back with no hole."""
    best = min(teams, key=lambda team: team.standing(problem))
    tied = [team for team in teams if team.is_as_good_as(best)]
    if len(tied) == 1:
        return best
    sign = -1 if problem.site.has_chargers else 1
    return min(tied, key=lambda team: (round(team.meetings), sign * len(team.timetables)))


def _in_turns(problem: Problem, team: Team, budget: Budget) -> Team:
    """Each robot improves against what the others leave, and may cross its border.

    The one that exposes most comes last, and so gets the work that the others do not need.
    """
    drawing = [robot for robot in team.fleet if robot not in team.timetables]
    for robot, share in budget.shared_among(sorted(drawing, key=team.worst_steal)):
        if not (team.is_perfect or share.is_spent):
            own = replace(problem, site=team.site_for(robot, team.within_reach(robot)))
            for strategy in _climbed(own, robot, team.fleet[robot], share, visits_all=False):
                team = min(team, team.with_strategy(robot, strategy), key=Team.worst_first)
    return team
