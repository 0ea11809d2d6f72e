"""What takes a robot off its patrol, and what can call for that. Stamps are seconds of ROS time."""

import enum
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from patrol_adapt.model.errors import InputError, require_finite, require_non_negative
from patrol_adapt.model.routes import Routes
from patrol_adapt.model.site import Point, Site

UNDOCKING_TIME = 60.0  # s; Nav2 gives up on it after 30
LONGEST_STAY = 3600.0  # s
_SETTLING_ATTACKS = 3.0  # attack times, for robots to get into their places on a timetable


class OrderKind(enum.IntEnum):
    """As in patrol_msgs/Order."""

    CHARGE = 1
    PARK = 2
    PAUSE = 3
    END_SHIFT = 4
    LOOK = 5
    DOCK = 6


STANDING_KINDS = OrderKind.PARK, OrderKind.PAUSE, OrderKind.DOCK  # for all robots, until withdrawn
# What an operator can tell the whole fleet.
FLEET_COMMANDS = {**{kind.name.lower(): kind for kind in STANDING_KINDS}, "resume": None}


@dataclass(frozen=True)
class Order:
    """patrol_msgs/Order explains each field."""

    kind: OrderKind
    robot: str = ""
    place: str = ""
    leave_at: float = 0.0
    stay: float = 0.0  # s
    name: str = ""
    cause: str = ""
    yaw: float | None = None  # rad
    arrives_in: float = 0.0  # s

    @property
    def ends_at(self) -> float:
        return (
            math.inf if self.kind in STANDING_KINDS else self.leave_at + self.arrives_in + self.stay
        )


@dataclass(frozen=True, kw_only=True)
class CallRequest:
    """patrol_msgs/Dispatch explains each field."""

    place: str = ""
    position: Point | None = None
    stay: float = 0.0  # s
    robot: str = ""
    source: str = ""
    name: str = ""

    def __post_init__(self) -> None:
        require_non_negative(self.stay, "stay")
        require_finite(sum(self.position or ()), "the position")
        if self.stay > LONGEST_STAY:
            raise InputError(f"a robot stays for at most {LONGEST_STAY:g} s, not {self.stay:g}")
        if not (self.place or self.position):
            raise InputError("a call needs a place or a position")


@dataclass(frozen=True, kw_only=True)
class Incident:
    """patrol_msgs/Incident explains each field."""

    stamp: float = 0.0
    source: str = ""
    text: str = ""
    place: str = ""
    position: Point | None = None
    frame: str = ""  # of the position; empty for the site's
    wants_call: bool = False
    picture: bytes = b""
    picture_format: str = ""  # jpeg or png

    @property
    def words(self) -> str:
        at = self.place or (self.position and "({:.1f}, {:.1f})".format(*self.position))
        what = self.text or "an incident"
        return what + (f" at {at}" if at else "") + (f", from {self.source}" if self.source else "")


def fleet_order(orders: Iterable[Order], stamp: float, lead: float = 0.0) -> Order | None:
    """The one in force. Time off shift ends `lead` seconds early, and an operator's goes first."""
    in_force = (
        order
        for order in orders
        if order.kind in STANDING_KINDS
        or (order.kind is OrderKind.END_SHIFT and order.leave_at <= stamp < order.ends_at - lead)
    )
    return min(in_force, key=lambda order: order.kind is OrderKind.END_SHIFT, default=None)


@lru_cache(maxsize=2)
def return_time(site: Site) -> float:
    """Seconds from the end of a rest until the patrol's figures hold again."""
    places = [each.name for each in site.waypoints if each.charger or each.parking]
    ticks = Routes(site, places or [site.waypoints[0].name]).ticks_to(site.index)
    way = float(ticks[np.isfinite(ticks)].max()) * site.tick
    return UNDOCKING_TIME + way + _SETTLING_ATTACKS * site.longest_attack_time
