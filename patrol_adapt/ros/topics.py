"""The shared topics and services. Both ends of a topic take its type and QoS from here."""

import posixpath
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile
from rclpy.subscription import Subscription
from visualization_msgs.msg import MarkerArray

from patrol_adapt.formats.carriers import CARRIERS
from patrol_adapt.model.orders import Incident
from patrol_adapt.ros.conversion import class_named
from patrol_adapt.ros.lifecycle import guarded
from patrol_adapt.runtime import records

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
    record_type: type = object  # that its messages carry, if they are the patrol's own
    beside: str = ""  # a topic whose namespace it shares, unless it is remapped itself

    def full_name(self, node: Node) -> str:
        """The name after namespaces and remapping."""
        name = str(node.resolve_topic_name(self.name))
        if self.beside and name == node.resolve_topic_name(self.name, only_expand=True):
            namespace = posixpath.dirname(node.resolve_topic_name(self.beside))
            return posixpath.join(namespace, posixpath.basename(name))
        return name

    def name_in(self, node: Node) -> str:
        """The name to create an endpoint with, which ROS then resolves."""
        return self.full_name(node) if self.beside else self.name

    def publisher(self, node: Node) -> Publisher:
        return node.create_publisher(self.message_type, self.name_in(node), self.qos)

    def subscribe(
        self,
        node: Node,
        callback: Callable[[Any], object],
        *,
        newest_only: bool = False,
        raw: bool = False,
    ) -> Subscription:
        """Messages queue up while the node is busy, unless only the newest is wanted.

        `raw` ones stay bytes, which saves reading them.
        """
        qos = QoSProfile(
            history=HistoryPolicy.KEEP_LAST if newest_only else self.qos.history,
            depth=1 if newest_only else max(self.qos.depth, _SHORTEST_QUEUE),
            durability=self.qos.durability,
        )
        name = self.name_in(node)
        return node.create_subscription(self.message_type, name, callback, qos, raw=raw)

    def read(self, message: Any) -> Any:
        """The record, or InputError."""
        return CARRIERS[self.record_type].read(message)

    def listen(self, node: Node, callback: Callable[[Any], object]) -> Subscription:
        """The callback gets records. One that is refused is logged."""
        receive = guarded(node, f"a message on {self.name}", lambda m: callback(self.read(m)))
        return self.subscribe(node, receive)


def _carrying(record_type: type, qos: QoSProfile = LATCHED) -> Topic:
    carrier = CARRIERS[record_type]
    return Topic(carrier.topic, class_named(carrier.message_type), qos, record_type)


MAP_UPDATES = _carrying(records.MapUpdate, LOSSLESS)
COST_UPDATES = _carrying(records.CostUpdate, LOSSLESS)
INCIDENTS = _carrying(Incident, LOSSLESS)
SITE = _carrying(records.SiteRevision)
AGENDA = replace(_carrying(records.AgendaRecord), beside=SITE.name)
PLAN = _carrying(records.PlanRecord)
PLANNER_HEARTBEAT = _carrying(records.PlannerHeartbeat, QoSProfile(depth=1))
# Bounded, so that a robot cut off from the network never waits for it.
STATE = _carrying(records.RobotReport, QoSProfile(depth=1000))
HOLE = _carrying(records.HoleRecord)
MARKERS = Topic("patrol/markers", MarkerArray, LATCHED)
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, QoSProfile(depth=50))

FROM_PLANNER = SITE, AGENDA, PLAN, PLANNER_HEARTBEAT

UPDATE_MAP = "patrol/update_map"
UPDATE_COSTS = "patrol/update_costs"
UPDATE_SITE = "patrol/update_site"
RELOAD_SITE = "patrol/reload_site"
SCHEDULE_UPDATE = "patrol/schedule_update"
REPLAN = "patrol/replan"
DISPATCH = "patrol/dispatch"


def fleet_service(word: str) -> str:
    """For one of FLEET_COMMANDS."""
    return f"patrol/{word}_all"
