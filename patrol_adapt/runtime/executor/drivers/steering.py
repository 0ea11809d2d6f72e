"""Steers a differential drive to a point: turn on the spot, then drive straight."""

import math
from typing import NamedTuple

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.executor.settings import MotionLimits
from patrol_adapt.runtime.geometry import bearing, wrapped
from patrol_adapt.runtime.records import Pose

_ALIGNED = 0.4  # rad; with a larger heading error the robot only turns
_REACTION_PERIODS = 1.25  # control periods from a pose to the effect of its command
_SHORTEST_REACTION = 0.1  # s


class Velocity(NamedTuple):
    """A command for a differential drive."""

    forward: float = 0.0  # m/s
    turn: float = 0.0  # rad/s, anticlockwise


STANDSTILL = Velocity()


def heading_error(pose: Pose, goal: Point) -> float:
    """Radians to turn anticlockwise to face the goal."""
    return wrapped(bearing(pose[:2], goal) - pose.yaw)


def wanted_velocity(pose: Pose, goal: Point, limits: MotionLimits, period: float) -> Velocity:
    """The fastest from which the robot can still stop facing the goal, and at it."""
    error = heading_error(pose, goal)
    speed = stoppable_speed(math.dist(pose[:2], goal), limits, period)
    return Velocity(
        min(speed, limits.max_speed) if abs(error) <= _ALIGNED else 0.0,
        wanted_turn(error, limits, period),
    )


def wanted_turn(error: float, limits: MotionLimits, period: float) -> float:
    """The fastest from which the robot can still stop after `error` radians."""
    turn = _stoppable_rate(abs(error), limits.max_turn_acceleration, period)
    return math.copysign(min(turn, limits.max_turn_rate), error)


def stoppable_speed(gap: float, limits: MotionLimits, period: float) -> float:
    """The fastest from which the robot can still stop within `gap` metres."""
    return _stoppable_rate(gap, limits.max_acceleration, period)


def ramped(current: Velocity, wanted: Velocity, limits: MotionLimits, period: float) -> Velocity:
    """As near to `wanted` as the acceleration limits allow within one period."""
    return Velocity(
        _towards(current.forward, wanted.forward, limits.max_acceleration * period),
        _towards(current.turn, wanted.turn, limits.max_turn_acceleration * period),
    )


def _stoppable_rate(gap: float, braking: float, period: float) -> float:
    """Solves gap = rate * reaction + rate^2 / (2 * braking)."""
    reaction = max(_REACTION_PERIODS * period, _SHORTEST_REACTION)
    return math.sqrt((braking * reaction) ** 2 + 2 * braking * gap) - braking * reaction


def _towards(value: float, wanted: float, step: float) -> float:
    return min(max(wanted, value - step), value + step)
