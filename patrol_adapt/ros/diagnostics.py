"""A node's health on /diagnostics."""

import time
from collections.abc import Callable, Iterable

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from patrol_adapt.ros import topics
from patrol_adapt.ros.conversion import header_message
from patrol_adapt.ros.lifecycle import is_time_simulated, now, wall_timer
from patrol_adapt.runtime.clock_steps import ClockSteps
from patrol_adapt.runtime.health import Health

PERIOD = 1.0  # s, as REP 107 asks


def publish_diagnostics(node: Node, check: Callable[[], Iterable[Health]]) -> None:
    """Publish what `check` returns from now on, also while simulated time stands still."""
    publisher = topics.DIAGNOSTICS.publisher(node)

    steps = None if is_time_simulated(node) else ClockSteps()

    def publish() -> None:
        healths = list(check())
        if steps:
            steps.observe(now(node), time.monotonic())
            healths.append(steps.health())
        statuses = [_status(node.get_fully_qualified_name(), health) for health in healths]
        publisher.publish(DiagnosticArray(header=header_message(now(node)), status=statuses))

    wall_timer(node, PERIOD, publish)


def _status(node_name: str, health: Health) -> DiagnosticStatus:
    return DiagnosticStatus(
        level=bytes([health.level]),
        name=f"{node_name}: {health.name}",
        message=health.message,
        hardware_id=node_name,
        values=[KeyValue(key=key, value=_text(value)) for key, value in health.values.items()],
    )


def _text(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
