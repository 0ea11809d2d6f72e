"""The one way in which a change is answered."""

from collections.abc import Iterable
from dataclasses import replace

from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.accept import Keeping
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet.keeping import kept
from patrol_adapt.planning.fleet.matching import matched
from patrol_adapt.planning.fleet.team import Team, staffed
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.problem.problem import Problem
from patrol_adapt.planning.search.improve import improve
from patrol_adapt.planning.stages import Stages
from patrol_adapt.planning.switch.build import build
from patrol_adapt.planning.switch.routes import Route, least_peak, with_figures
from patrol_adapt.planning.tuning import TUNING


def answer(past: Past, problem: Problem, start: Fleet | None, budget: Budget) -> Stages:
    """The switch to send now, and any that must follow it. It may keep the plan in use.

    `start` is a plan for this site that the search begins from, in place of the one in use.
    """
    effort = budget.effort_for_figures
    thought = budget.take(1 - TUNING.figures_share)

    waiting = replace(problem, robots=(*problem.robots, *past.stalled))
    in_use = staffed(kept(waiting, past.fleet, thought.take(TUNING.side_share)))

    damaged = replace(problem, exposure_before=past.exposure)
    search = thought.take(TUNING.search_share if budget.settings.bridge else 1 - TUNING.side_share)
    found = improve(damaged, start or past.fleet, search)
    goals = [matched(past, goal, in_order=problem.robots_block) for goal in found]

    keeping = Keeping(past, problem, in_use, thought)
    chosen = _first_accepted(past, keeping, reversed(goals), thought)
    return with_figures(past, chosen, effort, budget)


def _first_accepted(past: Past, keeping: Keeping, goals: Iterable[Team], budget: Budget) -> Route:
    """The route to the first goal that is worth its peak, while work remains, or else keeping."""
    for goal in goals:
        gain = keeping.lasting_gain(goal)
        if keeping.gives_way(gain=gain, peak=least_peak(past, goal)):
            route = build(past, goal, budget.take(1 - TUNING.side_share))
            if keeping.gives_way(gain=gain, peak=route.peak):
                return route
            if budget.is_spent:
                break
    return keeping.route
