"""When a robot must charge, and where."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.drive_limits import longest_drive
from patrol_adapt.runtime.executor.charging.chargers import Chargers
from patrol_adapt.runtime.executor.charging.gauge import Gauge
from patrol_adapt.runtime.executor.charging.routes import ChargerRoutes, Route
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.scheduled_closures import ScheduledClosures
from patrol_adapt.runtime.executor.settings import BatterySettings
from patrol_adapt.runtime.records import Battery

CHECK_PERIOD = 5.0  # s between looks at the battery, for a robot that stands
_DRIVING_FACTOR = 1.25  # on the measured drain, which includes the patrol's stops
_DOCKING_TIME = 60.0  # s from reaching a charger until it charges
_LEVEL_STEP = 0.0099  # by which the level changes before the others are told: a per cent, rounded
_NEARLY_FULL = 0.02
_WAYS_KEPT = 100


class Choice(NamedTuple):
    """The charger to head for."""

    charger: str
    route: Route
    is_free: bool


class Needs:
    """Weighs the battery's level against the ways to the chargers."""

    def __init__(
        self,
        gauge: Gauge,
        chargers: Chargers,
        schedule: ScheduledClosures,
        settings: BatterySettings,
        clock: Clock,
    ) -> None:
        self.told: Battery | None = None  # what the others go by
        self.full_level = settings.battery_resume  # at which the last charge ended
        self._gauge = gauge
        self._chargers = chargers
        self._schedule = schedule
        self._settings = settings
        self._clock = clock
        self._routes: ChargerRoutes | None = None
        self._ways: deque[float] = deque(maxlen=_WAYS_KEPT)  # s to a charger, of late
        self._told_off_patrol = False

    def routes(self, site: Site) -> ChargerRoutes:
        if not self._routes or self._routes.site is not site:
            self._routes = ChargerRoutes(site, self._schedule)
        return self._routes

    def tell(self, charger: str, *, is_docked: bool, is_off_patrol: bool) -> None:
        """Renew `told` if it has really changed."""
        level, told = self._gauge.level, self.told
        if level is None:
            return
        state = charger, is_docked, is_off_patrol
        is_same = told and state == (told.charger, told.is_charging, self._told_off_patrol)
        # Clashing claims are settled by the told levels, which must therefore hold still.
        shown = told.level if told and abs(level - told.level) < _LEVEL_STEP else level
        if told and is_same and shown == told.level:
            return
        reserve, way = self._settings.battery_reserve, max(self._ways, default=0.0)
        lasts, usable = self._gauge.patrol_time, max(self.full_level - reserve, 0.0)
        left = 0.0 if is_off_patrol else lasts(level - reserve) - _DRIVING_FACTOR * way
        self._told_off_patrol = is_off_patrol
        self.told = Battery(
            level=shown,
            stamp=self._clock.stamp,
            charger=charger,
            is_charging=is_docked,
            time_left=max(left, 0.0),
            run_time=max(lasts(usable) - _DRIVING_FACTOR * way, 0.0),
            charge_time=self._gauge.charge_time(usable),
        )

    def is_ordered(self, site: Site, place: str) -> bool:
        """Whether the planner's order is due, and a charger can be had for it."""
        if not self._chargers.due_order:
            return False
        if (self._gauge.level or 0.0) >= self.full_level - _NEARLY_FULL:
            self._chargers.finish_order()
            return False
        choice = self.choose(site, place)
        if not choice or choice.charger in self._chargers.faults:
            return False
        return choice.is_free and not choice.route.first_wait

    def can_afford(self, site: Site, place: str, edge: EdgeKey | None) -> bool:
        """Whether the reserve is safe if the robot drives this edge, or else stands a while."""
        end = edge[1] if edge else place
        later = (longest_drive(site, edge) if edge else 0.0) + site.waypoint(end).dwell
        later += 2 * CHECK_PERIOD
        if choice := self.choose(site, end, later):
            self._ways.append(later + choice.route.seconds + _DOCKING_TIME)
            return self._level_after(self._ways[-1]) >= self._settings.battery_reserve
        if self.choose(site, place):
            return False
        # It is cut off already, so it patrols on while it can still get there after an opening.
        way = self.routes(site).seconds_once_open(end) or 0.0
        return self._level_after(later + way + _DOCKING_TIME) >= self._settings.battery_reserve

    def choose(self, site: Site, place: str, later: float = 0.0) -> Choice | None:
        """For a robot that leaves `place` in `later` seconds. None if no charger can be reached."""
        now, chargers, told = self._clock.stamp, self._chargers, self.told
        routes = self.routes(site).from_place(place, now, now + later)
        if not routes or not told:
            return None
        order, faults, half = chargers.order, chargers.faults, self._settings.battery_reserve / 2
        least = min(half, told.level / 2)

        def is_free(name: str) -> bool:
            return not chargers.holder(site.waypoint(name), told, is_desperate=told.level < half)

        near = [
            n for n, route in routes.items() if self._level_after(later + route.seconds) > least
        ]
        preferences: list[Callable[[str], object]] = [
            lambda name: name not in faults,
            is_free,
            lambda name: name == told.charger,
            lambda name: order and name == order.place,
            lambda name: not chargers.is_kept_for_another(name),
        ]
        names = near or [min(routes, key=lambda name: routes[name].seconds)]
        for prefers in preferences:
            names = list(filter(prefers, names)) or names
        name = min(names, key=lambda name: routes[name].seconds)
        return Choice(name, routes[name], is_free(name))

    def holders_way(self, site: Site, charger: str) -> list[str]:
        """The waypoints that the robots which have claimed it have yet to pass."""
        way, now = list[str](), self._clock.stamp
        for position in self._chargers.claimants(charger):
            place = min(site.waypoints, key=lambda each: math.dist(each.position, position)).name
            while place and place not in way:
                way.append(place)
                route = self.routes(site).from_place(place, now, now).get(charger)
                place = route.first if route else ""
        return way

    def _level_after(self, seconds: float) -> float:
        return (self._gauge.level or 0.0) - _DRIVING_FACTOR * self._gauge.drain * seconds
