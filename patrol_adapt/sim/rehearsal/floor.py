"""Round bodies that move in straight lines, and stop short of running into each other."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import permutations

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.executor.drivers.obstacle_stop import STOP_GAP
from patrol_adapt.sim.rehearsal.clock import EventClock, Timer

_ROUNDING = 1e-9  # s, and m


@dataclass(eq=False)
class Body:
    """Call `Floor.settle` before changing one, and `Floor.foresee` afterwards."""

    position: Point  # when the floor was last settled
    radius: float  # m
    goal: Point | None = None
    seconds_left: float = 0.0  # of motion, until it is there
    held_until: float = 0.0
    on_stop: Callable[[bool], object] = bool  # told whether it has arrived, or else is blocked


class Floor:
    """No body can get past another, as with the cmd_vel driver or in a narrow corridor."""

    def __init__(self, clock: EventClock) -> None:
        self.bodies: dict[Hashable, Body] = {}
        self._clock = clock
        self._settled_at = clock.now
        self._timer = Timer(clock, self._stop_those_due)

    def position(self, body: Body) -> Point:
        """Now."""
        (x, y), (along_x, along_y) = body.position, self._velocity(body)
        seconds = min(self._clock.now - self._settled_at, body.seconds_left)
        return x + along_x * seconds, y + along_y * seconds

    def settle(self) -> None:
        """Brings every body up to the present."""
        passed = self._clock.now - self._settled_at
        for body in filter(self._is_moving, self.bodies.values()):
            body.position = self.position(body)
            body.seconds_left = max(body.seconds_left - passed, 0.0)
        self._settled_at = self._clock.now

    def foresee(self) -> None:
        """Sets the clock for the next arrival, stop or end of a hold."""
        now, bodies = self._clock.now, self.bodies.values()
        times = [body.seconds_left for body in filter(self._is_moving, bodies)]
        times += [body.held_until - now for body in bodies if body.held_until > now + _ROUNDING]
        times += [self._until_stop(*pair) for pair in permutations(bodies, 2)]
        if (soonest := min(times, default=math.inf)) < math.inf:
            self._timer.set(soonest)

    def _stop_those_due(self) -> None:
        self.settle()
        bodies = self.bodies.values()
        pairs = permutations(bodies, 2)
        blocked = {body for body, other in pairs if self._until_stop(body, other) <= _ROUNDING}
        for body in filter(self._is_moving, bodies):
            has_arrived = body.seconds_left <= _ROUNDING
            if has_arrived and body.goal:
                body.position = body.goal
            if has_arrived or body in blocked:
                body.goal = None
                body.on_stop(has_arrived)
        self.foresee()

    def _is_moving(self, body: Body) -> bool:
        return body.goal is not None and body.held_until <= self._settled_at + _ROUNDING

    def _velocity(self, body: Body) -> Point:
        if not (body.goal and body.seconds_left and self._is_moving(body)):
            return 0.0, 0.0
        (x, y), (goal_x, goal_y) = body.position, body.goal
        return (goal_x - x) / body.seconds_left, (goal_y - y) / body.seconds_left

    def _until_stop(self, body: Body, other: Body) -> float:
        """Seconds until the first must stop for the second, if both keep their velocities."""
        own, theirs = complex(*self._velocity(body)), complex(*self._velocity(other))
        gap, closing = complex(*other.position) - complex(*body.position), own - theirs
        approach = (gap.conjugate() * closing).real
        if not own or approach <= _ROUNDING:
            return math.inf
        room = abs(gap) ** 2 - (body.radius + other.radius) ** 2
        square = approach**2 - abs(closing) ** 2 * room
        if square <= _ROUNDING * approach**2:
            return math.inf
        seconds = max(0.0, (approach - math.sqrt(square)) / abs(closing) ** 2)
        is_ahead = ((gap - closing * seconds).conjugate() * own).real > _ROUNDING
        if not is_ahead or seconds > body.seconds_left:
            return math.inf
        return max(0.0, seconds - STOP_GAP / abs(closing))
