"""Plans a patrol, and adapts it to a change. Cancelled work returns its best so far."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from patrol_adapt.model import graphs, limits
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.routes import quickest_laps
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet_search import best_team, warm_team
from patrol_adapt.planning.settings import (
    DEFAULT_ADAPT_BUDGET,
    DEFAULT_PLAN_BUDGET,
    Control,
    Settings,
)
from patrol_adapt.planning.stages import Stage
from patrol_adapt.planning.switching import Step, safest_route
from patrol_adapt.planning.team import Team
from patrol_adapt.planning.territories import Positions
from patrol_adapt.planning.trials import lean_torch

WORTHWHILE_GAIN = 0.005  # of the top cost
_FOLLOW_UP_HOLE = 0.01  # of the top cost; the most that a switch of our own choosing may open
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
) -> tuple[Stage, ...]:
    """One stage, or a bridge and then the long-run stage. `robots` are those on duty now."""
    robots = list(old if robots is None else robots)
    _check_request(new_site, robots)
    budget = Budget(settings, control, DEFAULT_ADAPT_BUDGET)
    positions = _whereabouts(new_site, old, positions)
    least, most = _MENDING_SHARES
    share = min(max(least, _MENDING_SECONDS / budget.whole_seconds), most)
    with lean_torch():
        warm = _staffed(warm_team(new_site, robots, positions, old, budget.take(share)))
        route = safest_route(old_site, old, warm, robots, budget)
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
        gains = np.subtract(now.ranking, team.ranking)
        worthwhile = gains[0] >= 0 and gains.max() > WORTHWHILE_GAIN * site.highest_cost
        if worthwhile and not budget.is_cancelled:
            step = Step(site, current, team, budget.take(0.6))
            if step.peak <= step.unavoidable + _FOLLOW_UP_HOLE * site.highest_cost:
                return step.stage()
    return None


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
