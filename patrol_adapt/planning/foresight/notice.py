"""Adapting to a change that is known before it comes.

The robots move, in a few small steps, to a patrol from which the change does least harm. A coin
could still be pending at the change, and an attacker would see that, so they take each at once.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy, settled_fleet
from patrol_adapt.planning.answer import answer
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet.team import Team
from patrol_adapt.planning.foresight.settling import (
    longest_move,
    settling_time,
    stage_time,
    without_lingering,
)
from patrol_adapt.planning.foresight.shared_core import NoLoopError, SharedCore, are_versions
from patrol_adapt.planning.foresight.together import Start, optimised_together
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.problem.problem import Problem
from patrol_adapt.planning.stages import Stage, Stages
from patrol_adapt.planning.switch.build import by_coin
from patrol_adapt.planning.switch.linked import Goal
from patrol_adapt.planning.switch.routes import Route, completed_after, with_figures
from patrol_adapt.planning.tuning import TUNING


def early_stages(site: Site, fleet: Fleet, new_site: Site, notice: float) -> int:
    """That fit into so many seconds of notice."""
    fitting = notice // stage_time(site, fleet) if are_versions([site, new_site]) else 0
    return int(min(TUNING.early_stages, fitting))


def answer_with_notice(
    site: Site, old: Fleet, problem: Problem, notice: float, start: Fleet | None, budget: Budget
) -> Stages:
    """As `answer`, with stages before the change if they fit the notice and lower the peak."""
    past, count = Past.settled(site, old), early_stages(site, old, problem.site, notice)
    effort = budget.effort_for_figures / (count + 2)
    sudden = answer(past, problem, start, budget.take(0.4 if count else 1.0))
    level = max(past.exposure, sudden[-1].evaluation.exposure)
    to_beat = _peak(sudden) - budget.settings.kappa_tolerance * problem.site.highest_cost
    if not count or to_beat <= level or budget.is_spent:
        return sudden
    before = Team(site, {robot: completed(site, own) for robot, own in old.items()}, {})
    goal = Team(problem.site, settled_fleet(sudden[-1].fleet), problem.positions)
    change = _Change(before, goal, level)
    *early, last = change.fleets(count, budget.take(1 - TUNING.figures_share))
    # The time to settle is known only now, and may leave no room for the first stage.
    while early and _times_ahead(site, [before.fleet, *early], problem.site)[0] > notice:
        early = early[1:]
    if not early or early[-1] == before.fleet or budget.control.cancelled:
        return sudden
    prepared = change.stages(early, last, effort, budget)
    unmet = max(len(stage.evaluation.unmet_visits) for stage in prepared)
    keeps_visits = unmet <= len(sudden[-1].evaluation.unmet_visits)
    return prepared if _peak(prepared) < to_beat and keeps_visits else sudden


@dataclass(frozen=True)
class _Change:
    before: Team
    goal: Team  # where the answer without notice ends
    level: float  # no peak is lower

    def fleets(self, count: int, budget: Budget) -> list[Fleet]:
        """For so many stages before the change, and for the answer to it."""
        fleets = [*(dict(self.before.fleet) for _ in range(count)), dict(self.goal.fleet)]
        staying = [robot for robot in self.goal.fleet if robot in self.before.fleet]
        for robot, share in budget.shared_among(staying):
            with suppress(NoLoopError):
                for fleet, own in zip(fleets, self._strategies(robot, count, share), strict=False):
                    fleet[robot] = own
        return list(fleets)

    def stages(self, early: Sequence[Fleet], last: Fleet, effort: float, budget: Budget) -> Stages:
        """They end in the goal, unless the answer to the change protects as well."""
        site, goal, fleets = self.before.site, self.goal, [self.before.fleet, *early]
        stages: list[Stage] = []
        times = _times_ahead(site, fleets, goal.site)
        for (before, fleet), ahead in zip(pairwise(fleets), times, strict=True):
            route = Route(Team(site, fleet, {}), kappa=1.0, peak=self.level)
            (stage,) = with_figures(Past.settled(site, before), route, effort, budget)
            stages.append(replace(stage, is_bridge=True, ahead=ahead))

        past = Past.settled(site, early[-1])
        team = completed_after(past, Team(goal.site, last, goal.positions))
        route = Route(team, kappa=budget.settings.kappa or 1.0, peak=self.level)
        if not team.is_as_good_as(goal):
            # Its coin matters more than the last moments of the budget.
            onward = by_coin(
                Past.settled(goal.site, team.fleet),
                goal,
                budget.at_least(min(effort, budget.whole)),
            )
            route = replace(route, onward=onward)
        return *stages, *with_figures(past, route, effort, budget)

    def _strategies(self, robot: str, count: int, budget: Budget) -> list[Strategy]:
        """Each robot is planned for what the others leave. Empty if the time is too short."""
        old, goal = self.before.fleet[robot], self.goal
        sites = [team.site_for(robot, team.guarded(robot)) for team in (self.before, goal)]
        core = SharedCore(sites, [old, goal.fleet[robot]], goal.positions.get(robot))
        (now, then), rows = core.cores, core.rows(old)
        # Small steps do not find the way to places that the robot never goes to.
        goes_further = not goal.fleet[robot].patrolled <= old.patrolled
        later = core.rows(goal.fleet[robot]) if goes_further else rows
        starts = [
            Start(now, rows, is_fixed=True),
            *(Start(now, rows, follows=number) for number in range(count - 1)),
            Start(core.ready_for(now, then), later, follows=count - 1),
            Start(then, later, follows=count),
        ]
        found = optimised_together(starts, [Goal(1.0, range(1, len(starts)))], budget, self.level)
        if not found:
            return []
        strategies, site = [old], self.before.site
        for own in found[:-1]:
            strategy = core.strategy(site, own, strategies[-1])
            strategies.append(without_lingering(site, strategy, strategies[-1]))
        return [*strategies[1:], core.strategy(goal.site, found[-1], strategies[-1])]


def _times_ahead(site: Site, fleets: Sequence[Fleet], new_site: Site) -> list[float]:
    """For each fleet but the first, the seconds before the change by which to switch to it.

    Every attack that meets the next switch then begins in its closed class.
    """
    attack = max(site.longest_attack_time, new_site.longest_attack_time) + site.tick
    lasting = [
        attack
        + max(settling_time(site, before[robot], own) for robot, own in fleet.items())
        # In a fleet an attack can begin in the middle of a move.
        + (len(fleet) > 1) * max(longest_move(site, own) for own in fleet.values())
        for before, fleet in pairwise(fleets)
    ]
    return list(accumulate(reversed(lasting)))[::-1]


def _peak(stages: Sequence[Stage]) -> float:
    return max(stage.switch.peak_exposure for stage in stages)
