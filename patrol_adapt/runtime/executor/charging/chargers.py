"""Which chargers one robot may use."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from patrol_adapt.model.orders import Order, OrderKind
from patrol_adapt.model.site import Point, Waypoint
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.orders import OrderKeeper
from patrol_adapt.runtime.executor.peers import STANDING, Peers
from patrol_adapt.runtime.records import (
    DEFAULT_VISIT_DISTANCE,
    QUEUEING,
    Battery,
    RobotReport,
)

CHALLENGE_TIME = 5.0  # s for which a claim may still be lost to an emptier robot
_ORDER_LIFE = 300.0  # s after its time by which an order has led to a claim, or never will
_FAULT_LIFE = 3600.0  # s for which a charger that failed is the last choice
_LONGEST_SILENCE = 60.0  # s after which a robot may be gone from the charger that it claimed


class _Claim(NamedTuple):
    battery: Battery
    since: float  # s on this robot's clock


class Chargers:
    """A robot claims a charger by naming it in its reports. All robots settle a clash alike."""

    def __init__(self, order_keeper: OrderKeeper, peers: Peers, clock: Clock) -> None:
        self._order_keeper = order_keeper
        self._peers = peers
        self._clock = clock
        self._claims: dict[str, _Claim] = {}
        self._faults: dict[str, tuple[str, float]] = {}  # why, and until when
        self._done: Order | None = None

    @property
    def order(self) -> Order | None:
        """This robot's, unless it has been carried out."""
        order = self._orders.get(self._peers.robot)
        return None if order == self._done else order

    @property
    def _orders(self) -> dict[str, Order]:
        return {o.robot: o for o in self._order_keeper.orders if o.kind is OrderKind.CHARGE}

    @property
    def due_order(self) -> Order | None:
        order = self.order
        return order if order and order.leave_at <= self._clock.stamp else None

    @property
    def faults(self) -> dict[str, str]:
        """Why, for each charger that has failed of late."""
        now = self._clock.elapsed
        return {name: why for name, (why, until) in self._faults.items() if now < until}

    def finish_order(self) -> None:
        """The planner may be down, and would then never take it back."""
        self._done = self.due_order or self._done

    def note_fault(self, charger: str, reason: str) -> None:
        """An empty reason says that the charger works."""
        self._faults[charger] = reason, self._clock.elapsed + (_FAULT_LIFE if reason else 0.0)

    def hear(self, report: RobotReport) -> None:
        """Take in another robot's claim."""
        before = self._claims.pop(report.robot, None)
        if battery := report.battery:
            since = self._clock.elapsed
            if before and before.battery.charger == battery.charger:
                since = before.since
            self._claims[report.robot] = _Claim(battery, since)

    def holder(self, charger: Waypoint, own: Battery, *, is_desperate: bool) -> str:
        """The robot that has the better right to it, if any. `own` is what the others were told."""
        has_claim = own.charger == charger.name
        rank = not (has_claim and own.is_charging), own.level, self._peers.robot
        for robot, (other, since) in self._claims.items():
            is_gone = self._peers.silence(robot) > _LONGEST_SILENCE
            if other.charger != charger.name or (is_desperate and is_gone):
                continue
            is_settled = not has_claim and self._clock.elapsed - since > CHALLENGE_TIME
            if is_settled or (not other.is_charging, other.level, robot) < rank:
                return robot
        return next(self._standing_on(charger), "") if rank[0] else ""

    def note_taken(self, charger: str) -> None:
        """This robot is on it, so a silent one is not."""
        self._claims = {
            robot: claim
            for robot, claim in self._claims.items()
            if claim.battery.charger != charger or self._peers.silence(robot) <= _LONGEST_SILENCE
        }

    def claimants(self, charger: str) -> Iterator[Point]:
        """Where the other robots are that have claimed it."""
        for report, _, position in self._peers.present():
            if position and report.place == charger:
                yield position

    def is_in_use(self, charger: str) -> bool:
        """By another robot."""
        batteries = (claim.battery for claim in self._claims.values())
        return any(each.is_charging and each.charger == charger for each in batteries)

    def is_kept_for_another(self, charger: str) -> bool:
        """Whether the planner will send another robot there."""
        return any(
            order.place == charger and self._clock.stamp < order.leave_at + _ORDER_LIFE
            for robot, order in self._orders.items()
            if robot != self._peers.robot
        )

    def lowest_in_queue(self) -> float:
        """The level of the emptiest robot that waits for a charger. Infinite if none does."""
        queue = (p.report.robot for p in self._peers.present() if p.report.detail == QUEUEING)
        levels = (self._claims[robot].battery.level for robot in queue if robot in self._claims)
        return min(levels, default=math.inf)

    def _standing_on(self, charger: Waypoint) -> Iterator[str]:
        for report, _, position in self._peers.present():
            is_there = position and math.dist(position, charger.position) <= DEFAULT_VISIT_DISTANCE
            if is_there and report.mode in STANDING and report.detail != QUEUEING:
                yield report.robot
