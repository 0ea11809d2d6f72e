"""The shared topics and services. Both ends of a topic take its type and QoS from here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from patrol_msgs import msg
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile
from rclpy.subscription import Subscription
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# A subscriber that falls behind holds the publisher back instead of dropping the oldest message.
LOSSLESS = QoSProfile(history=HistoryPolicy.KEEP_ALL)
_SHORTEST_QUEUE = 100


@dataclass(frozen=True)
class Topic:
    """A topic's name, type and QoS."""

    name: str
    message_type: Any
    qos: QoSProfile
    follows: str = ""  # a topic whose name this one extends, and whose remapping it shares

    def full_name(self, node: Node) -> str:
        """The name after namespaces and remapping."""
        stem = self.follows or self.name
        return str(node.resolve_topic_name(stem)) + self.name.removeprefix(stem)

    def name_in(self, node: Node) -> str:
        """The name to create an endpoint with, which ROS then resolves."""
        return self.full_name(node) if self.follows else self.name

    def publisher(self, node: Node) -> Publisher:
        return node.create_publisher(self.message_type, self.name_in(node), self.qos)

    def subscribe(
        self, node: Node, callback: Callable[[Any], object], *, newest_only: bool = False
    ) -> Subscription:
        """Messages queue up while the node is busy, unless only the newest is wanted."""
        qos = QoSProfile(
            history=HistoryPolicy.KEEP_LAST if newest_only else self.qos.history,
            depth=1 if newest_only else max(self.qos.depth, _SHORTEST_QUEUE),
            durability=self.qos.durability,
        )
        return node.create_subscription(self.message_type, self.name_in(node), callback, qos)


MAP_UPDATES = Topic("patrol/map_updates", msg.MapUpdate, LOSSLESS)
COST_UPDATES = Topic("patrol/cost_updates", msg.CostUpdate, LOSSLESS)
SITE = Topic("patrol/site", msg.Site, LATCHED)
PLAN = Topic("patrol/plan", msg.Plan, LATCHED)
# Bounded, so that a robot cut off from the network never waits for it.
STATE = Topic("patrol/state", msg.RobotState, QoSProfile(depth=1000))
SITE_FACTS = Topic("patrol/site_facts", msg.Facts, LATCHED, follows=SITE.name)
STATE_FACTS = Topic("patrol/state_facts", msg.Facts, LATCHED, follows=STATE.name)
HOLE = Topic("patrol/hole", msg.HoleEstimate, LATCHED)
MARKERS = Topic("patrol/markers", MarkerArray, LATCHED)
PLANNER_HEARTBEAT = Topic("patrol/planner_heartbeat", Header, QoSProfile(depth=1))
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, QoSProfile(depth=50))

UPDATE_MAP = "patrol/update_map"
UPDATE_COSTS = "patrol/update_costs"
REPLAN = "patrol/replan"
