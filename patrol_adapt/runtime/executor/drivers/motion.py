"""Tells from poses whether a robot moves at all, and whether it moves as it is told."""

import enum
import math

from patrol_adapt.runtime.geometry import wrapped
from patrol_adapt.runtime.records import Pose

CANNOT_MOVE = "the robot does not move; is it stopped or held?"
LEAST_MOVE = 0.1  # m; more than a localiser's jitter
_LEAST_TURN = 0.2  # rad
_REACTION_TIME = 2.0  # s for a base to speed up, reverse and report it


def has_moved(before: Pose, after: Pose) -> bool:
    """Whether the robot has driven or turned."""
    turned = abs(wrapped(after.yaw - before.yaw))
    return math.dist(before[:2], after[:2]) > LEAST_MOVE or turned > _LEAST_TURN


class Verdict(enum.Enum):
    """What a `TurnTest` has found so far."""

    PENDING = enum.auto()
    OBEYS = enum.auto()
    HELD = enum.auto()  # it has not turned yet, and should have
    RELEASED = enum.auto()  # it was held, or is driven by something else


class TurnTest:
    """Turns a robot that gets nowhere a little to each side. One at an obstacle can do that."""

    def __init__(self, pose: Pose, rate: float) -> None:
        self.turn = rate  # rad/s to command
        self._start = self._from = pose
        self._time = 0.0
        self._allowed = _REACTION_TIME + 2 * _LEAST_TURN / rate

    def observe(self, pose: Pose, elapsed: float) -> Verdict:
        self._time += elapsed
        is_late = self._time > self._allowed
        if math.dist(pose[:2], self._start[:2]) > LEAST_MOVE:
            return Verdict.RELEASED
        if is_late:
            return Verdict.RELEASED if has_moved(self._from, pose) else Verdict.HELD
        if math.copysign(1, self.turn) * wrapped(pose.yaw - self._from.yaw) > _LEAST_TURN:
            if self.turn < 0:
                return Verdict.OBEYS
            self.turn, self._from, self._time = -self.turn, pose, 0.0
        return Verdict.PENDING
