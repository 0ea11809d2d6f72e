"""The shared topics and services. Both ends of a topic take its type and QoS from here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from patrol_msgs import msg
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile
from rclpy.subscription import Subscription
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from patrol_adapt.formats.pairing import Pairing, plan_pairing, site_pairing
from patrol_adapt.ros.lifecycle import guarded
from patrol_adapt.ros.serialised_plans import read_plan
from patrol_adapt.runtime.records import PlanRecord, SiteRevision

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


MAP_UPDATES = Topic("patrol/map_updates", msg.MapUpdate, LOSSLESS)
COST_UPDATES = Topic("patrol/cost_updates", msg.CostUpdate, LOSSLESS)
SITE = Topic("patrol/site", msg.Site, LATCHED)
PLAN = Topic("patrol/plan", msg.Plan, LATCHED)
# Bounded, so that a robot cut off from the network never waits for it.
STATE = Topic("patrol/state", msg.RobotState, QoSProfile(depth=1000))
SITE_FACTS = Topic("patrol/site_facts", msg.Facts, LATCHED, follows=SITE.name)
PLAN_FACTS = Topic("patrol/plan_facts", msg.Facts, LATCHED, follows=PLAN.name)
STATE_FACTS = Topic("patrol/state_facts", msg.Facts, LATCHED, follows=STATE.name)
HOLE = Topic("patrol/hole", msg.HoleEstimate, LATCHED)
MARKERS = Topic("patrol/markers", MarkerArray, LATCHED)
PLANNER_HEARTBEAT = Topic("patrol/planner_heartbeat", Header, QoSProfile(depth=1))
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, QoSProfile(depth=50))

UPDATE_MAP = "patrol/update_map"
UPDATE_COSTS = "patrol/update_costs"
SCHEDULE_UPDATE = "patrol/schedule_update"
REPLAN = "patrol/replan"

# Wraps a callback that may raise InputError, given what to call its message.
Guard = Callable[[str, Callable[[Any], None]], Callable[[Any], None]]


def subscribe_sites(
    node: Node,
    callback: Callable[[SiteRevision], object],
    *,
    newest_only: bool = False,
    guard: Guard | None = None,
) -> Pairing[SiteRevision]:
    """The callback gets whole sites, with their delays and other details."""
    pairing, receiver = site_pairing(), _receiver(node, callback, guard, "a site")
    SITE.subscribe(node, receiver(pairing.take), newest_only=newest_only)
    SITE_FACTS.subscribe(node, receiver(pairing.take_facts), newest_only=newest_only)
    return pairing


def subscribe_plans(
    node: Node,
    callback: Callable[[PlanRecord], object],
    *,
    newest_only: bool = False,
    guard: Guard | None = None,
) -> Pairing[PlanRecord]:
    """The callback gets whole plans, with their timetables."""
    pairing, receiver = plan_pairing(), _receiver(node, callback, guard, "a plan")
    receive = receiver(lambda data: pairing.take(*read_plan(data)))
    PLAN.subscribe(node, receive, newest_only=newest_only, raw=True)
    PLAN_FACTS.subscribe(node, receiver(pairing.take_facts), newest_only=newest_only)
    return pairing


def _receiver(
    node: Node, callback: Callable[[Any], object], guard: Guard | None, what: str
) -> Callable[[Callable[[Any], object]], Callable[[Any], None]]:
    """Turns a pairing's method into a subscription's callback, which hands whole records on."""

    def receive(take: Callable[[Any], object], message: Any) -> None:
        if record := take(message):
            callback(record)

    return lambda take: (guard or partial(guarded, node))(what, partial(receive, take))
