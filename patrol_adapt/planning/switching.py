"""The safest way from the old strategies to the best new ones."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from patrol_adapt.evaluation.reports import Attack, SwitchReport
from patrol_adapt.evaluation.steady import completed, evaluate
from patrol_adapt.evaluation.switch import SecondSwitch, Switch
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.bridge import find_bridge
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet_search import best_team
from patrol_adapt.planning.kappa import choose_kappa, tolerance
from patrol_adapt.planning.linked_strategies import Goal, Link, optimised_together
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.shared_core import NoLoopError, SharedCore, are_versions
from patrol_adapt.planning.stages import Sent, Stage
from patrol_adapt.planning.team import Team

# Vector operations of one evaluation of a switch, past which it settles for a bound.
_EFFORT_PER_SECOND = 2e7  # of the budget
_LEAST_EFFORT = 5e7
_MOST_EFFORT = 1e9
# Exploring pays only with time for this many choices of a coin, as it ends with several.
_EXPLORATION_OVERHEADS = 6
# Of the top cost: a floor this near the steady exposures, and a peak this far above the floor.
_LOW_FLOOR, _WIDE_GAP = 0.03, 0.06
_ALIKE = 1e-4  # of the top cost


class Step:
    """A switch to a team, with its coin chosen."""

    def __init__(
        self, old_site: Site, old: Fleet, team: Team, budget: Budget, sent: Sent | None = None
    ) -> None:
        self.team = team
        effort = min(max(budget.whole_seconds * _EFFORT_PER_SECOND, _LEAST_EFFORT), _MOST_EFFORT)
        kind: Callable[..., Switch] = Switch
        if sent:
            first = sent.stage
            kind = partial(SecondSwitch, first=first.fleet, first_kappa=first.kappa, delay=sent.age)
        self._switch = kind(
            old_site, old, team.site, team.fleet, effort=effort, threads=budget.threads
        )
        at_once = self._switch.assessment(1.0).report
        self.floor = at_once.floor
        self.unavoidable = max(at_once.floor, at_once.new_exposure)
        self.kappa = choose_kappa(self._switch, team.site, budget, self.unavoidable)
        self.peak = max(self.unavoidable, self._switch.peak(self.kappa))

    @property
    def wastes_a_good_start(self) -> bool:
        """Whether the old strategies leave the robots well placed, and yet the peak is high."""
        report, top = self._switch.assessment(1.0).report, self.team.site.highest_cost
        is_low = self.floor <= max(report.old_exposure, report.new_exposure) + _LOW_FLOOR * top
        return is_low and self.peak > self.unavoidable + _WIDE_GAP * top

    def stage(self, *, is_bridge: bool = False) -> Stage:
        """Without Theorem 1's check, which a waiting robot has no use for."""
        site, fleet = self.team.site, self.team.fleet
        report = replace(self._switch.assessment(self.kappa).report, theorem_failure="not checked")
        return Stage(fleet, evaluate(site, fleet), report, is_bridge)


def unassessed_stage(old_site: Site, team: Team, kappa: float) -> Stage:
    """For when there is no time to assess the switch. Its peak is at most the highest cost."""
    site, evaluation = team.site, evaluate(team.site, team.fleet)
    dearest = max((*old_site.targets, *site.targets), key=lambda target: target.cost)
    report = SwitchReport(
        peak_exposure=dearest.cost,
        floor=0.0,
        old_exposure=0.0,
        new_exposure=evaluation.exposure,
        worst_attack=Attack(dearest.name, dearest.cost),
        kappa=kappa,
        expected_switch_time=max(site.open_ticks.values()) * site.tick / kappa,
        theorem_failure="not checked",
        is_bound=True,
    )
    return Stage(team.fleet, evaluation, report)


