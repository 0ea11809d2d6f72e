"""Connects the velocity driver to odometry, TF or a localiser, a lidar and the base."""

import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from patrol_adapt.formats.messages import pose_from_message, seconds_from_stamp
from patrol_adapt.ros import base_topics, topics
from patrol_adapt.ros.executor.command_publisher import CommandPublisher
from patrol_adapt.ros.executor.frames import Frames
from patrol_adapt.ros.executor.parameters import ExecutorParameters
from patrol_adapt.runtime.executor.drivers.cmd_vel import VelocityDriver
from patrol_adapt.runtime.executor.drivers.obstacle_stop import Scan
from patrol_adapt.runtime.executor.drivers.steering import STANDSTILL, Velocity
from patrol_adapt.runtime.records import Pose

# Real seconds. If /clock dies along with the odometry, the pose never ages in ROS time.
_SHORTEST_WALL_TIMEOUT = 1.0


class CmdVelLink:
    """Answers each odometry message with one command, which the simulator counts on."""

    def __init__(
        self,
        node: Node,
        parameters: ExecutorParameters,
        frames: Frames | None,
        step: Callable[[], None],
    ) -> None:
        self._parameters = parameters
        self._step = step
        self.driver = VelocityDriver(parameters)
        self._sent = STANDSTILL
        self._answer_due = False
        self._heard_at = time.monotonic()
        self.site_frame = ""
        self._frames, self._base_frame = frames, parameters.base_frame
        self._commands = CommandPublisher(node, parameters)
        node.create_subscription(
            base_topics.ODOMETRY.message_type,
            parameters.odom_topic,
            self._on_odometry,
            base_topics.LISTENING,
        )
        if parameters.scan_topic:
            node.create_subscription(
                LaserScan, parameters.scan_topic, self._on_scan, base_topics.LISTENING
            )
        if parameters.localiser_topic:
            # AMCL latches its pose and is silent at rest; other localisers do not latch.
            for qos in topics.LATCHED, base_topics.LISTENING:
                node.create_subscription(
                    PoseWithCovarianceStamped, parameters.localiser_topic, self._on_fix, qos
                )

    def flush(self) -> None:
        """Send the command that is owed, or a stop if the odometry has ceased."""
        timeout = max(self._parameters.pose_timeout, _SHORTEST_WALL_TIMEOUT)
        if time.monotonic() - self._heard_at > timeout:
            self.driver.command = STANDSTILL
        self._answer_due |= self._commands.follow_subscribers()
        if self._answer_due or self.driver.command == STANDSTILL != self._sent:
            self._send(self.driver.command)

    def close(self) -> None:
        """Send a last stop, and wait until it has arrived."""
        self._send(STANDSTILL)
        self._commands.wait_until_sent()

    def _on_odometry(self, message: Any) -> None:
        tracker, frame = self.driver.tracker, message.header.frame_id
        tracker.on_odometry(*_reading(message))
        self._base_frame = message.child_frame_id or self._base_frame
        is_wanted = tracker.lacks_origin_in(self.site_frame)
        if is_wanted and self._frames and (found := self._frames.latest(frame, self.site_frame)):
            tracker.on_origin(found.stamp, found.pose, self.site_frame)
        self._answer_due, self._heard_at = True, time.monotonic()
        self._step()

    def _on_fix(self, message: Any) -> None:
        self.driver.tracker.on_fix(*_reading(message))

    def _on_scan(self, message: Any) -> None:
        readings = (getattr(message, name) for name in Scan._fields[1:])
        scan, given = Scan(seconds_from_stamp(message.header.stamp), *readings), self._parameters
        mount = Pose(given.lidar_x, given.lidar_y, given.lidar_yaw)
        frames = None if any(mount) else self._frames
        if frames and (found := frames.latest(message.header.frame_id, self._base_frame)):
            mount, scan = found.pose, scan.mirrored() if found.is_upside_down else scan
        self.driver.obstacles.on_scan(scan, mount)

    def _send(self, velocity: Velocity) -> None:
        self._commands.send(velocity)
        self._sent, self._answer_due = velocity, False


def _reading(message: Any) -> tuple[float, Pose, str]:
    header = message.header
    return seconds_from_stamp(header.stamp), pose_from_message(message.pose.pose), header.frame_id
