"""Takes a guard's orders, calls and incidents on the planner's behalf."""

import uuid
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import CallRequest, Incident, Order, OrderKind, return_time
from patrol_adapt.model.printable import printable
from patrol_adapt.runtime.health import ALARM_TIME, Health, Level
from patrol_adapt.runtime.planner.calls import CallPlanner
from patrol_adapt.runtime.planner.order_book import FIRE_ALARM, OrderBook

_INCIDENT_STAY = 30.0  # s; for a guard to open the robot's camera and see what is there


class Dispatched(NamedTuple):
    order: Order
    peak_exposure: float


class Dispatcher:
    """A refusal is an InputError, and changes nothing."""

    def __init__(
        self,
        book: OrderBook,
        *,
        call_planner: Callable[[], CallPlanner],
        peak_without: Callable[[str], float],
        ros_time: Callable[[], float],
        on_change: Callable[[], None],
    ) -> None:
        self.book = book
        self._call_planner, self._peak_without = call_planner, peak_without
        self._ros_time, self._on_change = ros_time, on_change
        self._is_fire = False
        self._unanswered: tuple[str, float] | None = None  # an incident, and when

    def command(self, kind: OrderKind | None, cause: str = "") -> None:
        """For the whole fleet. None resumes the patrol."""
        self.book.command(kind, printable(cause), self._ros_time())
        self._on_change()

    def hear_fire_alarm(self, is_on: bool) -> None:
        """Its end resumes the patrol, unless an operator has given another order since."""
        was_on, self._is_fire, standing = self._is_fire, is_on, self.book.standing
        is_followed = standing is not None and standing.cause == FIRE_ALARM
        if is_on and not (was_on or is_followed):
            self.command(OrderKind.PARK, FIRE_ALARM)
        elif is_followed and not is_on:
            self.command(None)

    def preview(self, request: CallRequest) -> Dispatched:
        name = printable(request.name) or uuid.uuid4().hex[:8]
        self.book.check_room_for(name)
        order = self._call_planner().order_for(
            replace(request, name=name, source=printable(request.source))
        )
        return Dispatched(order, self._peak_without(order.robot))

    def dispatch(self, request: CallRequest) -> Dispatched:
        order, peak = dispatched = self.preview(request)
        self.book.add(order, peak, order.ends_at + return_time(self._call_planner().site))
        self._on_change()
        return dispatched

    def cancel(self, name: str) -> None:
        self.book.cancel(name)
        self._on_change()

    def hear_incident(self, incident: Incident) -> None:
        """A sensor that keeps reporting gets one robot."""
        cause, frame = printable(incident.source or "incident"), self._call_planner().site.frame
        if not incident.wants_call:
            return
        try:
            is_in_frame = incident.frame.lstrip("/") in ("", frame.lstrip("/"))
            if not (incident.place or is_in_frame):
                raise InputError(f"its position is in the frame {incident.frame!r}, not {frame!r}")
            position = None if incident.place else incident.position
            request = CallRequest(
                place=incident.place, position=position, stay=_INCIDENT_STAY, source=cause
            )
            places = self._call_planner().places(request)[0]
            if not any(call.place in places for call in self.book.calls):
                self.dispatch(request)
        except InputError as error:
            words = printable(f"no robot looks into {incident.words}: {error}")
            self._unanswered = words, self._ros_time()

    def health(self) -> Health:
        now = self._ros_time()
        if self._unanswered and 0 <= now - self._unanswered[1] <= ALARM_TIME:
            return Health("calls", Level.ERROR, f"{self._unanswered[0]}; send someone")
        return self.book.health(now)
