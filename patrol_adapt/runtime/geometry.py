"""Angles, segments and rigid motions in the plane."""

import math
from collections.abc import Sequence
from itertools import pairwise

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.records import Pose


def wrapped(angle: float) -> float:
    """The same direction within -pi..pi."""
    return math.remainder(angle, math.tau)


def bearing(start: Point, end: Point) -> float:
    """The direction from start to end, in radians from the x axis."""
    return math.atan2(end[1] - start[1], end[0] - start[0])


def distance_to_segment(point: Point, start: Point, end: Point) -> float:
    along = relative(Pose(*start, bearing(start, end)), Pose(*point))
    overhang = max(-along.x, along.x - math.dist(start, end), 0.0)
    return math.hypot(overhang, along.y)


def distance_to_path(point: Point, path: Sequence[Point]) -> float:
    return min((distance_to_segment(point, *leg) for leg in pairwise(path)), default=math.inf)


def compose(frame: Pose, local: Pose) -> Pose:
    """Where a pose given in `frame` lies in that frame's parent."""
    cos, sin = math.cos(frame.yaw), math.sin(frame.yaw)
    return Pose(
        frame.x + cos * local.x - sin * local.y,
        frame.y + sin * local.x + cos * local.y,
        wrapped(frame.yaw + local.yaw),
    )


def relative(frame: Pose, pose: Pose) -> Pose:
    """The pose as seen from `frame`: the inverse of `compose`."""
    offset = Pose(pose.x - frame.x, pose.y - frame.y, pose.yaw)
    return compose(Pose(0.0, 0.0, -frame.yaw), offset)
