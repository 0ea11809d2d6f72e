"""When the whole fleet is off its patrol by order, so that nothing is promised."""

import math
from collections import deque
from typing import NamedTuple

from patrol_adapt.model.orders import Order, OrderKind, fleet_order

_MOST_KEPT = 1000
_WORDS = {
    OrderKind.END_SHIFT: "off shift",
    OrderKind.PARK: "parked",
    OrderKind.PAUSE: "paused",
    OrderKind.DOCK: "docked",
}


class Rest(NamedTuple):
    """Stamps are seconds of ROS time."""

    order: Order
    start: float
    end: float  # with the robots' way back, unless they knew the end beforehand


def rest_words(order: Order) -> str:
    return _WORDS[order.kind] + (f" ({order.cause})" if order.cause else "")


class OffDuty:
    """Give it each agenda's orders, and let it follow the time."""

    def __init__(self) -> None:
        self.orders: tuple[Order, ...] = ()
        self.order: Order | None = None  # in force
        self.rests: deque[Rest] = deque(maxlen=_MOST_KEPT)
        self._now = self._paused_at = -math.inf

    def follow(self, now: float, return_time: float) -> None:
        while self.rests and self.rests[-1].start > now:  # the clock has jumped back
            self.rests.pop()
        before, self.order, self._now = self.order, fleet_order(self.orders, now), now
        if self.order and self.order.kind is OrderKind.PAUSE:
            self._paused_at = now
        if self.order == before:
            return
        if before and self.rests:
            end = before.ends_at if before.ends_at <= now else now + return_time
            self.rests[-1] = self.rests[-1]._replace(end=end)
        if self.order:
            if self.rests:
                self.rests[-1] = self.rests[-1]._replace(end=min(self.rests[-1].end, now))
            self.rests.append(Rest(self.order, now, math.inf))

    def explains_delay(self, longest_move: float) -> bool:
        """Whether the robots are paused, or are still ending the moves that they were paused on."""
        return 0 <= self._now - self._paused_at <= 2 * longest_move

    @property
    def excuse(self) -> str:
        """Why nothing is promised now. Empty while something is."""
        if self.order:
            return rest_words(self.order)
        return "returning to the patrol" if self.rests and self._now < self.rests[-1].end else ""
