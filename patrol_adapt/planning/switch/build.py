"""The safest way from what the robots run to a goal."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet.hand_over import overlapping_team
from patrol_adapt.planning.fleet.places import placed
from patrol_adapt.planning.fleet.team import Team
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.switch.bridge import bridged_teams
from patrol_adapt.planning.switch.coins import coins
from patrol_adapt.planning.switch.routes import Route, at_once, completed_after, least_peak
from patrol_adapt.planning.tuning import TUNING


def build(past: Past, goal: Team, budget: Budget) -> Route:
    """By a bridge or a hand-over, by a coin where bridges are off, or else at once."""
    goal, routes = placed(past, completed_after(past, goal)), list[Route]()
    if not budget.settings.bridge:
        return by_coin(past, goal, budget)
    if _can_wait(past, goal, budget):
        routes += _by_hand_over(past, goal, budget.take(0.4))
        enough = least_peak(past, goal) + _slack(goal, budget)
        for bridged in bridged_teams(past, goal, enough, budget.take(1 - 2 * TUNING.side_share)):
            if all(route.peak > enough for route in routes):
                route = at_once(past, bridged, budget)
                routes.append(replace(route, leads_in=bridged.fleet != goal.fleet))
    # Each bridge beats its own robot's switch at once, but together they may leave a target alone.
    if not routes or (
        len(goal.fleet) > 1 and all(route.team.fleet != goal.fleet for route in routes)
    ):
        routes.insert(0, at_once(past, goal, budget))
    return _first_safe(routes, budget)


def by_coin(past: Past, goal: Team, budget: Budget) -> Route:
    """The quickest that is about as safe as the safest."""
    goal, site, settings = completed_after(past, goal), goal.site, budget.settings
    limit = settings.max_switch_time or TUNING.coin_attacks * site.longest_attack_time
    routes = [at_once(past, goal, budget)]
    has_hole = routes[0].peak > least_peak(past, goal) + _slack(goal, budget)
    for kappa in coins(site.longest_move_time / limit) if has_hole and not settings.kappa else ():
        if _can_wait(past, goal, budget):
            routes.insert(1, at_once(past, goal, budget, kappa))
    return _first_safe(routes, budget)


def _can_wait(past: Past, goal: Team, budget: Budget) -> bool:
    """A timetable is taken up by its own easing. Robots leave one together, or they would meet."""
    is_timed = any(own.timetable for own in past.fleet.values())
    return not (is_timed or goal.timetables or budget.is_spent)


def _first_safe(routes: Sequence[Route], budget: Budget) -> Route:
    """One of a single stage, if any is."""
    lowest = min(route.peak for route in routes)
    safe = (route for route in routes if route.peak <= lowest + _slack(route.team, budget))
    return min(safe, key=lambda route: route.onward is not None)


def _slack(goal: Team, budget: Budget) -> float:
    return budget.settings.kappa_tolerance * goal.site.highest_cost


def _by_hand_over(past: Past, goal: Team, budget: Budget) -> Iterator[Route]:
    if overlap := overlapping_team(past.fleet, goal, budget):
        first = at_once(past, completed_after(past, overlap), budget)
        then = Past.settled(goal.site, first.team.fleet)
        onward = at_once(then, completed_after(then, goal), budget)
        yield replace(first, peak=max(first.peak, onward.peak), onward=onward)
