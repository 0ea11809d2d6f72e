"""Short closed walks through chosen waypoints."""

import heapq
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise

import numpy as np

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.routes import Routes
from patrol_adapt.model.site import Site
from patrol_adapt.model.tour_order import best_order

DEFAULT_EFFORT = 50  # rounds of local search per stop
_MOST_STOPS_SEARCHED = 1500  # the table of ticks between stops grows with the square
_MOST_STOPS_PAID_FOR = 400


def shortest_loop(
    site: Site,
    stops: Sequence[str],
    *,
    effort: int = DEFAULT_EFFORT,
    good_enough: int | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> list[str]:
    """Every waypoint on a short closed walk over open edges, beginning at the first stop.

    The last waypoint leads back to the first. The walk is the shortest there is on a tree and for
    up to 13 stops; otherwise the search ends once a lap takes `good_enough` ticks or fewer, or
    when `should_stop` says so. The same arguments give the same walk. Raises InputError when no
    closed walk passes all the stops.
    """
    stops = list(dict.fromkeys(site.waypoint(name).name for name in stops))
    if not stops:
        raise InputError("a loop needs at least one stop")
    order = _around_tree(site, stops)
    if order is None and len(stops) > _MOST_STOPS_SEARCHED:
        return _nearest_first_loop(site, stops)
    if order is None:
        ticks = Routes(site, stops).ticks_to(stops)
        if np.isinf(ticks).any():
            origin, destination = np.argwhere(np.isinf(ticks))[0]
            raise _no_route(stops[origin], stops[destination])
        kicks = effort * min(len(stops), _MOST_STOPS_PAID_FOR)
        should_stop = should_stop or (lambda: False)
        found = best_order(ticks.astype(np.int64), kicks, good_enough or 0, should_stop)
        order = [stops[number] for number in np.roll(found, -found.index(0))]
    legs = pairwise([*order, order[0]])
    return [name for start, end in legs for name in _route(site, start, {end})[:-1]]


def _around_tree(site: Site, stops: Sequence[str]) -> list[str] | None:
    """The stops in depth-first order, if they lie on a tree: no order is then shorter."""
    parents = {stops[0]: stops[0]}
    pending, visited = [stops[0]], []
    while pending:
        here = pending.pop()
        visited.append(here)
        for name in site.exits[here]:
            if name not in parents:
                parents[name] = here
                pending.append(name)
            elif name not in (here, parents[here]):
                return None
    wanted = set(stops)
    return [name for name in visited if name in wanted] if wanted <= parents.keys() else None


def _nearest_first_loop(site: Site, stops: Sequence[str]) -> list[str]:
    walk, remaining = [stops[0]], set(stops[1:])
    while remaining:
        walk += _route(site, walk[-1], remaining)[1:]
        remaining.remove(walk[-1])
    return walk + _route(site, walk[-1], {stops[0]})[1:-1]


def _route(site: Site, origin: str, goals: Collection[str]) -> list[str]:
    """The quickest way of at least one edge to the nearest goal, both ends included."""
    previous: dict[str, str] = {}
    frontier = sorted((site.open_ticks[origin, name], name, origin) for name in site.exits[origin])
    while frontier:
        ticks, here, before = heapq.heappop(frontier)
        if here in previous:
            continue
        previous[here] = before
        if here in goals:
            backwards = [here, before]
            while backwards[-1] != origin:
                backwards.append(previous[backwards[-1]])
            return backwards[::-1]
        for name in site.exits[here]:
            heapq.heappush(frontier, (ticks + site.open_ticks[here, name], name, here))
    raise _no_route(origin, min(goals))


def _no_route(origin: str, destination: str) -> InputError:
    return InputError(f"no open route leads from {origin!r} to {destination!r}")
