"""Takes a robot off its patrol for an order: to rest, or to go and look."""

import math
from dataclasses import replace

from patrol_adapt.model.orders import Order, OrderKind, fleet_order, return_time
from patrol_adapt.model.routes import Routes
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.errand_routes import errand_route
from patrol_adapt.runtime.executor.charging.charging import Charging, Stay
from patrol_adapt.runtime.executor.charging.needs import CHECK_PERIOD
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.movement import Movement
from patrol_adapt.runtime.executor.orders import OrderKeeper
from patrol_adapt.runtime.executor.peers import Peers
from patrol_adapt.runtime.executor.stopover import Stopover
from patrol_adapt.runtime.health import ALARM_TIME, Health, Level
from patrol_adapt.runtime.records import QUEUEING, Duty, Mode

_DUTIES = {
    OrderKind.PARK: Duty.PARKED,
    OrderKind.DOCK: Duty.PARKED,
    OrderKind.END_SHIFT: Duty.OFF_SHIFT,
    OrderKind.LOOK: Duty.ON_CALL,
}
_STAYS = {
    OrderKind.PARK: Stay.UNTIL_TOLD,
    OrderKind.DOCK: Stay.UNTIL_NEEDED,
    OrderKind.END_SHIFT: Stay.UNTIL_NEEDED,
}


