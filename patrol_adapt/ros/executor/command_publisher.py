"""Sends velocity commands in the message type that the base subscribes to."""

import time
from dataclasses import replace
from typing import Any

from geometry_msgs.msg import TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node

from patrol_adapt.ros import base_topics
from patrol_adapt.ros.conversion import header_message
from patrol_adapt.ros.executor.parameters import ExecutorParameters
from patrol_adapt.ros.lifecycle import now
from patrol_adapt.runtime.executor.drivers.steering import Velocity

_LOOK_PERIOD = 0.5  # real s between looks at the subscribers
_LAST_STOP_WAIT = 1.0  # s


class CommandPublisher:
    """Where the subscribers do not agree, `stamped_cmd_vel` decides."""

    def __init__(self, node: Node, parameters: ExecutorParameters) -> None:
        self._node, self._parameters = node, parameters
        self._is_stamped = parameters.stamped_cmd_vel
        self._publisher = self._new_publisher()
        self._look_at = 0.0

    def send(self, velocity: Velocity) -> None:
        message = base_topics.twist_message(velocity)
        if self._is_stamped:
            header = header_message(now(self._node), self._parameters.base_frame)
            message = TwistStamped(header=header, twist=message)
        self._publisher.publish(message)

    def follow_subscribers(self) -> bool:
        """Call often. Returns whether the type has changed."""
        if time.monotonic() < self._look_at:
            return False
        self._look_at = time.monotonic() + _LOOK_PERIOD
        found = self._node.get_subscriptions_info_by_topic(self._publisher.topic_name)
        kinds = {each.topic_type.endswith("/TwistStamped") for each in found}
        if not kinds:
            return False
        is_stamped = kinds.pop() if len(kinds) == 1 else self._parameters.stamped_cmd_vel
        if is_stamped == self._is_stamped:
            return False
        self._node.destroy_publisher(self._publisher)  # a node has one type on a topic
        self._is_stamped = is_stamped
        self._publisher = self._new_publisher()
        return True

    def wait_until_sent(self) -> None:
        self._publisher.wait_for_all_acked(Duration(seconds=_LAST_STOP_WAIT))

    def _new_publisher(self) -> Any:
        kind = base_topics.command_topic(stamped=self._is_stamped)
        return replace(kind, name=self._parameters.cmd_vel_topic).publisher(self._node)
