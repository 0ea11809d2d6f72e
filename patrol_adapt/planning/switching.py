"""The safest way from the old strategies to the best new ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from patrol_adapt.evaluation.reports import Attack, SwitchReport
from patrol_adapt.evaluation.steady import completed, evaluate
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.model.history import Recent
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
from patrol_adapt.planning.bridge import Kind, find_bridge, is_time_for
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet_search import best_team
from patrol_adapt.planning.kappa import choose_kappa, tolerance
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.settings import DEFAULT_ADAPT_BUDGET, Settings
from patrol_adapt.planning.stages import Stage
from patrol_adapt.planning.team import Team

# Vector operations of one evaluation of a switch, past which it settles for a bound.
_EFFORT_PER_SECOND = 3e8  # of the budget beyond a prompt answer's; about a tenth of that time
_LEAST_EFFORT = 5e7
_MOST_EFFORT = 4e9
# Exploring pays only with time to assess this many switches, as it ends with several.
_EXPLORATION_OVERHEADS = 20
_FIGURES_AFTER_BRIDGE = 2.5  # its own and a coin's, in the time for those of a switch at once
_ALIKE = 1e-4  # of the top cost


class Step:
    """A switch to a team, with its coin chosen."""

    def __init__(
        self,
        old_site: Site,
        old: Fleet,
        team: Team,
        budget: Budget,
        recent: Recent | None = None,
        *,
        flips_coin: bool = True,
    ) -> None:
        """Unless it `flips_coin`, the switch is at once, or by the coin of the settings."""
        self.team, began = team, budget.clock()
        self.leads_in = False  # the team's strategies are bridges
        earned = (budget.whole_seconds - DEFAULT_ADAPT_BUDGET) * _EFFORT_PER_SECOND
        effort = min(max(earned, _LEAST_EFFORT), _MOST_EFFORT)
        self._switch = Switch(
            *(old_site, old, team.site, team.fleet),
            effort=effort,
            threads=budget.threads,
            recent=recent,
            is_cancelled=lambda: budget.is_cancelled,
        )
        at_once = self._switch.assessment(1.0).report
        self.floor = at_once.floor
        self.unavoidable = max(at_once.floor, at_once.new_exposure)
        self.kappa = budget.settings.kappa or 1.0
        self.peak = max(self.unavoidable, self._switch.peak(self.kappa))
        self.seconds = budget.clock() - began  # that the figures of one coin took
        if flips_coin:
            self.choose_coin(budget)

    def choose_coin(self, budget: Budget) -> None:
        self.kappa = choose_kappa(self._switch, self.team.site, budget, self.unavoidable)
        self.peak = max(self.unavoidable, self._switch.peak(self.kappa))

    def stage(self, *, is_bridge: bool = False) -> Stage:
        """Without Theorem 1's check, which a waiting robot has no use for."""
        site, fleet = self.team.site, self.team.fleet
        report = replace(self._switch.assessment(self.kappa).report, theorem_failure="not checked")
        return Stage(fleet, evaluate(site, fleet), report, is_bridge, leads_in=self.leads_in)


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


def safest_step(
    old_site: Site,
    old: Fleet,
    team: Team,
    budget: Budget,
    kinds: Sequence[Kind],
    recent: Recent | None = None,
) -> Step:
    """To the team: at once, by the first of these kinds of bridge that is safe, or by a coin.

    A coin comes last, since it can be pending for long, and another change may meet it.
    """
    slack, is_quick = tolerance(team.site, budget), Kind.IN_PLACE in kinds
    best = direct = Step(old_site, old, team, budget, recent, flips_coin=False)
    figures = min(_FIGURES_AFTER_BRIDGE * direct.seconds, budget.seconds_left / 2)
    budget.reserve(direct.seconds if is_quick or not kinds else figures)
    enough = direct.unavoidable + slack
    for kind in kinds if budget.settings.bridge and not team.timetables else ():
        if best.peak > enough and is_time_for(kind, team.site, old, budget):
            is_last = kind is kinds[-1] or not is_time_for(kinds[-1], team.site, old, budget)
            share = budget.take(0.85 if is_last else 0.6)
            bridge = _bridge_team(old_site, old, team, enough - slack / 2, share, kind, recent)
            if not budget.is_cancelled and bridge.fleet != team.fleet:
                bridged = Step(old_site, old, bridge, budget, recent, flips_coin=False)
                bridged.leads_in = True
                best = bridged if bridged.peak < best.peak - slack else best
    if best.peak > enough and (best is direct or not (is_quick and budget.is_spent)):
        direct.choose_coin(budget.take(0.3))
    return direct if direct.peak < best.peak - slack else best


