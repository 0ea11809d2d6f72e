"""Sends the robots to charge in turns, each after the others have taken its targets over.

A robot is first *released*: no plan counts on it any more, but it runs its last strategy on.
Then it gets its order. Times are seconds of ROS time.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from patrol_adapt.evaluation.courses import MOST_LAPS
from patrol_adapt.evaluation.timetabled import kept_timetables
from patrol_adapt.model.changes import PendingUpdate
from patrol_adapt.model.orders import Order, OrderKind
from patrol_adapt.model.routes import Routes
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.runtime.planner.charge_times import CostOutlook, Need, leaving_times, most_away
from patrol_adapt.runtime.planner.issued_plans import IssuedPlans
from patrol_adapt.runtime.records import Battery

_HAND_OVER_ATTACKS = 3.0  # attack times: for the switch, for settling, and for the last attack
_DOCKING_TIME = 60.0  # s
_GUESSED_CHARGE_SHARE = 1 / 3  # of the run time, until a robot has measured a charge
_ORDER_LIFE = 300.0  # s after which a robot that has not left never will for this order
_NEWS_LIFE = 600.0  # s without a change of level, after which nobody waits for a robot's return
_PERIOD = 1.0  # s between looks at the times, unless a robot has news


@dataclass(frozen=True)
class Turn:
    """One robot's charge, from its release until it is back."""

    released_at: float
    order: Order | None = None  # until the robot has claimed a charger
    has_left: bool = False


class ChargePlanner:
    """Without chargers or batteries it does nothing. It keeps nothing over a restart."""

    def __init__(self) -> None:
        self.turns: dict[str, Turn] = {}
        self.planned: dict[str, float] = {}  # when each other robot is to leave, soonest first
        self.batteries: dict[str, Battery] = {}
        self._stamps: dict[str, float] = {}
        self._looked_at = -math.inf
        self._ways: _Ways | None = None

    @property
    def orders(self) -> tuple[Order, ...]:
        return tuple(turn.order for turn in self.turns.values() if turn.order)

    @property
    def away(self) -> set[str]:
        return {robot for robot, turn in self.turns.items() if turn.has_left}

    def hear(self, robot: str, battery: Battery | None, now: float) -> None:
        """Take in what one of the fleet has reported."""
        turn = self.turns.get(robot)
        if battery == self.batteries.get(robot):
            return
        self._looked_at = -math.inf
        if battery is None:
            self.batteries.pop(robot, None)
            self.turns.pop(robot, None)
            return
        self.batteries[robot], self._stamps[robot] = battery, min(battery.stamp, now)
        if battery.charger:
            self.turns[robot] = Turn(turn.released_at if turn else now, has_left=True)
        elif turn and turn.has_left and battery.time_left > 0:  # in a queue it has none left
            del self.turns[robot]

    def shift(self, seconds: float) -> None:
        """The clock was set forward by so much, which has drained no battery."""
        self._stamps = {robot: stamp + seconds for robot, stamp in self._stamps.items()}
        for robot, turn in self.turns.items():
            self.turns[robot] = replace(turn, released_at=turn.released_at + seconds)

    def follow(
        self,
        site: Site,
        pending: Sequence[PendingUpdate],
        places: Mapping[str, str | None],
        issued: IssuedPlans,
        now: float,
    ) -> None:
        """Release and order whoever is due. `places` has the robots that can work, and where."""
        if not self.batteries or 0 <= now - self._looked_at < _PERIOD:
            return
        self._looked_at = now
        if not self._ways or self._ways.site is not site:
            self._ways = _Ways(site)
        ways = self._ways
        self.turns = {r: t for r, t in self.turns.items() if r in places or t.has_left}
        self.turns = {r: t for r, t in self.turns.items() if not _has_lapsed(t, now)}
        if not ways.chargers:
            self.planned = {}
            return
        hand_over = _HAND_OVER_ATTACKS * site.longest_attack_time if len(places) > 1 else 0.0
        easing = _easing_time(site, issued)
        needs = self._needs(hand_over + 2 * ways.longest + _DOCKING_TIME)
        at_once = most_away(needs, len(ways.chargers))
        waiting = {r: need for r, need in needs.items() if r in places and r not in self.turns}
        self.planned = leaving_times(waiting, at_once, CostOutlook(site, pending), now + hand_over)
        for robot, leave_at in list(self.planned.items()):
            if now + hand_over + easing * (not self.turns) < leave_at:
                break
            off = {r for r in self.turns if r in places or now - self._stamps[r] < _NEWS_LIFE}
            has_room = not off or (len(off) < at_once and places.keys() - off != {robot})
            is_due = now + hand_over >= needs[robot].deadline
            if is_due or (has_room and self._free_charger(ways, places[robot])):
                self.turns[robot] = Turn(now)
                del self.planned[robot]
        for robot, turn in self.turns.items():
            if turn.order or turn.has_left:
                continue
            deadline = needs[robot].deadline if robot in needs else now
            is_late = now >= min(deadline, turn.released_at + 2 * hand_over + easing)
            charger = self._free_charger(ways, places[robot])
            is_at_exit = ways.is_exit(places[robot], issued.run_by(robot), charger)
            if charger and (is_late or (is_at_exit and _is_handed_over(robot, issued, site))):
                self.turns[robot] = replace(
                    turn, order=Order(OrderKind.CHARGE, robot, charger, now)
                )

    def _needs(self, overhead: float) -> dict[str, Need]:
        """Of the robots that have measured their drain. The others go by themselves."""
        measured = [b.charge_time for b in self.batteries.values() if b.charge_time < math.inf]
        needs = {}
        for robot, battery in self.batteries.items():
            if 0 < battery.run_time < math.inf and battery.time_left < math.inf:
                guess = max(measured, default=_GUESSED_CHARGE_SHARE * battery.run_time)
                charge_time = battery.charge_time if battery.charge_time < math.inf else guess
                deadline = self._stamps[robot] + battery.time_left
                needs[robot] = Need(deadline, battery.run_time, charge_time, overhead)
        return needs

    def _free_charger(self, ways: "_Ways", place: str | None) -> str:
        """The nearest that no robot has claimed or been sent to. Empty if there is none."""
        taken = {battery.charger for battery in self.batteries.values()}
        taken |= {order.place for order in self.orders}
        return next((name for name in ways.nearest_first(place) if name not in taken), "")


