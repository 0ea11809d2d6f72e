"""The topics between a mobile base and its controller."""

from typing import Any

from geometry_msgs.msg import Twist, TwistStamped, Vector3
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy

from patrol_adapt.ros.topics import Topic
from patrol_adapt.runtime.executor.drivers.steering import Velocity

# A reliable publisher and a best-effort subscriber each match whatever is at the other end.
SENDING = QoSProfile(depth=1)
LISTENING = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)

ODOMETRY = Topic("odom", Odometry, SENDING)


def command_topic(*, stamped: bool) -> Topic:
    """`cmd_vel`, with either of its two message types."""
    return Topic("cmd_vel", TwistStamped if stamped else Twist, SENDING)


def twist_message(velocity: Velocity) -> Twist:
    return Twist(linear=Vector3(x=velocity.forward), angular=Vector3(z=velocity.turn))


def velocity_from_message(message: Any) -> Velocity:
    """From a Twist or a TwistStamped."""
    twist = getattr(message, "twist", message)
    return Velocity(twist.linear.x, twist.angular.z)
