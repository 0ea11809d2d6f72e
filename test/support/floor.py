"""A robot among walls for real Nav2 to drive: it gives the map, odometry, TF and a laser scan."""

import array
import math
import time

import numpy as np
from geometry_msgs.msg import Quaternion, TransformStamped, Twist
from nav_msgs.msg import MapMetaData, OccupancyGrid, Odometry
from rclpy.qos import QoSProfile
from scipy.ndimage import binary_dilation
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from patrol_adapt.ros import topics
from patrol_adapt.ros.base_topics import velocity_from_message
from patrol_adapt.ros.conversion import header_message, pose_message
from patrol_adapt.runtime.geometry import compose, relative
from patrol_adapt.runtime.records import Pose

HALF_WIDTH = 0.7  # m, of a corridor
_CELL, _BORDER = 0.05, 1.0  # m
_BODY = 0.15  # m from the robot's centre at which it runs into something
_ACCELERATIONS = np.array([2.5, 3.2])  # m/s², rad/s²; as Nav2's velocity smoother allows
_DRIFT = 0.02  # of each distance, and in rad for each m
_COMMAND_TIMEOUT = 0.5  # s
_ANGLES = np.linspace(-math.pi, math.pi, 180, endpoint=False)
_RANGES = np.arange(_CELL, 8.0, _CELL / 2)  # m; every ray meets a wall


class Floor:
    """The site's corridors must run along the axes, from the origin on. `pose` is the truth."""

    def __init__(self, node, site, *, start=None, command_type=Twist, lidar=None):
        """From a `start`, the odometry drifts and needs AMCL. A `lidar` hangs upside down."""
        self.pose = start or Pose(*site.waypoints[0].position)
        self._odometry_pose = Pose(0.0, 0.0) if start else self.pose
        self._drift, self._lidar = _DRIFT * bool(start), lidar
        self.track = []  # of times and positions
        self.held = False  # by an emergency stop
        self.obstacle = None  # two opposite corners
        size = np.max([waypoint.position for waypoint in site.waypoints], axis=0) + 2 * _BORDER
        self._walls = np.ones(np.round(size / _CELL).astype(int)[::-1], dtype=bool)
        for edge in site.edges:
            ends = np.array([site.waypoint(name).position for name in edge.key])
            self._walls[_cells(ends.min(axis=0) - HALF_WIDTH, ends.max(axis=0) + HALF_WIDTH)] = 0
        self._command, self._velocity = np.zeros(2), np.zeros(2)
        self._commanded_at, self._moved_at = 0.0, time.time()
        self._odometry = node.create_publisher(Odometry, "odom", 10)
        self._tf = node.create_publisher(TFMessage, "tf", 100)
        self._scans = node.create_publisher(LaserScan, "scan", 5)
        node.create_subscription(command_type, "cmd_vel", self._on_command, QoSProfile(depth=1))
        node.create_timer(0.05, self._move)
        node.create_timer(0.2, self._scan)
        static = node.create_publisher(TFMessage, "tf_static", topics.LATCHED)
        fixed = _transform(0.0, "base_link", "lidar", lidar or Pose(0.0, 0.0))
        if lidar:
            half = lidar.yaw / 2
            fixed.transforms[0].transform.rotation = Quaternion(
                x=math.cos(half), y=math.sin(half), w=0.0
            )
        if not start:
            fixed.transforms += _transform(0.0, "map", "odom", Pose(0.0, 0.0)).transforms
        static.publish(fixed)
        node.create_publisher(OccupancyGrid, "map", topics.LATCHED).publish(self._map())

    def _map(self):
        """As from SLAM, it is unknown behind a wall's face. In solid walls, AMCL finds no hold."""
        height, width = self._walls.shape
        cells = np.where(binary_dilation(~self._walls, np.ones((3, 3))), self._walls * 100, -1)
        origin = pose_message(Pose(-_BORDER, -_BORDER))
        return OccupancyGrid(
            header=header_message(0.0, "map"),
            info=MapMetaData(resolution=_CELL, width=width, height=height, origin=origin),
            data=array.array("b", cells.astype(np.int8).tobytes()),
        )

    def _solid(self):
        solid = self._walls.copy()
        if self.obstacle:
            solid[_cells(*self.obstacle)] = True
        return solid

    def command(self, velocity):
        self._command, self._commanded_at = np.array(velocity), time.time()

    def _on_command(self, message):
        self.command(velocity_from_message(message))

    def _move(self):
        now = time.time()
        step, self._moved_at = min(now - self._moved_at, 0.2), now
        obeys = not self.held and now - self._commanded_at < _COMMAND_TIMEOUT
        most = _ACCELERATIONS * step
        self._velocity += np.clip(self._command * obeys - self._velocity, -most, most)
        moved = compose(self.pose, Pose(self._velocity[0] * step, 0.0, self._velocity[1] * step))
        if self._solid()[_cells(np.subtract(moved[:2], _BODY), np.add(moved[:2], _BODY))].any():
            moved, self._velocity[0] = self.pose._replace(yaw=moved.yaw), 0.0
        ahead, left, turn = map(float, relative(self.pose, moved))
        counted = Pose(ahead * (1 + self._drift), left, turn + self._drift * abs(ahead))
        self.pose, self._odometry_pose = (
            Pose(*map(float, moved)),
            compose(self._odometry_pose, counted),
        )
        self.track.append((now, self.pose[:2]))
        odometry = Odometry(header=header_message(now, "odom"), child_frame_id="base_link")
        odometry.pose.pose = pose_message(self._odometry_pose)
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = self._velocity.tolist()
        self._odometry.publish(odometry)
        self._tf.publish(_transform(now, "odom", "base_link", self._odometry_pose))

    def _scan(self):
        x, y, yaw = compose(self.pose, self._lidar or Pose(0.0, 0.0))
        solid, angles = self._solid(), yaw + (-_ANGLES if self._lidar else _ANGLES)
        rows, columns = (
            ((start + _BORDER + np.outer(along, _RANGES)) / _CELL).astype(int).clip(0, count - 1)
            for start, along, count in zip(
                (y, x), (np.sin(angles), np.cos(angles)), solid.shape, strict=True
            )
        )
        hits = solid[rows, columns]
        ranges = np.where(hits.any(axis=1), _RANGES[hits.argmax(axis=1)], _RANGES[-1])
        scan = LaserScan(
            header=header_message(self._moved_at, "lidar"),
            angle_min=float(_ANGLES[0]),
            angle_max=float(_ANGLES[-1]),
            angle_increment=float(_ANGLES[1] - _ANGLES[0]),
            range_max=10.0,
            ranges=array.array("f", ranges),
        )
        self._scans.publish(scan)


def _cells(low, high):
    (left, bottom), (right, top) = np.round((np.array([low, high]) + _BORDER) / _CELL).astype(int)
    return slice(bottom, top), slice(left, right)


def _transform(stamp, parent, child, pose):
    message = TransformStamped(header=header_message(stamp, parent), child_frame_id=child)
    message.transform.translation.x, message.transform.translation.y = pose[:2]
    message.transform.rotation = pose_message(pose).orientation
    return TFMessage(transforms=[message])
