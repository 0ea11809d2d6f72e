"""Looks poses up in TF."""

import math
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

from geometry_msgs.msg import Point
from geometry_msgs.msg import Pose as PoseMessage
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time

from patrol_adapt.formats.messages import pose_from_message, seconds_from_stamp
from patrol_adapt.runtime.records import Pose

_MOVING = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Placement(NamedTuple):
    """Of one frame in another."""

    pose: Pose
    stamp: float  # 0 if it never changes
    is_upside_down: bool


class Frames:
    """It hears the common topics, and those in the robot's namespace, as Nav2's fleets have."""

    def __init__(self, node: Node) -> None:
        from tf2_msgs.msg import TFMessage
        from tf2_ros import Buffer

        self._buffer = Buffer()
        for name, qos, store in (
            ("tf", _MOVING, self._buffer.set_transform),
            ("tf_static", _STATIC, self._buffer.set_transform_static),
        ):
            for topic in {f"/{name}", node.resolve_topic_name(name)}:
                node.create_subscription(TFMessage, topic, partial(self._hear, store), qos)

    def latest(self, frame: str, within: str) -> Placement | None:
        frames = within.lstrip("/"), frame.lstrip("/")
        if not (all(frames) and self._buffer.can_transform(*frames, Time())):
            return None
        found = self._buffer.lookup_transform(*frames, Time())
        shift, turn = found.transform.translation, found.transform.rotation
        pose = pose_from_message(
            PoseMessage(position=Point(x=shift.x, y=shift.y), orientation=turn)
        )
        if not all(map(math.isfinite, pose)):
            return None
        return Placement(pose, seconds_from_stamp(found.header.stamp), turn.x**2 + turn.y**2 > 0.5)

    def forget(self) -> None:
        """After the clock has jumped back, TF would refuse all that comes as old."""
        self._buffer.clear()

    @staticmethod
    def _hear(store: Any, message: Any) -> None:
        for transform in message.transforms:
            store(transform, "tf")


def frames_if_installed(node: Node) -> Frames | None:
    """ROS from wheels has no tf2_ros."""
    return Frames(node) if find_spec("tf2_ros") else None