def safest_route(
    old_site: Site,
    old: Fleet,
    warm: Team,
    robots: Sequence[str],
    budget: Budget,
    recent: Recent | None = None,
) -> Sequence[Step]:
    """To the warm team, or a better one if that is as safe; through a bridge if that is safer."""
    site, slack, bridges = warm.site, tolerance(warm.site, budget), budget.settings.bridge
    # After a first answer the moves already made set the peak, and a bent class would not lower it.
    kinds = [Kind.WAY_IN] if recent and recent.delay else [Kind.WAY_IN, Kind.WAY_AND_CLASS]
    first = safest_step(old_site, old, warm, budget, kinds, recent)
    explores = not warm.is_perfect and budget.seconds_left > _EXPLORATION_OVERHEADS * first.seconds
    routes, goals = [], [warm]
    if explores and not budget.is_spent:
        bold = best_team(site, robots, warm.positions, warm.fleet, budget.take(0.6))
        if bold.ranking < warm.ranking and not budget.is_cancelled:
            routes.append(
                [safest_step(old_site, old, bold, budget.take(0.8), [Kind.WAY_IN], recent)]
            )
            goals.insert(0, bold)
    for goal in goals:
        if first.team.ranking <= goal.ranking or (goal is warm and _is_alike(first.team, goal)):
            routes.append([first])
        elif bridges and not budget.is_cancelled:
            total = completed_after(first.team.fleet, goal)
            routes.append([first, Step(site, first.team.fleet, total, budget.take(0.5))])
    return _safest(routes or [[first]], 2 * slack)  # none, if it was cancelled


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


def ending_plainly(site: Site, stages: Sequence[Stage], settings: Settings) -> Sequence[Stage]:
    """With a last stage that holds no bridge, for a user who keeps the long-run patrol."""
    *earlier, last = stages
    if not last.leads_in:
        return stages
    plain = Team(site, {robot: home_alone(site, own) for robot, own in last.fleet.items()}, {})
    budget = Budget(settings, None, DEFAULT_ADAPT_BUDGET)
    step = Step(site, last.fleet, completed_after(last.fleet, plain), budget, flips_coin=False)
    return *earlier, replace(last, is_bridge=True), step.stage()


def home_alone(site: Site, strategy: Strategy) -> Strategy:
    """Without the rows that were made for an earlier strategy's states."""
    return completed(site, strategy.settled)


def _safest(routes: Sequence[Sequence[Step]], slack: float) -> Sequence[Step]:
    """Of those about as safe as the safest, the one that ends best, and then the shortest."""
    peaks = [max(step.peak for step in route) for route in routes]
    safe = [route for route, peak in zip(routes, peaks, strict=True) if peak <= min(peaks) + slack]
    return min(safe, key=lambda route: (route[-1].team.ranking, len(route)))


def _bridge_team(
    old_site: Site,
    old: Fleet,
    start: Team,
    enough: float,
    budget: Budget,
    kind: Kind,
    recent: Recent | None,
) -> Team:
    fleet, recent = dict(start.fleet), recent or Recent()
    for robot, share in budget.shared_among([robot for robot in fleet if robot in old]):
        site = start.site_for(robot, start.guarded(robot))
        reduced = ReducedSite.of(site, start.positions.get(robot), old[robot])
        phases = recent.phases(robot, old_site, old[robot])
        if reduced and not share.is_cancelled and all(phase.strategy for phase in phases):
            terms = fleet[robot], enough, share, enough - start.ranking.exposure
            bridge = find_bridge(
                reduced, old_site, *terms, kind=kind, phases=phases, delay=recent.delay
            )
            fleet[robot] = bridge or fleet[robot]
    return Team(start.site, fleet, start.positions)
