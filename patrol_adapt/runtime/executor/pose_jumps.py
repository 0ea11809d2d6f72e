"""Doubts a pose that the robot cannot have driven to, as after a wrong relocalisation."""

import math

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.records import DEFAULT_VISIT_DISTANCE

_TOP_SPEED = 5.0  # m/s; a pose that moves faster has jumped, on any patrolling robot
_CORRECTION = DEFAULT_VISIT_DISTANCE  # m by which a localiser may move a pose at any time


class PoseJumps:
    """The doubt lasts until the pose is back, or the robot could have driven there."""

    def __init__(self, speed: float) -> None:
        """`speed` is the drive's own, in m/s, so that a needless doubt makes no robot late."""
        self.is_in_doubt = False
        self._speed = speed
        self._believed: tuple[Point, float] | None = None  # where, and when

    def observe(self, position: Point, now: float) -> None:
        place, time = self._believed or (position, now)
        speed = self._speed if self.is_in_doubt else _TOP_SPEED
        self.is_in_doubt = math.dist(place, position) > _CORRECTION + speed * (now - time)
        if not self.is_in_doubt:
            self._believed = position, now
