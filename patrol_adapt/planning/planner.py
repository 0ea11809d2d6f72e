"""Plans a patrol, and adapts it to a change. Cancelled work returns its best so far."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model import graphs, limits
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.routes import quickest_laps
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet_search import best_team, overlapping_team, warm_team
from patrol_adapt.planning.memory import evaluation_seconds
from patrol_adapt.planning.settings import (
    DEFAULT_ADAPT_BUDGET,
    DEFAULT_PLAN_BUDGET,
    Control,
    Settings,
)
from patrol_adapt.planning.stages import HOLE_PER_GAIN, Sent, Stage
from patrol_adapt.planning.switching import Step, completed_after, safest_route, unassessed_stage
from patrol_adapt.planning.team import Team
from patrol_adapt.planning.territories import Positions
from patrol_adapt.planning.trials import lean_torch

WORTHWHILE_GAIN = 0.005  # of the top cost
# A switch of our own choosing may open a hole of this share of the top cost, if not more.
_FOLLOW_UP_HOLE = 0.01
# What each kind of work needs, in evaluations of the old strategies.
_EXACT_FIGURES = 25
_TO_ASSESS = 20
_TO_MEND = 600
_TO_BRIDGE = 1000
# The warm start gets this long, within these shares of the budget.
_MENDING_SECONDS = 0.05
_MENDING_SHARES = 0.15, 0.5
_DEFAULTS = Settings()


def plan_fleet(
    site: Site,
    robots: Sequence[str],
    settings: Settings = _DEFAULTS,
    control: Control | None = None,
    positions: Positions | None = None,
) -> Fleet:
    """A robot that can reach no loop through a target gets no strategy."""
    _check_request(site, robots)
    budget = Budget(settings, control, DEFAULT_PLAN_BUDGET)
    with lean_torch():
        team = best_team(site, robots, _whereabouts(site, {}, positions), {}, budget)
    return _staffed(team).fleet


def adapt_fleet(
    old_site: Site,
    old: Fleet,
    new_site: Site,
    settings: Settings = _DEFAULTS,
    control: Control | None = None,
    robots: Sequence[str] | None = None,
    positions: Positions | None = None,
    *,
    start: Fleet | None = None,
    old_exposure: float | None = None,
    leaves_time: bool = False,
) -> tuple[Stage, ...]:
    """One stage, or a bridge and then the long-run stage. `robots` are those on duty now.

    `start` is a plan for a site like the new one, and `old_exposure` saves working that out. With
    `leaves_time`, the caller can still work out exact figures within the budget.
    """
    robots = list(old if robots is None else robots)
    _check_request(new_site, robots)
    budget = Budget(settings, control, DEFAULT_ADAPT_BUDGET)
    positions = _whereabouts(new_site, old, positions)
    evaluation = evaluation_seconds(new_site, old) * budget.slowness
    if leaves_time:
        budget.reserve(min(_EXACT_FIGURES * evaluation / budget.threads, budget.seconds_left / 2))
    evaluations = budget.seconds_left / evaluation if evaluation else np.inf  # that would fit
    assesses = evaluations >= _TO_ASSESS
    # Only a switch that is assessed may leave strategies that still work for unrelated ones.
    if start is None or not (assesses or _is_cut(new_site, old)):
        start = old
    if start is not old:
        old_exposure = None  # it says nothing of the damage to another plan
    elif old_exposure is None:
        old_exposure = evaluate(old_site, old).exposure
    with lean_torch():
        share = budget.take(_mending_share(evaluations, budget))
        warm = _staffed(warm_team(new_site, robots, positions, start, share, old_exposure))
        if start is not old:
            warm = completed_after(old, warm)
        if not assesses:
            return (unassessed_stage(old_site, warm, settings.kappa or 1.0),)
        route = _hand_over(old_site, old, warm, budget)
        if not route and (warm.timetables or evaluations * budget.threads < _TO_BRIDGE):
            route = [Step(old_site, old, warm, budget)]
        route = route or safest_route(old_site, old, warm, robots, budget)
    return tuple(step.stage(is_bridge=step is not route[-1]) for step in route)


def second_answer(
    old_site: Site,
    old: Fleet,
    new_site: Site,
    sent: Sent,
    better: Sequence[Stage],
    settings: Settings = _DEFAULTS,
    control: Control | None = None,
) -> Stage | None:
    """One of the `better` stages, if it is worth a further switch so soon after the first.

    The attacker meets the change and both switches as one, so that whole sequence is judged.
    """
    budget = Budget(settings, control, DEFAULT_ADAPT_BUDGET)
    now, least = Team(new_site, sent.stage.fleet, {}), WORTHWHILE_GAIN * new_site.highest_cost
    worthwhile = []
    for stage, share in budget.shared_among(better):
        team = completed_after(now.fleet, Team(new_site, stage.fleet, {}))
        step = Step(old_site, old, team, share, sent)
        rise, gain = step.peak - sent.stage.switch.peak_exposure, _gain(now, team)
        is_safer = rise < -least and (stage.is_bridge or gain >= -least)
        if is_safer or (gain > least and rise <= HOLE_PER_GAIN * gain):
            worthwhile.append(step.stage(is_bridge=stage.is_bridge))
    return min(worthwhile, key=lambda stage: stage.switch.peak_exposure, default=None)


def follow_up(
    site: Site,
    current: Fleet,
    settings: Settings = _DEFAULTS,
    control: Control | None = None,
    candidate: Fleet | None = None,
    positions: Positions | None = None,
) -> Stage | None:
    """For settled robots on an unchanged site: a worthwhile gain with a safe switch, if any."""
    budget = Budget(settings, control, DEFAULT_ADAPT_BUDGET)
    positions = _whereabouts(site, current, positions)
    now = Team(site, current, positions)
    if now.is_perfect:
        return None
    with lean_torch():
        teams = [Team(site, candidate, positions)] if candidate else []
        teams.append(
            best_team(site, list(current), positions, candidate or current, budget.take(0.7))
        )
    for team in sorted(teams, key=lambda team: team.ranking):
        gain = _gain(now, team)
        if gain > WORTHWHILE_GAIN * site.highest_cost and not budget.is_cancelled:
            step = Step(site, current, completed_after(current, team), budget.take(0.6))
            allowed = max(_FOLLOW_UP_HOLE * site.highest_cost, HOLE_PER_GAIN * gain)
            if step.peak <= step.unavoidable + allowed:
                return step.stage()
    return None


def _hand_over(old_site: Site, old: Fleet, team: Team, budget: Budget) -> Sequence[Step]:
    """Two switches, if it is safer that robots cover their new targets before others let go."""
    if len(team.fleet) < 2 or team.timetables or not budget.settings.bridge:
        return ()
    overlap = overlapping_team(old, team, budget.take(0.3))
    if overlap is None:
        return ()
    direct = Step(old_site, old, team, budget.take(0.1))
    bar = direct.peak - WORTHWHILE_GAIN * team.site.highest_cost
    if direct.unavoidable >= bar or overlap.ranking.exposure >= bar:
        return ()
    first = Step(old_site, old, completed_after(old, overlap), budget.take(0.2))
    if first.peak >= bar:
        return ()
    second = Step(team.site, overlap.fleet, completed_after(overlap.fleet, team), budget.take(0.3))
    return (first, second) if second.peak < bar else ()


def _gain(now: Team, team: Team) -> float:
    """In exposure, or on the other targets where a lost one pins that."""
    gains = np.subtract(now.ranking, team.ranking)
    return float(gains.max() if gains[0] >= 0 else gains[0])


def _mending_share(evaluations: float, budget: Budget) -> float:
    """The warm start gets all that the switch cannot put to use."""
    if evaluations < _TO_ASSESS:
        return 0.7
    least, most = _MENDING_SHARES
    if evaluations * budget.threads < _TO_BRIDGE:
        return max(most, 1 - 1.5 * _TO_ASSESS / evaluations)
    wanted = max(_MENDING_SECONDS / budget.whole_seconds, _TO_MEND / evaluations / budget.threads)
    return min(max(least, wanted), most)


def _is_cut(site: Site, fleet: Fleet) -> bool:
    return not all(site.is_open(*edge) for strategy in fleet.values() for edge in strategy.edges)


def _whereabouts(site: Site, old: Fleet, positions: Positions | None) -> Positions:
    """Needed on a split site alone. A robot not placed is taken to be where it mostly patrolled."""
    parts = graphs.strong_components(site.exits)
    if len(parts) == 1:
        return {}
    part_of = {name: part[0] for part in parts for name in part}
    laps = quickest_laps(site, [target.name for target in site.targets])
    useful = {part_of[name] for name, lap in laps.items() if lap < np.inf}
    places = {robot: name for robot, name in (positions or {}).items() if name in part_of}
    for robot in old.keys() - places.keys():
        visited = Counter(
            part_of[n] for n in sorted(old[robot].patrolled) if part_of.get(n) in useful
        )
        if visited:
            places[robot] = visited.most_common(1)[0][0]
    return places


def _check_request(site: Site, robots: Sequence[str]) -> None:
    limits.require_table_fits(len(site.waypoints), max(map(site.attack_ticks, site.targets)))
    if len(site.targets) * max(len(site.edges), len(site.waypoints)) > limits.MAX_ROUTES:
        raise InputError(
            f"{len(site.targets)} targets x {len(site.edges)} edges is past the planning limit of "
            f"{limits.MAX_ROUTES:,}; split the site or choose fewer targets"
        )
    if not robots or len(set(robots)) < len(robots):
        raise InputError(f"planning needs one or more robots with distinct names, not {robots!r}")


def _staffed(team: Team) -> Team:
    if not team.fleet:
        raise InputError(
            f"site {team.site.name!r}: no robot can reach a loop of open edges through a target"
        )
    return team
