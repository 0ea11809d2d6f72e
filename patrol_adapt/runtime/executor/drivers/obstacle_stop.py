"""Slows the robot before what its lidar sees, and tells when that bars the way to the goal."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.executor.drivers import steering
from patrol_adapt.runtime.executor.drivers.pose_tracker import PoseTracker
from patrol_adapt.runtime.executor.drivers.steering import Velocity
from patrol_adapt.runtime.executor.settings import VelocitySettings
from patrol_adapt.runtime.geometry import compose, relative
from patrol_adapt.runtime.records import Pose

STOP_GAP = 0.15  # m that stay between the robot and an obstacle
_HALTED = 0.05  # m from the stopping place, and m/s, at which the robot has stopped there
_OLDEST_SCAN = 1.0  # s behind the odometry; lidars turn five times a second or more


class Scan(NamedTuple):
    """One turn of a lidar, with the fields of `sensor_msgs/LaserScan`."""

    stamp: float
    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: Sequence[float]

    def mirrored(self) -> "Scan":
        """For a lidar that hangs upside down."""
        return self._replace(angle_min=-self.angle_min, angle_increment=-self.angle_increment)


class ObstacleStop:
    """Without a `scan_topic` it sees nothing and misses nothing."""

    def __init__(self, settings: VelocitySettings, tracker: PoseTracker) -> None:
        self._settings = settings
        self._tracker = tracker
        self._stamp: float | None = None
        self._points = np.empty(0, complex)  # x + iy, from the robot at the time of the scan

    def on_scan(self, scan: Scan, mount: Pose) -> None:
        """`mount` is the lidar's on the robot. Points within the robot's radius are parts of it."""
        ranges = np.array(scan.ranges, float)
        angles = scan.angle_min + scan.angle_increment * np.arange(len(ranges))
        ranges[ranges == -np.inf] = scan.range_min  # too near to measure, by REP 117
        is_seen = (ranges >= scan.range_min) & (ranges < scan.range_max) & np.isfinite(angles)
        rays = ranges[is_seen] * np.exp(1j * (angles[is_seen] + mount.yaw))
        points = complex(mount.x, mount.y) + rays
        self._stamp, self._points = scan.stamp, points[abs(points) > self._settings.robot_radius]

    @property
    def fault(self) -> str:
        """Why the robot cannot see, or nothing. It must not drive blind."""
        if not self._settings.scan_topic:
            return ""
        if self._stamp is None:
            return f"no scan on {self._settings.scan_topic} yet"
        is_fresh = abs(self._tracker.stamp - self._stamp) <= _OLDEST_SCAN
        return "" if is_fresh else "the lidar's scan is stale"

    def slowed(self, wanted: Velocity, pose: Pose, goal: Point, period: float) -> Velocity:
        """No faster than lets the robot stop in time, straight on or towards the goal."""
        way = relative(pose, Pose(*goal))
        distance, direction = math.hypot(way.x, way.y), math.atan2(way.y, way.x)
        room = min(self._room(direction, distance), self._room(0.0, distance))
        speed = steering.stoppable_speed(max(room, 0.0), self._settings, period)
        return Velocity(min(wanted.forward, speed), wanted.turn)

    def bars_way(self, pose: Pose, goal: Point, command: Velocity) -> bool:
        """Whether the robot has stopped as near to an obstacle before the goal as it may."""
        way = relative(pose, Pose(*goal))
        room = self._room(math.atan2(way.y, way.x), math.hypot(way.x, way.y))
        return room <= _HALTED and command.forward <= _HALTED

    def _room(self, direction: float, distance: float) -> float:
        """Metres to the stopping place. What the robot would not touch on its way is no matter."""
        if self._stamp is None:
            return math.inf
        course = compose(self._tracker.motion_since(self._stamp), Pose(0.0, 0.0, direction))
        points = (self._points - complex(course.x, course.y)) * np.exp(-1j * course.yaw)
        radius = self._settings.robot_radius
        ahead = points[(points.real > 0) & (abs(points.imag) < radius)]
        to_touch = float((ahead.real - np.sqrt(radius**2 - ahead.imag**2)).min(initial=math.inf))
        return to_touch - STOP_GAP if to_touch < distance else math.inf
