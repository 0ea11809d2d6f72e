"""Picks one patrol's diagnostics out of /diagnostics, which every patrol shares."""

from collections.abc import Callable, Sequence

from rclpy.node import Node

from patrol_adapt.formats import messages
from patrol_adapt.ros import topics
from patrol_adapt.ros.lifecycle import guarded
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.view.live import Role

# A node is known by what else it publishes, or else by what it listens to.
_PUBLISHED = {Role.MONITOR: topics.HOLE, Role.PLANNER: topics.SITE, Role.EXECUTOR: topics.STATE}

# Given the node's full name, its role, its statuses and their stamp.
OnStatuses = Callable[[str, Role, Sequence[Health], float], object]


def listen_to_statuses(node: Node, callback: OnStatuses) -> None:
    def receive(message: messages.Message) -> None:
        sender = message.status[0].hardware_id if message.status else ""
        if role := _role_of(node, sender):
            healths = [_health(sender, status) for status in message.status]
            callback(sender, role, healths, messages.seconds_from_stamp(message.header.stamp))

    topics.DIAGNOSTICS.subscribe(node, guarded(node, "diagnostics", receive))


def _role_of(node: Node, name: str) -> Role | None:
    def is_among(ends: Sequence[messages.Message]) -> bool:
        return any(f"{each.node_namespace.rstrip('/')}/{each.node_name}" == name for each in ends)

    for role, topic in _PUBLISHED.items():
        if is_among(node.get_publishers_info_by_topic(topic.full_name(node))):
            return role
    listeners = node.get_subscriptions_info_by_topic(topics.INCIDENTS.full_name(node))
    return Role.LISTENER if is_among(listeners) else None


def _health(sender: str, status: messages.Message) -> Health:
    level = Level(min(ord(status.level), Level.STALE))
    values = {each.key: each.value for each in status.values}
    return Health(status.name.removeprefix(f"{sender}: "), level, status.message, values)
