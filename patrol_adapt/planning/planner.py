"""Plans a patrol, and adapts it to a change. Cancelled work returns its best so far."""

import math
import time
from collections import Counter
from collections.abc import Sequence

from patrol_adapt.model import graphs
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.kappa import tolerance
from patrol_adapt.planning.settings import (
    DEFAULT_ADAPT_BUDGET,
    DEFAULT_PLAN_BUDGET,
    Control,
    Settings,
)
from patrol_adapt.planning.stages import Stage
from patrol_adapt.planning.switching import Step, bridge_team, effort_for
from patrol_adapt.planning.team import Team, best_team, divided_team, warmed_team
from patrol_adapt.planning.territories import Positions
from patrol_adapt.planning.trials import lean_torch

WORTHWHILE_GAIN = 0.005  # of the top cost
_FOLLOW_UP_HOLE = 0.01  # of the top cost; the most that a switch of our own choosing may open
_DEFAULTS = Settings()


def plan_fleet(
    site: Site,
    robots: Sequence[str],
    settings: Settings = _DEFAULTS,
    control: Control | None = None,
    positions: Positions | None = None,
) -> Fleet:
    """A robot that can reach no loop through a target gets no strategy."""
    _check_robots(robots)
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
) -> tuple[Stage, ...]:
    """One stage, or a bridge and then the long-run stage. `robots` are those on duty now."""
    robots = list(old if robots is None else robots)
    _check_robots(robots)
    budget = Budget(settings, control, DEFAULT_ADAPT_BUDGET)
    effort, slack = effort_for(budget), tolerance(new_site, budget)
    positions = _whereabouts(new_site, old, positions)
    with lean_torch():
        warm = _staffed(_warm_team(new_site, old, robots, positions, budget.take(0.2)))
        began = time.monotonic()
        direct = Step(old_site, old, warm, effort, budget.take(0.2))
        budget.reserve(time.monotonic() - began)
        first = direct
        if settings.bridge and direct.peak > direct.unavoidable + slack and not budget.is_spent:
            bridge = bridge_team(old_site, old, warm, direct.floor + slack / 2, budget.take(0.45))
            bridged = Step(old_site, old, bridge, effort, budget.take(0.1))
            first = bridged if bridged.peak < direct.peak - slack else direct

        bold = warm
        if not (warm.is_perfect or budget.is_spent):
            bold = best_team(new_site, robots, positions, warm.fleet, budget.take(0.8))
        routes = [[direct]]
        for team in [bold, warm] if bold.ranking < warm.ranking else [warm]:
            if team is not warm:
                routes.append([Step(old_site, old, team, effort, budget.take(0.3))])
            if settings.bridge and team is not first.team:
                routes.append([first, Step(new_site, first.team.fleet, team, effort, budget.take(0.6))])
        route = _safest(routes, slack)
    return tuple(step.stage(is_bridge=step is not route[-1]) for step in route)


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
    effort, positions = effort_for(budget), _whereabouts(site, current, positions)
    now = Team(site, current, positions)
    if now.is_perfect:
        return None
    with lean_torch():
        teams = [Team(site, candidate, positions)] if candidate else []
        teams.append(best_team(site, list(current), positions, candidate or current, budget.take(0.7)))
    gain = WORTHWHILE_GAIN * site.highest_cost
    for team in sorted(teams, key=lambda team: team.ranking):
        if team.ranking <= now.ranking and any(a < b - gain for a, b in zip(team.ranking, now.ranking, strict=True)):
            step = Step(site, current, team, effort, budget.take(0.6))
            if step.peak <= step.unavoidable + _FOLLOW_UP_HOLE * site.highest_cost:
                return step.stage()
    return None


def _safest(routes: Sequence[Sequence[Step]], slack: float) -> Sequence[Step]:
    """Of those about as safe as the safest, the one that ends best, and then the shortest."""
    peaks = [max(step.peak for step in route) for route in routes]
    safe = [route for route, peak in zip(routes, peaks, strict=True) if peak <= min(peaks) + 2 * slack]
    return min(safe, key=lambda route: (route[-1].team.ranking, len(route)))


def _warm_team(
    site: Site, old: Fleet, robots: Sequence[str], positions: Positions, budget: Budget
) -> Team:
    if set(robots) == set(old):
        team = warmed_team(site, old, positions, budget.take(1.0 if len(robots) == 1 else 0.6))
        if len(robots) == 1 or not team.has_lost_targets:
            return team
        return min(team, divided_team(site, robots, positions, old, budget), key=lambda t: t.ranking)
    return divided_team(site, robots, positions, old, budget)


def _whereabouts(site: Site, old: Fleet, positions: Positions | None) -> Positions:
    """Needed on a split site alone. A robot not placed is taken to be where it mostly patrolled."""
    parts = graphs.strong_components(site.exits)
    if len(parts) == 1:
        return {}
    part_of = {name: part[0] for part in parts for name in part}
    places = {robot: name for robot, name in (positions or {}).items() if name in part_of}
    for robot in old.keys() - places.keys():
        states = sorted(state for members in old[robot].closed_classes for state in members)
        visited = Counter(part_of[n] for n in dict.fromkeys(s.waypoint for s in states) if site.exits.get(n))
        if visited:
            places[robot] = visited.most_common(1)[0][0]
    return places


def _check_robots(robots: Sequence[str]) -> None:
    if not robots or len(set(robots)) < len(robots):
        raise InputError(f"planning needs one or more robots with distinct names, not {robots!r}")


def _staffed(team: Team) -> Team:
    if not team.fleet:
        raise InputError(
            f"site {team.site.name!r}: no robot can reach a loop of open edges through a target"
        )
    return team
