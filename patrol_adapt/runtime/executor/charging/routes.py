"""The quickest ways to the chargers, at the longest times and with the closures to come."""

import heapq
import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.drive_limits import longest_drive
from patrol_adapt.runtime.executor.scheduled_closures import ScheduledClosures

# Given an edge and the seconds until the robot is at its origin, those until it can enter.
_Entry = Callable[[EdgeKey, float], float]


class Route(NamedTuple):
    """Times count from the robot's start."""

    seconds: float  # with any wait for an edge to open
    edges: int = 0
    first: str = ""  # the next waypoint; empty at the charger
    first_wait: float = 0.0  # s until the first edge opens


class ChargerRoutes:
    """For one site, as it stands now."""

    def __init__(self, site: Site, schedule: ScheduledClosures) -> None:
        self.site = site
        self.chargers = frozenset(w.name for w in site.waypoints if w.charger)
        self._schedule = schedule
        self._exits: dict[str, list[tuple[str, float]]] = {name: [] for name in site.index}
        for edge in site.edges if self.chargers else ():
            self._exits[edge.origin].append((edge.destination, longest_drive(site, edge.key)))
        self._unscheduled: dict[str, Mapping[str, Route]] = {}

    def from_place(self, place: str, now: float, start: float) -> Mapping[str, Route]:
        """By charger, for a robot that leaves `place` at the stamp `start`."""
        if place not in self._unscheduled:
            self._unscheduled[place] = self._search(place, self._if_open)
        routes = self._unscheduled[place]
        reaches_all = len(routes) == len(self.chargers)
        longest = max(route.seconds for route in routes.values()) if reaches_all else math.inf
        if not self._schedule.changes_between(now, start + longest):
            return routes

        def entry(key: EdgeKey, seconds: float) -> float:
            time = start + seconds
            return seconds + (self._schedule.first_entry(self.site, key, now, time) - time)

        return self._search(place, entry)

    def seconds_once_open(self, place: str) -> float | None:
        """To the nearest charger, if no edge were closed."""
        routes = self._search(place, lambda _, seconds: seconds)
        return min((route.seconds for route in routes.values()), default=None)

    def _if_open(self, key: EdgeKey, seconds: float) -> float:
        return seconds if self.site.is_open(*key) else math.inf

    def _search(self, start: str, entry: _Entry) -> dict[str, Route]:
        found: dict[str, Route] = {}
        done: set[str] = set()
        queue = [(Route(0.0), start)]
        while queue and len(found) < len(self.chargers):
            route, place = heapq.heappop(queue)
            if place in done:
                continue
            done.add(place)
            if place in self.chargers:
                found[place] = route
            for name, seconds in self._exits[place]:
                if name not in done and (time := entry((place, name), route.seconds)) < math.inf:
                    first = (route.first, route.first_wait) if route.edges else (name, time)
                    heapq.heappush(queue, (Route(time + seconds, route.edges + 1, *first), name))
        return found


def way_out(site: Site, charger: str) -> list[str]:
    """The waypoints that a robot must pass to leave it, up to the first with a choice of ways.

    A site that is one corridor has no such place, and there it is the charger alone.
    """
    way = [charger]
    while len(onward := set(site.exits[way[-1]]) - set(way)) == 1:
        way += onward
    return way if onward else [charger]
