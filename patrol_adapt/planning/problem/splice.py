"""Mends a strategy after a closure without optimising it: the least that any answer may give."""

from collections import defaultdict
from itertools import count, pairwise

from patrol_adapt.model.routes import Routes
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.problem.elements import elements_in

_NEGLIGIBLE = 1e-4  # a chance that is dropped, which keeps rows short


def spliced(site: Site, rows: Rows) -> Rows:
    """The rows on a strongly connected site that may lack some of their waypoints and edges.

    A trip through missing waypoints is cut out. A move with no open edge becomes the quickest
    route to its destination, through memory elements that were unused.
    """
    kept = _without_missing(site, rows)
    broken = [
        (origin, to)
        for origin, row in kept.items()
        for to in row
        if not site.is_open(origin.waypoint, to.waypoint)
    ]
    if not broken:
        return kept
    routes = Routes(site, {origin.waypoint for origin, _ in broken})
    used = elements_in(kept)
    on_the_way: dict[tuple[str, State], State] = {}  # by waypoint and the route's end
    for origin, to in broken:
        chance = kept[origin].pop(to)
        route = routes.route(origin.waypoint, to.waypoint)[:-1]
        for name in route:
            if (name, to) not in on_the_way:
                element = next(free for free in count() if free not in used[name])
                used[name].add(element)
                on_the_way[name, to] = State(name, element)
        states = [*(on_the_way[name, to] for name in route), to]
        kept[origin][states[0]] = kept[origin].get(states[0], 0.0) + chance
        kept.update({state: {after: 1.0} for state, after in pairwise(states)})
    return kept


def _without_missing(site: Site, rows: Rows) -> dict[State, dict[State, float]]:
    """The robot goes on as it would have when it came back from the missing waypoints."""
    kept = {state: dict(row) for state, row in rows.items()}
    entering = defaultdict(list)
    for state, row in kept.items():
        for to in row:
            entering[to].append(state)

    def bypass(skipped: State, origins: list[State]) -> None:
        onward = kept.get(skipped, {})
        onward.pop(skipped, None)
        for origin in origins:
            if skipped in kept.get(origin, ()):
                _skip(kept[origin], skipped, onward)
                for to in onward:
                    entering[to].append(origin)

    for missing in [state for state in entering if state.waypoint not in site.index]:
        bypass(missing, entering[missing])
        kept.pop(missing, None)
    for state in kept:
        # A trip that was cut out can end where it began, which is no move.
        if not site.is_open(state.waypoint, state.waypoint):
            bypass(
                state, [origin for origin in entering[state] if origin.waypoint == state.waypoint]
            )
    return {state: row for state, row in kept.items() if row and state.waypoint in site.index}


def _skip(row: dict[State, float], skipped: State, onward: dict[State, float]) -> None:
    share = row.pop(skipped) / (sum(onward.values()) or 1)
    for to, chance in onward.items():
        if share * chance > _NEGLIGIBLE:
            row[to] = row.get(to, 0.0) + share * chance
