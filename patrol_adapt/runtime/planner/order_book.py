"""The orders that operators have given, and that are still open. Stamps are seconds of ROS time."""

import math
from collections.abc import Iterable

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import STANDING_KINDS, Order, OrderKind
from patrol_adapt.runtime.health import ALARM_TIME, Health, Level
from patrol_adapt.runtime.listings import listing
from patrol_adapt.runtime.records import RobotReport

FIRE_ALARM = "fire alarm"  # as an order's cause
MOST_CALLS = 20
CALL_GRACE = 120.0  # s; as long as a robot waits behind another


class OrderBook:
    def __init__(self, orders: Iterable[Order] = ()) -> None:
        self.orders = tuple(orders)
        self._promise = math.inf, -math.inf  # a peak exposure, and until when it holds

    @property
    def standing(self) -> Order | None:
        return next((order for order in self.orders if order.kind in STANDING_KINDS), None)

    @property
    def calls(self) -> tuple[Order, ...]:
        return tuple(order for order in self.orders if order.kind is OrderKind.LOOK)

    def command(self, kind: OrderKind | None, cause: str, now: float) -> None:
        """It takes the place of every other order. None resumes, and leaves the calls."""
        self.orders = (Order(kind, leave_at=now, cause=cause),) if kind else self.calls

    def check_room_for(self, name: str) -> None:
        """Raises InputError unless a call of that name can be taken."""
        if (order := self.standing) and order.kind is not OrderKind.DOCK:
            raise InputError(
                f"the robots have the order to {order.kind.name.lower()}; resume first"
            )
        if len(self.calls) >= MOST_CALLS:
            raise InputError(f"{MOST_CALLS} calls are waiting already")
        if any(call.name == name for call in self.calls):
            raise InputError(f"a call named {name!r} is open already")

    def add(self, call: Order, peak: float, until: float) -> None:
        """The planner keeps to that peak exposure until then."""
        self.orders += (call,)
        before = self.promised_peak(call.leave_at)
        highest = peak if before == math.inf else max(peak, before)
        self._promise = highest, max(until, self._promise[1])

    def promised_peak(self, now: float) -> float:
        return self._promise[0] if now < self._promise[1] else math.inf

    def cancel(self, name: str) -> None:
        """An empty name stands for every call."""
        names = [call.name for call in self.calls]
        if name and name not in names:
            raise InputError(
                f"no call named {name!r} is open; open are: {listing(names) or 'none'}"
            )
        self._drop(call for call in self.calls if name in ("", call.name))

    def hear(self, report: RobotReport) -> None:
        calls = (call for call in self.calls if call.robot == report.robot)
        self._drop(call for call in calls if call.name in report.finished_calls)

    def expire(self, now: float) -> None:
        self._drop(call for call in self.calls if now > call.ends_at + CALL_GRACE + ALARM_TIME)

    def health(self, now: float) -> Health:
        if late := [call for call in self.calls if now > call.ends_at + CALL_GRACE]:
            which = listing([f"{call.robot} has not looked at {call.place}" for call in late])
            return Health("calls", Level.ERROR, f"{which}; send someone")
        return Health("calls", Level.OK, f"{len(self.calls)} open")

    def _drop(self, orders: Iterable[Order]) -> None:
        if gone := set(orders):
            self.orders = tuple(order for order in self.orders if order not in gone)
