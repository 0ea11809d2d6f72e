"""The safest way from the old strategies to the best new ones."""

import math
import time
from functools import cached_property

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.bridge import find_bridge
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.ground import Ground
from patrol_adapt.planning.kappa import choose_kappa, tolerance
from patrol_adapt.planning.stages import Stage
from patrol_adapt.planning.team import Team

_EFFORT_PER_SECOND = 2e7  # vector operations of one evaluation, per second of budget
_EFFORTS = 5e7, 1e9


class Step:
    """A switch to a team, with its coin chosen."""

    def __init__(self, old_site: Site, old: Fleet, team: Team, effort: float, budget: Budget) -> None:
        self.team = team
        self._switch = Switch(old_site, old, team.site, team.fleet, effort=effort, threads=budget.threads)
        at_once = self._switch.assessment(1.0).report()
        self.floor = at_once.floor
        self.unavoidable = max(at_once.floor, at_once.new_exposure)
        self.kappa = choose_kappa(self._switch, team.site, budget, self.unavoidable)
        self.peak = max(self.unavoidable, self._switch.peak(self.kappa))

    def stage(self, *, is_bridge: bool = False) -> Stage:
        site, fleet = self.team.site, self.team.fleet
        return Stage(fleet, evaluate(site, fleet), self._switch.report(self.kappa), is_bridge)


def effort_for(budget: Budget) -> float:
    return min(max(budget.seconds_left * _EFFORT_PER_SECOND, _EFFORTS[0]), _EFFORTS[1])


def bridge_team(old_site: Site, old: Fleet, start: Team, good_enough: float, budget: Budget) -> Team:
    fleet = dict(start.fleet)
    robots = [robot for robot in fleet if robot in old]
    for number, robot in enumerate(robots):
        share = budget.take(1 / (len(robots) - number))
        site = start.site_for(robot, start.guarded(robot))
        ground = Ground.survey(site, start.positions.get(robot), old[robot])
        if ground and not share.is_spent:
            bridge = find_bridge(ground, old_site, fleet[robot], good_enough, share)
            fleet[robot] = bridge or fleet[robot]
    return Team(start.site, fleet, start.positions)
