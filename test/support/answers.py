"""Planning on the path that production takes, with counted work so that it repeats."""

from patrol_adapt.planning.answer import answer
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.problem.problem import problem_of
from patrol_adapt.planning.settings import Control, Settings


def budget_of(site, seconds, clock=None, **settings):
    control = Control()
    control.clock = clock
    return Budget(site, Settings(**{"seed": 0, "threads": 1, **settings}), control, seconds)


def answered(past, site, seconds, *, robots=None, start=None, **settings):
    problem = problem_of(site, robots or list(past.fleet), old=past.fleet)
    return answer(past, problem, start, budget_of(site, seconds, **settings))
