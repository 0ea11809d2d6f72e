"""A driver whose robot takes as long for each edge as the world says."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

from patrol_adapt.model.site import EdgeKey, Point, path_length, turns_back
from patrol_adapt.runtime.executor.drivers.driver import DriveStatus, Goal, Progress
from patrol_adapt.runtime.executor.stopover import stay_time
from patrol_adapt.runtime.geometry import bearing, wrapped
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim.rehearsal.clock import EventClock
from patrol_adapt.sim.rehearsal.floor import Body, Floor
from patrol_adapt.sim.rehearsal.world import World

_EARLY = 1e-4  # s on each drive, so that the clock's rounding never makes one late
_DRIVING = DriveStatus(Progress.DRIVING)
_BLOCKED = DriveStatus(Progress.BLOCKED, "something is in the way")
_FLAT = DriveStatus(Progress.NOT_READY, "the battery is flat")


@dataclass(frozen=True, kw_only=True)
class DriverHooks:
    """The driver's ways to the rest of its robot."""

    edge: Callable[[], EdgeKey | None]  # that a goal belongs to, which the goal does not say
    on_edge: Callable[[EdgeKey, float], object]  # it sets off, and is to take these seconds
    on_news: Callable[[], object]  # `update` has a new answer
    on_waypoint: Callable[[str], object]  # the body has reached it


class RehearsalDriver:
    """Off an edge, as when it joins or turns back, it drives at the site's speed."""

    needs_pose = True

    def __init__(
        self,
        body: Body,
        floor: Floor,
        world: World,
        clock: EventClock,
        *,
        turn_rate: float,
        rng: random.Random,
        hooks: DriverHooks,
    ) -> None:
        self.has_power = True
        self._body, self._floor, self._world, self._clock = body, floor, world, clock
        self._turn_rate, self._rng, self._hooks = turn_rate, rng, hooks
        self._status = _DRIVING
        self._yaw = 0.0
        self._facing: float | None = None  # the yaw that it turns to
        self._edge: EdgeKey | None = None  # under way
        self._edge_seconds = 0.0
        self._came_from: str | None = None
        body.on_stop = self._on_stop

    @property
    def pose(self) -> Pose:
        return Pose(*self._floor.position(self._body), self._yaw)

    def go_to(self, goal: Goal) -> None:
        self._floor.settle()
        here = self._body.position
        if here != goal.position:
            self._yaw = bearing(here, goal.position)
        self._move(goal.position, self._seconds_for(math.dist(here, goal.position)))

    def face(self, heading: float) -> None:
        self._floor.settle()
        self._move(self._body.position, abs(wrapped(heading - self._yaw)) / self._turn_rate)
        self._facing = heading

    def stop(self) -> None:
        self._floor.settle()
        self._move(None, 0.0)

    def hold(self, seconds: float) -> None:
        """Keeps the robot where it is, as a passer-by does. It tells nobody."""
        self._floor.settle()
        self._body.held_until = self._clock.now + seconds
        self._floor.foresee()

    def update(self, now: float) -> DriveStatus:
        if not self.has_power:
            self.stop()
            return _FLAT
        status, self._status = self._status, _DRIVING
        return status

    def _move(self, goal: Point | None, seconds: float) -> None:
        self._body.goal, self._body.seconds_left = goal, seconds
        self._status, self._facing = _DRIVING, None
        self._floor.foresee()

    def _seconds_for(self, metres: float) -> float:
        site, key = self._world.site, self._hooks.edge()
        if key is None:
            self._edge = self._came_from = None
            return metres / site.speed
        edge = site.edge_by_key[key]
        if key != self._edge:
            chances = self._world.drive_times(site, edge)
            [seconds] = self._rng.choices(list(chances), list(chances.values()))
            seconds += site.turn_time * turns_back(key, self._came_from)
            self._edge, self._edge_seconds = key, max(seconds - stay_time(edge) - _EARLY, 0.0)
            self._hooks.on_edge(key, seconds)
        length = path_length(site.path(edge))
        return self._edge_seconds * (metres / length if length else 1.0)

    def _on_stop(self, has_arrived: bool) -> None:
        self._status = DriveStatus(Progress.ARRIVED) if has_arrived else _BLOCKED
        if has_arrived and self._facing is not None:
            self._yaw = self._facing
        elif has_arrived and (name := self._reach()):
            self._hooks.on_waypoint(name)
        self._hooks.on_news()

    def _reach(self) -> str:
        """Ends the edge if the body is at its end. Returns the waypoint there, if any."""
        position, key, site = self._body.position, self._edge, self._world.site
        if key is None or position != site.positions.get(key[1]):
            return next((each.name for each in site.waypoints if each.position == position), "")
        self._edge = None
        if key[0] != key[1]:
            self._came_from = key[0]
        return key[1]
