"""Plans a patrol, and adapts it to a change. Cancelled work returns its best so far."""

import math
from collections import Counter
from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from patrol_adapt.model import graphs, limits
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.history import Recent
from patrol_adapt.model.routes import quickest_laps
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.adaptation import Adaptation
from patrol_adapt.planning.bridge import Kind
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet_search import best_team, thinned_team
from patrol_adapt.planning.memory import is_large
from patrol_adapt.planning.settings import (
    DEFAULT_ADAPT_BUDGET,
    DEFAULT_PLAN_BUDGET,
    Control,
    Settings,
)
from patrol_adapt.planning.stages import HOLE_PER_GAIN, WORTHWHILE_GAIN, Stage
from patrol_adapt.planning.switching import (
    completed_after,
    safest_step,
    unassessed_stage,
)
from patrol_adapt.planning.team import Team, staffed
from patrol_adapt.planning.territories import Positions
from patrol_adapt.planning.trials import lean_torch

# A switch of our own choosing may open a hole of this share of the top cost, if not more.
_FOLLOW_UP_HOLE = 0.01
_ATTACKS_PER_FOLLOW_UP = 2.0  # the wait for its coin, unless only a slower one is safe
# What twice the size must gain, as a share of the top cost. It slows the answer to every change.
_DOUBLING_PRICE = 0.01
_THINNING_SHARE = 0.2  # of the time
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
    return staffed(team).fleet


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
    recent: Recent | None = None,
    is_provisional: bool = False,
    keeps_class: bool = False,
) -> tuple[Stage, ...]:
    """One stage, or a bridge and then the long-run stage. `robots` are those on duty now.

    `start` is a plan for a site like the new one, and `old_exposure` saves working that out. With
    `leaves_time`, the caller can still work out exact figures within the budget. A provisional
    answer is one stage, which may be a bridge, for a caller that will ask again with more time.
    A bridge that `keeps_class` leads into the mended patrol itself, at its full protection.
    """
    robots = list(old if robots is None else robots)
    _check_request(new_site, robots)
    budget = Budget(settings, control, DEFAULT_ADAPT_BUDGET)
    adaptation = Adaptation(
        old_site=old_site,
        old=old,
        site=new_site,
        robots=robots,
        positions=_whereabouts(new_site, old, positions),
        budget=budget,
        recent=recent or Recent(),
        is_provisional=is_provisional,
        keeps_class=keeps_class,
        old_exposure=old_exposure,
    )
    if leaves_time:
        adaptation.allowance.leave_time_for_figures()
    with lean_torch():
        return adaptation.stages(start)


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
        has_gain = any(_gain(now, team) > WORTHWHILE_GAIN * site.highest_cost for team in teams)
        share = budget.take(0.3 if has_gain else 0.6)
        teams.append(best_team(site, list(current), positions, candidate or current, share))
    for team in sorted(teams, key=lambda team: team.ranking):
        gain = _gain(now, team)
        is_worthwhile = gain > WORTHWHILE_GAIN * site.highest_cost and not budget.is_cancelled
        if is_worthwhile and (stage := improving_stage(site, current, team, gain, budget)):
            return stage
    return None


def better_patrol(
    site: Site,
    start: Fleet,
    settings: Settings = _DEFAULTS,
    control: Control | None = None,
    positions: Positions | None = None,
    *,
    is_afresh: bool = False,
) -> Stage | None:
    """A better plan than `start`, if any. All the time goes into it, and none into the switch."""
    budget = Budget(settings, control, DEFAULT_ADAPT_BUDGET)
    before = Team(site, start, _whereabouts(site, start, positions))
    if before.is_perfect:
        return None
    thins = is_large(site, start)
    with lean_torch():
        share = budget.take(1 - _THINNING_SHARE * thins)
        team = best_team(site, list(start), before.positions, {} if is_afresh else start, share)
        if thins and (thin := thinned_team(team, budget)).lost_targets <= team.lost_targets:
            team = team if _is_worth_its_size(thin, team) else thin
    return unassessed_stage(site, team, 1.0) if _is_worth_its_size(before, team) else None


def improving_stage(
    site: Site, current: Fleet, team: Team, gain: float, budget: Budget
) -> Stage | None:
    """The switch to a better team, if its hole is small for the gain. A slow coin comes last."""
    allowed = max(_FOLLOW_UP_HOLE * site.highest_cost, HOLE_PER_GAIN * gain)
    prompt, team = copy(budget), completed_after(current, team)
    limit = budget.settings.max_switch_time or _ATTACKS_PER_FOLLOW_UP * site.longest_attack_time
    prompt.settings = replace(budget.settings, max_switch_time=limit)
    with lean_torch():
        step = safest_step(site, current, team, prompt, [Kind.WAY_IN])
    if step.peak > step.unavoidable + allowed and not budget.is_cancelled:
        step.choose_coin(budget)
    return step.stage() if step.peak <= step.unavoidable + allowed else None


def _is_worth_its_size(now: Team, team: Team) -> bool:
    growth = max(1.0, _size(team.fleet) / _size(now.fleet))
    return _gain(now, team) > _DOUBLING_PRICE * team.site.highest_cost * math.log2(growth)


def _size(fleet: Fleet) -> int:
    """States and moves, which each take about as long to sweep, and to send."""
    return sum(1 + len(row) for own in fleet.values() for row in own.home_rows.values())


def _gain(now: Team, team: Team) -> float:
    """In exposure, or on the other targets where a lost one pins that."""
    gains = np.subtract(now.ranking, team.ranking)
    return float(gains.max() if gains[0] >= 0 else gains[0])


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
