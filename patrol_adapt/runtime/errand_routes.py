"""The way that a robot takes under an order, which the planner's promise must go by too."""

from collections.abc import Collection

from patrol_adapt.model.changes import with_closed
from patrol_adapt.model.routes import next_hops
from patrol_adapt.model.site import Site


def errand_route(site: Site, start: str, goal: str, taken: Collection[str]) -> list[str] | None:
    """Both ends included. It passes where other robots stand only if there is no other way."""
    barred = [key for key in site.open_ticks if key[1] in taken and key[1] != goal]
    for each in with_closed(site, barred), site:
        hops, route = next_hops(each, [goal]), [start]
        while route[-1] in hops:
            route.append(hops[route[-1]])
        if route[-1] == goal:
            return route
    return None
