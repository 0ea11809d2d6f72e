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
from patrol_adapt.planning.bridge import Interim, Kind, find_bridge, is_time_for
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet_search import best_team
from patrol_adapt.planning.kappa import choose_kappa, tolerance, waiting_time
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.settings import DEFAULT_ADAPT_BUDGET, Settings
from patrol_adapt.planning.stages import Stage
from patrol_adapt.planning.team import Team

# Vector operations of one evaluation of a switch, past which it settles for a bound.
_EFFORT_PER_SECOND = 1.2e8  # of the budget; about a tenth of that time
_LEAST_EFFORT = 5e7
_MOST_EFFORT = 4e9
# Exploring pays only with time to assess this many switches, as it ends with several.
_EXPLORATION_OVERHEADS = 20
_FIGURES = 2.0  # the time for those that follow a bridge, over that for those of a switch at once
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
        self._doubt = recent.doubt if recent else 0.0
        earned = budget.whole_seconds * budget.threads / budget.slowness * _EFFORT_PER_SECOND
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
        stage = Stage(fleet, evaluate(site, fleet), report, is_bridge)
        return replace(stage, leads_in=self.leads_in, doubt=self._doubt)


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
    interim: Team | None = None,
) -> Step:
    """To the team: at once, by the first of these kinds of bridge that is safe, or by a coin.

    A coin comes last, since it can be pending for long, and another change may meet it. With an
    `interim` answer, a gradual bridge does better what a coin would do.
    """
    slack, is_quick = tolerance(team.site, budget), Kind.IN_PLACE in kinds
    best = direct = Step(old_site, old, team, budget, recent, flips_coin=False)
    enough, is_bridged = direct.unavoidable + slack, can_bridge(team, budget)
    is_gradual = is_bridged and interim is not None and not is_quick
    budget.reserve(min(direct.seconds * (1 if is_quick else _FIGURES), budget.seconds_left / 2))
    planned = [*[Kind.GRADUAL] * is_gradual, *kinds] if is_bridged else []
    for number, kind in enumerate(planned):
        if best.peak > enough and is_time_for(kind, team.site, old, budget):
            later = planned[number + 1 :]
            has_next = any(is_time_for(each, team.site, old, budget) for each in later)
            share = budget.take(0.6 if has_next else 0.85)
            terms = enough - slack / 2, share, kind, recent, interim
            bridge = bridge_team(old_site, old, team, *terms)
            if not budget.is_cancelled and bridge.fleet != team.fleet:
                bridged = Step(old_site, old, bridge, budget, recent, flips_coin=False)
                bridged.leads_in = True
                best = bridged if bridged.peak < best.peak - slack else best
    is_late = best is not direct and is_quick and budget.is_spent
    if best.peak > enough and not (is_gradual or is_late):
        direct.choose_coin(budget.take(0.3))
    return direct if direct.peak < best.peak - slack else best


def can_bridge(team: Team, budget: Budget) -> bool:
    """Robots stand while they take up a timetable, which no bridge changes."""
    return budget.settings.bridge and not team.timetables


def safest_route(
    old_site: Site,
    old: Fleet,
    warm: Team,
    robots: Sequence[str],
    budget: Budget,
    recent: Recent | None = None,
    interim: Team | None = None,
    keeps_class: bool = False,
) -> Sequence[Step]:
    """To the warm team, or a better one if that is as safe; through a bridge if that is safer."""
    site, slack, bridges = warm.site, tolerance(warm.site, budget), budget.settings.bridge
    kinds = [Kind.WAY_IN] if keeps_class else [Kind.WAY_IN, Kind.WAY_AND_CLASS]
    first = safest_step(old_site, old, warm, budget, kinds, recent, interim)
    explores = not warm.is_perfect and budget.seconds_left > _EXPLORATION_OVERHEADS * first.seconds
    routes, goals = [], [warm]
    if explores and not budget.is_spent:
        bold = best_team(site, robots, warm.positions, warm.fleet, budget.take(0.6))
        if bold.ranking < warm.ranking and not budget.is_cancelled:
            terms = budget.take(0.8), [Kind.WAY_IN], recent, interim
            routes.append([safest_step(old_site, old, bold, *terms)])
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
    plain = {robot: completed(site, own.settled, own.states) for robot, own in last.fleet.items()}
    budget = Budget(settings, None, DEFAULT_ADAPT_BUDGET)
    step = Step(site, last.fleet, Team(site, plain, {}), budget, flips_coin=False)
    return *earlier, replace(last, is_bridge=True), step.stage()


def home_alone(site: Site, strategy: Strategy) -> Strategy:
    """Without the rows that were made for an earlier strategy's states."""
    return completed(site, strategy.settled)


def _safest(routes: Sequence[Sequence[Step]], slack: float) -> Sequence[Step]:
    """Of those about as safe as the safest, the one that ends best, and then the shortest."""
    peaks = [max(step.peak for step in route) for route in routes]
    safe = [route for route, peak in zip(routes, peaks, strict=True) if peak <= min(peaks) + slack]
    return min(safe, key=lambda route: (route[-1].team.ranking, len(route)))


def bridge_team(
    old_site: Site,
    old: Fleet,
    start: Team,
    enough: float,
    budget: Budget,
    kind: Kind,
    recent: Recent | None,
    interim: Team | None = None,
) -> Team:
    """With a bridge for each robot that has a past to lead on from."""
    fleet, recent = dict(start.fleet), recent or Recent()
    interims = {}
    if interim:
        level = max(evaluate(old_site, old).exposure, start.ranking.exposure)
        seconds = waiting_time(start.site, interim.ranking.exposure - level, budget)
        interims = {robot: Interim(own, seconds) for robot, own in interim.fleet.items()}
    for robot, share in budget.shared_among([robot for robot in fleet if robot in old]):
        site = start.site_for(robot, start.guarded(robot))
        reduced = ReducedSite.of(site, start.positions.get(robot), old[robot])
        phases = recent.phases(robot, old_site, old[robot])
        if reduced and not share.is_cancelled and all(phase.strategy for phase in phases):
            bridge = find_bridge(
                *(reduced, old_site, fleet[robot], enough, share, enough - start.ranking.exposure),
                kind=kind,
                phases=phases,
                delay=recent.delay,
                interim=interims.get(robot),
            )
            fleet[robot] = bridge or fleet[robot]
    return Team(start.site, fleet, start.positions)