class Errands:
    """While it `is_active`, it moves the robot in the strategy's place, or has `charging` do so."""

    def __init__(
        self,
        movement: Movement,
        stopover: Stopover,
        charging: Charging,
        order_keeper: OrderKeeper,
        peers: Peers,
        clock: Clock,
    ) -> None:
        self.order: Order | None = None  # that the robot is to follow now
        self.is_paused = False  # by order
        self.duty = Duty.ON_PATROL
        self.mode, self.detail = Mode.WAITING, ""  # while it is active
        self.place = ""  # that it has claimed
        self.finished_calls: tuple[str, ...] = ()
        self._movement, self._stopover, self._charging = movement, stopover, charging
        self._order_keeper, self._peers, self._clock = order_keeper, peers, clock
        self._is_looking = False
        self._check_at = 0.0  # for a robot at rest
        self._failure: tuple[str, float] | None = None  # of the last call, and when

    @property
    def is_active(self) -> bool:
        return self.duty is not Duty.ON_PATROL

    def follow(self, site: Site) -> None:
        """Call at every step."""
        before, self.order = self.order, self._order_in_force(site)
        order, charging = self.order, self._charging
        if order != before:
            if self._is_looking:
                self._stopover.cut_short("")
            self._is_looking, self._check_at, self.place = False, 0.0, ""
            charging.set_stay(_STAYS.get(order.kind) if order else None)
        if order and (self.is_active or charging.is_active):
            self.duty = _DUTIES[order.kind]
        elif charging.is_active and not charging.is_leaving:
            self.duty = Duty.ON_PATROL  # it has to charge on, like any robot

    def _order_in_force(self, site: Site) -> Order | None:
        orders, robot = self._order_keeper.orders, self._peers.robot
        if not (orders or self.order or self.is_paused):
            return None
        calls = [each for each in orders if each.kind is OrderKind.LOOK and each.robot == robot]
        self.finished_calls = tuple(c.name for c in calls if c.name in self.finished_calls)
        rest = fleet_order(orders, self._clock.stamp, return_time(site))
        self.is_paused = rest is not None and rest.kind is OrderKind.PAUSE
        if self.is_paused:
            return self.order
        return next((call for call in calls if call.name not in self.finished_calls), rest)

    def takes_over(self) -> bool:
        """For a robot on patrol that stands at a waypoint. Only parking cuts its task short."""
        if self.order:
            self._stopover.step(0.0)
            if self.order.kind is OrderKind.PARK or not self._stopover.is_dwelling:
                self._stopover.cut_short("the robot was ordered to park")
                self.duty = _DUTIES[self.order.kind]
        return self.order is not None

    def step(self, site: Site, here: str) -> None:
        """For an active robot that stands at a waypoint, and that `charging` does not move."""
        self._movement.stand(Mode.WAITING, "")
        if self.order is None:
            self.duty, self.place = Duty.ON_PATROL, ""
        elif self.order.kind is OrderKind.LOOK:
            self._look(site, here, self.order)
        elif self._clock.elapsed >= self._check_at:
            self._rest(site, here, is_parking=self.order.kind is OrderKind.PARK)

    def health(self) -> list[Health]:
        if not self._failure:
            return []
        why, when = self._failure
        is_recent = self._clock.elapsed - when <= ALARM_TIME
        return [Health("calls", Level.ERROR if is_recent else Level.OK, f"{why}; send someone")]

    def _look(self, site: Site, here: str, call: Order) -> None:
        self.place = call.place
        if not self._is_looking and self._charging.takes_over(site, here, None):
            self._finish(call, "its battery is too low")
        elif here != call.place:
            if not self._drive(site, here, call.place, f"going to look at {call.place}"):
                self._finish(call, "no open way leads there")
        else:
            if not self._is_looking:
                stop = replace(site.waypoint(here), dwell=call.stay, yaw=call.yaw)
                self._stopover.begin(stop, site.frame, is_visit=True)
            self._is_looking, self.mode, self.detail = True, Mode.WAITING, f"looking at {here}"
            self._stopover.step(0.0)
            if not self._stopover.is_dwelling:
                self._finish(call)

    def _finish(self, call: Order, failure: str = "") -> None:
        self.finished_calls += (call.name,)
        if failure:
            self._failure = f"gave up the call to {call.place}, as {failure}", self._clock.elapsed

    def _rest(self, site: Site, here: str, *, is_parking: bool) -> None:
        charging = self._charging
        if not is_parking and charging.takes_over(site, here, None):
            self.place = ""
            return
        self.place = self._free_place(site, here, with_chargers=is_parking or not charging.battery)
        if here != self.place:
            self._drive(site, here, self.place, f"going to park at {self.place}")
        elif not (site.waypoint(here).charger and charging.docks_at(site, here)):
            is_queueing = not is_parking and charging.wants_charger(site)
            self.mode, self.detail = Mode.WAITING, QUEUEING if is_queueing else f"parked at {here}"
            self._check_at = self._clock.elapsed + CHECK_PERIOD

    def _free_place(self, site: Site, here: str, *, with_chargers: bool) -> str:
        """The nearest that is meant for it, or else the nearest dead end, or else any waypoint."""
        taken = self._peers.claimed_places(own=self.place if here == self.place else "")
        [ticks] = Routes(site, [here]).ticks_to(site.index).tolist()

        def rank(name: str) -> tuple[object, ...]:
            own = site.waypoint(name)
            is_meant = own.parking or (own.charger and with_chargers)
            is_dead_end = len({*site.exits[name]} - {name}) == 1 and not own.charger
            tier = 0 if is_meant else 1 if is_dead_end else 3 if own.charger else 2
            return tier, name != self.place, ticks[site.index[name]]

        free = (n for n, way in zip(site.index, ticks, strict=True) if way < math.inf)
        return min((name for name in free if name not in taken), key=rank, default=here)

    def _drive(self, site: Site, here: str, goal: str, detail: str) -> bool:
        """Along the first edge, or it waits until that has closed. False if there is no way."""
        taken = self._peers.claimed_places()
        route = errand_route(site, here, goal, taken) if goal in site.index else None
        self.mode, self.detail = Mode.RETURNING, detail
        if route and not self._order_keeper.closes_too_soon((here, route[1])):
            self._movement.choose(State(route[1], 0))
            self._movement.set_off(site, (here, route[1]), stops=route[1] == goal)
        return route is not None