class _Ways:
    """To the chargers of one site, over its open edges."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.chargers = [waypoint.name for waypoint in site.waypoints if waypoint.charger]
        self.longest = 0.0  # s between a waypoint and its nearest charger
        if self.chargers:
            ticks = Routes(site, self.chargers).ticks_to(site.index).min(axis=0)
            self.longest = float(ticks[np.isfinite(ticks)].max()) * site.tick

    def nearest_first(self, place: str | None) -> list[str]:
        """Those that can be reached."""
        if place is None or place not in self.site.index:
            return []
        [ticks] = Routes(self.site, [place]).ticks_to(self.chargers).tolist()
        return [name for t, name in sorted(zip(ticks, self.chargers, strict=True)) if t < math.inf]

    def is_exit(self, place: str | None, strategy: Strategy | None, charger: str) -> bool:
        """A shared loop is left where it comes nearest, so as not to drive against the others."""
        if not (strategy and strategy.timetable and charger):
            return True
        names = [name for name in strategy.patrolled if name in self.site.index]
        ticks = Routes(self.site, names).ticks_to([charger])[:, 0]
        return place not in names or bool(ticks[names.index(place)] == ticks.min())


def _easing_time(site: Site, issued: IssuedPlans) -> float:
    """For robots on a timetable to get into new places, and for one to come round to its exit."""
    timetables = kept_timetables(site, issued.fleet_in_use()).values()
    return (MOST_LAPS - 1) * max((due.lap for due in timetables), default=0.0)


def _has_lapsed(turn: Turn, now: float) -> bool:
    """An order that was not followed, or a release from before the clock jumped back."""
    is_ignored = turn.order is not None and now > turn.order.leave_at + _ORDER_LIFE
    return is_ignored or (now < turn.released_at and not turn.has_left)


def _is_handed_over(robot: str, issued: IssuedPlans, site: Site) -> bool:
    """Whether the others run a plan without it, and every attack begun before that is over."""
    latest = issued.latest
    is_left_out = latest is not None and robot not in latest.record.fleet
    return is_left_out and issued.are_settled(site.longest_attack_time)
