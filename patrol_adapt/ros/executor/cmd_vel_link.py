"""Connects the velocity driver to `odom`, a localiser, a lidar and `cmd_vel`."""

import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node
from sensor_msgs.msg import LaserScan

from patrol_adapt.formats.messages import pose_from_message, seconds_from_stamp
from patrol_adapt.ros import base_topics, topics
from patrol_adapt.ros.conversion import header_message
from patrol_adapt.ros.executor.parameters import ExecutorParameters
from patrol_adapt.ros.lifecycle import now
from patrol_adapt.runtime.executor.drivers.cmd_vel import VelocityDriver
from patrol_adapt.runtime.executor.drivers.obstacle_stop import Scan
from patrol_adapt.runtime.executor.drivers.steering import STANDSTILL, Velocity
from patrol_adapt.runtime.records import Pose

# Real seconds. If /clock dies along with the odometry, the pose never ages in ROS time.
_SHORTEST_WALL_TIMEOUT = 1.0
_LAST_STOP_WAIT = 1.0  # s


class CmdVelLink:
    """Answers each odometry message with one command, which the simulator counts on."""

    def __init__(
        self, node: Node, parameters: ExecutorParameters, step: Callable[[], None]
    ) -> None:
        self._node = node
        self._parameters = parameters
        self._step = step
        self.driver = VelocityDriver(parameters)
        self._sent = STANDSTILL
        self._answer_due = False
        self._heard_at = time.monotonic()
        commands = base_topics.command_topic(stamped=parameters.stamped_cmd_vel)
        self._publisher = commands.publisher(node)
        odometry = base_topics.ODOMETRY
        node.create_subscription(
            odometry.message_type, odometry.name, self._on_odometry, base_topics.LISTENING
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
        if self._answer_due or self.driver.command == STANDSTILL != self._sent:
            self._send(self.driver.command)

    def close(self) -> None:
        """Send a last stop, and wait until it has arrived."""
        self._send(STANDSTILL)
        self._publisher.wait_for_all_acked(Duration(seconds=_LAST_STOP_WAIT))

    def _on_odometry(self, message: Any) -> None:
        self.driver.tracker.on_odometry(*_reading(message))
        self._answer_due, self._heard_at = True, time.monotonic()
        self._step()

    def _on_fix(self, message: Any) -> None:
        self.driver.tracker.on_fix(*_reading(message))

    def _on_scan(self, message: Any) -> None:
        readings = (getattr(message, name) for name in Scan._fields[1:])
        self.driver.obstacles.on_scan(Scan(seconds_from_stamp(message.header.stamp), *readings))

    def _send(self, velocity: Velocity) -> None:
        message = base_topics.twist_message(velocity)
        if self._parameters.stamped_cmd_vel:
            header = header_message(now(self._node), self._parameters.base_frame)
            message = TwistStamped(header=header, twist=message)
        self._publisher.publish(message)
        self._sent, self._answer_due = velocity, False


def _reading(message: Any) -> tuple[float, Pose, str]:
    header = message.header
    return seconds_from_stamp(header.stamp), pose_from_message(message.pose.pose), header.frame_id
