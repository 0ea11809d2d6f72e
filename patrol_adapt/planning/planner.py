"""Plans a patrol, and adapts a settled one. Cancelled work returns its best so far."""

from collections.abc import Sequence

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.answer import answer
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet.team import Team, staffed
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.problem.problem import Problem, problem_of
from patrol_adapt.planning.search.improve import improve
from patrol_adapt.planning.settings import (
    DEFAULT_ADAPT_BUDGET,
    DEFAULT_PLAN_BUDGET,
    Control,
    Settings,
)
from patrol_adapt.planning.stages import Stages


def best_team(problem: Problem, start: Fleet, budget: Budget) -> Team:
    """All the work goes into the patrol, and none into a switch to it."""
    *_, best = improve(problem, start, budget)
    return staffed(best)


def plan_fleet(
    site: Site,
    robots: Sequence[str],
    settings: Settings,
    control: Control | None = None,
    start: Fleet | None = None,
) -> Fleet:
    """`start` may be for another version of the site. A robot that reaches no loop gets nothing."""
    problem, budget = problem_of(site, robots), Budget(site, settings, control, DEFAULT_PLAN_BUDGET)
    return best_team(problem, start or {}, budget).fleet


def adapt_fleet(
    old_site: Site, old: Fleet, new_site: Site, settings: Settings, robots: Sequence[str]
) -> Stages:
    """`robots` are those on duty now."""
    problem = problem_of(new_site, robots, old=old)
    budget = Budget(new_site, settings, None, DEFAULT_ADAPT_BUDGET)
    return answer(Past.settled(old_site, old), problem, None, budget)
