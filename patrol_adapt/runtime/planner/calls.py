"""Chooses the robot for a call, and says when it will be there."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import UNDOCKING_TIME, CallRequest, Order, OrderKind
from patrol_adapt.model.site import Point, Site, path_length
from patrol_adapt.runtime.drive_limits import longest_drive
from patrol_adapt.runtime.errand_routes import errand_route
from patrol_adapt.runtime.geometry import bearing
from patrol_adapt.runtime.listings import listing
from patrol_adapt.runtime.records import Duty, Mode, RobotReport

_TIME_TO_FACE = 5.0  # s; half a turn at the executor's default limits
_DELIVERY_TIME = 2.0  # s for the order to reach the robot, and for its report to come back


class _Start(NamedTuple):
    waypoint: str
    seconds: float  # until the robot can leave it, at most


@dataclass(frozen=True, kw_only=True)
class CallPlanner:
    """For one moment. `troubles` says why, for each robot that cannot be sent."""

    site: Site
    reports: Mapping[str, RobotReport]
    troubles: Mapping[str, str]
    calls: Sequence[Order]  # that are open, oldest first
    now: float  # s of ROS time

    def order_for(self, request: CallRequest) -> Order:
        """Raises InputError, with each robot's reason, if none can go."""
        places, focus = self.places(request)
        known = sorted({*self.reports, *self.troubles})
        if request.robot and request.robot not in known:
            raise InputError(f"there is no robot {request.robot!r}; there are {listing(known)}")
        offers, reasons = [], []
        for robot in [request.robot] if request.robot else known:
            try:
                offers.append(self._offer(robot, places, focus, request.stay))
            except InputError as error:
                reasons.append(f"{robot} {error}")
        if not offers:
            raise InputError(f"no robot can go: {'; '.join(reasons)}")
        best = min(offers, key=lambda offer: offer.arrives_in)
        return replace(best, name=request.name, cause=request.source)

    def places(self, request: CallRequest) -> tuple[list[str], Point | None]:
        """The waypoints to look from, and the point to face."""
        site, name, position = self.site, request.place, request.position
        if position and not name:
            name = min(site.positions, key=lambda each: math.dist(site.positions[each], position))
            longest = max((path_length(site.path(edge)) for edge in site.edges), default=0.0)
            if (gap := math.dist(site.positions[name], position)) > longest:
                raise InputError(f"that is {gap:.0f} m from {name}, the nearest place of the site")
        if name in site.index:
            return [name], None if request.place else position
        target = site.target(name)
        if not target.views:
            raise InputError(f"no waypoint sees {name}")
        best = [view.waypoint for view in target.views if view.detection == target.detection]
        return best, target.position

    def _offer(self, robot: str, places: Sequence[str], focus: Point | None, stay: float) -> Order:
        if trouble := self.troubles.get(robot):
            raise InputError(f"is {trouble}")
        report, starts = self.reports[robot], list(self._starts(self.reports[robot]))
        seconds, place = min(
            (max(start.seconds + self._drive_time(robot, start, place) for start in starts), place)
            for place in places
        )
        if seconds == math.inf:
            raise InputError("has no open way there")
        there = self.site.waypoint(place)
        yaw = bearing(there.position, focus) if focus and focus != there.position else there.yaw
        stay = max(stay, there.dwell + _TIME_TO_FACE * (yaw is not None))
        battery = report.battery if self.site.has_chargers else None
        if battery and battery.time_left < 2 * seconds + stay:
            raise InputError(f"has too little battery, at {battery.level:.0%}")
        arrives_in = seconds + _DELIVERY_TIME
        return Order(OrderKind.LOOK, robot, place, self.now, stay, yaw=yaw, arrives_in=arrives_in)

    def _starts(self, report: RobotReport) -> Iterator[_Start]:
        """Each waypoint at which the robot may be when it takes the call up."""
        site = self.site
        if earlier := [call for call in self.calls if call.robot == report.robot]:
            yield _Start(earlier[-1].place, max(earlier[-1].ends_at - self.now, earlier[-1].stay))
            return
        ends = [state.waypoint for state in (report.origin, report.destination) if state]
        if ends and set(ends) <= site.index.keys() and report.duty is Duty.ON_PATROL:
            seconds = site.waypoint(ends[0]).dwell
            yield _Start(ends[0], seconds)
            if (key := (ends[0], ends[-1])) in site.edge_by_key and ends[1:]:
                seconds += longest_drive(site, key) + site.waypoint(key[1]).dwell
                yield _Start(key[1], seconds)
        elif report.mode is Mode.WAITING and report.place in site.index:
            is_docked = report.battery is not None and report.battery.is_charging
            yield _Start(report.place, UNDOCKING_TIME * is_docked)
        elif pose := report.pose:
            nearest = min(site.waypoints, key=lambda each: math.dist(each.position, pose[:2]))
            yield _Start(nearest.name, 2 * site.longest_move_time)
        else:
            raise InputError("has not said where it is")

    def _drive_time(self, robot: str, start: _Start, place: str) -> float:
        taken = {each.place for name, each in self.reports.items() if name != robot}
        route = errand_route(self.site, start.waypoint, place, taken)
        return sum(longest_drive(self.site, key) for key in pairwise(route)) if route else math.inf