def safest_route(
    old_site: Site, old: Fleet, warm: Team, robots: Sequence[str], budget: Budget
) -> Sequence[Step]:
    """To the warm team, or a better one if that is as safe; through a bridge if that is safer."""
    site, slack = warm.site, tolerance(warm.site, budget)
    began = time.monotonic()
    first = direct = Step(old_site, old, warm, budget.take(0.2))
    overhead = time.monotonic() - began
    budget.reserve(overhead)
    explores = not warm.is_perfect and budget.seconds_left > _EXPLORATION_OVERHEADS * overhead

    bridges = budget.settings.bridge
    # A bridge needs two more coins chosen, which would overrun a nearly spent budget.
    kinds = [(_retuned_team, 0.45)] * direct.wastes_a_good_start + [(_bridge_team, 0.85)]
    for kind, share in kinds if bridges else ():
        if first.peak > direct.unavoidable + slack and budget.seconds_left > overhead:
            bridge = kind(old_site, old, warm, direct.floor + slack / 2, budget.take(share))
            if not budget.is_cancelled and bridge.fleet != warm.fleet:
                bridged = Step(old_site, old, bridge, budget.take(0.1))
                first = bridged if bridged.peak < first.peak - slack else first

    routes, goals = [[direct]], [warm]
    if explores and not budget.is_spent:
        bold = best_team(site, robots, warm.positions, warm.fleet, budget.take(0.8))
        if bold.ranking < warm.ranking and not budget.is_cancelled:
            routes.append([Step(old_site, old, bold, budget.take(0.2))])
            goals.insert(0, bold)
    for goal in goals:
        if first.team.ranking <= goal.ranking or (goal is warm and _is_alike(first.team, goal)):
            routes.append([first])
        elif bridges and not budget.is_cancelled:
            total = completed_after(first.team.fleet, goal)
            routes.append([first, Step(site, first.team.fleet, total, budget.take(0.5))])
    return _safest(routes, 2 * slack)


def _is_alike(one: Team, other: Team) -> bool:
    """As for a bridge that ends in the other's closed class, but for rounding."""
    return bool(np.allclose(one.ranking, other.ranking, atol=_ALIKE * one.site.highest_cost))


def completed_after(before: Fleet, team: Team) -> Team:
    """With a row for every state that a robot can be in under the strategies before."""
    states = tuple({state for strategy in before.values() for state in strategy.states})
    if all(own.rows.keys() >= set(states) for own in team.fleet.values()):
        return team
    fleet = {robot: completed(team.site, own, states) for robot, own in team.fleet.items()}
    return Team(team.site, fleet, team.positions)


def _safest(routes: Sequence[Sequence[Step]], slack: float) -> Sequence[Step]:
    """Of those about as safe as the safest, the one that ends best, and then the shortest."""
    peaks = [max(step.peak for step in route) for route in routes]
    safe = [route for route, peak in zip(routes, peaks, strict=True) if peak <= min(peaks) + slack]
    return min(safe, key=lambda route: (route[-1].team.ranking, len(route)))


def _bridge_team(old_site: Site, old: Fleet, start: Team, enough: float, budget: Budget) -> Team:
    fleet = dict(start.fleet)
    for robot, share in budget.shared_among([robot for robot in fleet if robot in old]):
        site = start.site_for(robot, start.guarded(robot))
        reduced = ReducedSite.of(site, start.positions.get(robot), old[robot])
        if reduced and not share.is_spent:
            lead = enough - start.ranking.exposure
            bridge = find_bridge(reduced, old_site, fleet[robot], enough, share, lead)
            fleet[robot] = bridge or fleet[robot]
    return Team(start.site, fleet, start.positions)


def _retuned_team(old_site: Site, old: Fleet, start: Team, enough: float, budget: Budget) -> Team:
    """The old strategies, optimised for the peak alone, so each memory element keeps its meaning.

    A bridge that leads into the new patrol can miss that by far, most of all after a patrol that
    was planned with this change in mind.
    """
    fleet = dict(start.fleet)
    staying = [robot for robot in fleet if robot in old and are_versions([old_site, start.site])]
    for robot, share in budget.shared_among(staying):
        sites = [old_site, start.site_for(robot, start.guarded(robot))]
        with suppress(NoLoopError):
            core = SharedCore(sites, [old[robot], fleet[robot]], start.positions.get(robot))
            (before, after), rows = core.cores, core.rows(old[robot])
            links = [Link(before, rows, is_fixed=True), Link(after, rows, follows=0)]
            for found in optimised_together(links, [Goal(1.0, [1], [1])], share, enough):
                fleet[robot] = core.strategy(start.site, found, old[robot])
    return Team(start.site, fleet, start.positions)
