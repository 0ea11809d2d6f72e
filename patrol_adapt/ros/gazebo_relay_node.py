"""Stands in for `ros_gz_bridge` where that is not installed, for the types that our worlds use."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from geometry_msgs.msg import Point, Quaternion, TransformStamped, Twist, Vector3
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.conversion import header_message, stamp_message
from patrol_adapt.ros.lifecycle import run_node
from patrol_adapt.ros.log import Log
from patrol_adapt.ros.parameters import parameter, read_parameters
from patrol_adapt.sim.gazebo.transport import Message, Transport

_QUEUE = 10  # as in the real bridge


@dataclass(frozen=True, kw_only=True)
class RelayParameters:
    """The one parameter of the real bridge that our launch file sets."""

    config_file: str = parameter("", "The bridge.yaml of a world. Required.")


class RelayNode:
    """Gazebo's messages are published from the transport's thread."""

    def __init__(self, node: Node) -> None:
        config_file = read_parameters(node, RelayParameters).config_file
        if not config_file:
            raise InputError("parameter 'config_file' is required: the path of a bridge.yaml")
        self._node = node
        self._transport = Transport()
        converters = _converters()
        for row in yaml.safe_load(Path(config_file).read_text()):
            route = row["ros_type_name"], row["gz_type_name"], row["direction"]
            if route == ("geometry_msgs/msg/Twist", "gz.msgs.Twist", "ROS_TO_GZ"):
                self._to_gazebo(row["ros_topic_name"], row["gz_topic_name"])
            elif route[:2] in converters and row["direction"] == "GZ_TO_ROS":
                self._to_ros(row["ros_topic_name"], row["gz_topic_name"], *converters[route[:2]])
            else:
                Log(node).warning(f"Cannot relay {row['ros_topic_name']} ({route[0]}).")

    def close(self) -> None:
        """Ends the transport's thread before the publishers go."""
        self._transport.close()

    def _to_gazebo(self, ros_topic: str, gz_topic: str) -> None:
        def pass_on(twist: Any) -> None:
            parts = {"linear": twist.linear, "angular": twist.angular}
            self._transport.publish(
                gz_topic, {name: {"x": v.x, "y": v.y, "z": v.z} for name, v in parts.items()}
            )

        self._transport.advertise(gz_topic, "gz.msgs.Twist")
        self._node.create_subscription(Twist, ros_topic, pass_on, _QUEUE)

    def _to_ros(
        self, ros_topic: str, gz_topic: str, ros_type: Any, convert: Callable[[Message], Any]
    ) -> None:
        publisher = self._node.create_publisher(ros_type, ros_topic, _QUEUE)
        last_time = None

        def pass_on(message: Message) -> None:
            nonlocal last_time
            if ros_type is Clock:  # a paused Gazebo repeats its time hundreds of times a second
                if message["sim"] == last_time:
                    return
                last_time = message["sim"]
            publisher.publish(convert(message))

        self._transport.subscribe(gz_topic, pass_on)


def _converters() -> dict[tuple[str, str], tuple[Any, Callable[[Message], Any]]]:
    converters: dict[tuple[str, str], tuple[Any, Callable[[Message], Any]]] = {
        ("rosgraph_msgs/msg/Clock", "gz.msgs.Clock"): (Clock, _clock),
        ("nav_msgs/msg/Odometry", "gz.msgs.Odometry"): (Odometry, _odometry),
        ("sensor_msgs/msg/LaserScan", "gz.msgs.LaserScan"): (LaserScan, _scan),
    }
    try:
        from tf2_msgs.msg import TFMessage
    except ImportError:  # the ROS wheels lack it, and our own nodes need no transforms
        return converters
    converters["tf2_msgs/msg/TFMessage", "gz.msgs.Pose_V"] = (
        TFMessage,
        lambda poses: TFMessage(transforms=[_transform(pose) for pose in poses["pose"]]),
    )
    return converters


def _clock(message: Message) -> Clock:
    return Clock(clock=stamp_message(message["sim"].seconds))


def _odometry(message: Message) -> Odometry:
    result = Odometry(header=_header(message), child_frame_id=_named(message, "child_frame_id"))
    pose, twist = result.pose.pose, result.twist.twist
    pose.position = Point(**_numbers(message["pose"]["position"], "xyz"))
    pose.orientation = Quaternion(**_numbers(message["pose"]["orientation"], "xyzw"))
    twist.linear = Vector3(**_numbers(message["twist"]["linear"], "xyz"))
    twist.angular = Vector3(**_numbers(message["twist"]["angular"], "xyz"))
    return result


def _transform(pose: Message) -> TransformStamped:
    result = TransformStamped(header=_header(pose), child_frame_id=_named(pose, "child_frame_id"))
    result.transform.translation = Vector3(**_numbers(pose["position"], "xyz"))
    result.transform.rotation = Quaternion(**_numbers(pose["orientation"], "xyzw"))
    return result


def _scan(message: Message) -> LaserScan:
    limits = {key: float(message[key]) for key in ("angle_min", "angle_max", "range_min")}
    return LaserScan(
        header=_header(message),
        **limits,
        range_max=float(message["range_max"]),
        angle_increment=float(message["angle_step"]),
        ranges=[float(reading) for reading in message["ranges"]],
    )


def _header(message: Message) -> Header:
    return header_message(message["header"]["stamp"].seconds, _named(message, "frame_id"))


def _named(message: Message, key: str) -> str:
    pairs = message["header"]["data"]
    return next((str(pair["value"][0]) for pair in pairs if pair["key"] == key), "")


def _numbers(message: Message, keys: str) -> dict[str, float]:
    return {key: float(message[key]) for key in keys}


def main() -> int:
    """Runs the relay until a signal comes."""
    return run_node("gazebo_relay", RelayNode)


if __name__ == "__main__":
    sys.exit(main())
