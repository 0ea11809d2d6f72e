"""The monitor: publishes the risk of what the robots really do."""

import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor

from rclpy.node import Node

from patrol_adapt.formats import messages
from patrol_adapt.ros import topics
from patrol_adapt.ros.diagnostics import publish_diagnostics
from patrol_adapt.ros.hole_conversion import hole_message
from patrol_adapt.ros.lifecycle import guarded, now, run_node, wall_timer
from patrol_adapt.ros.markers import patrol_markers
from patrol_adapt.ros.monitor_parameters import MonitorParameters
from patrol_adapt.ros.parameters import read_parameters
from patrol_adapt.runtime.risk.estimates import Estimate, answer
from patrol_adapt.runtime.watch import Watch

_PERIOD = 0.05  # s on the wall clock


class MonitorNode:
    def __init__(self, node: Node) -> None:
        parameters = read_parameters(node, MonitorParameters)
        self._node = node
        self._watch = Watch(parameters, time.monotonic())
        self._worker = ThreadPoolExecutor(max_workers=1)
        self._answer: Future[Estimate] | None = None
        self._hole = topics.HOLE.publisher(node)
        self._markers = topics.MARKERS.publisher(node)
        topics.SITE.subscribe(node, guarded(node, "a site", self._on_site))
        topics.PLAN.subscribe(node, guarded(node, "a plan", self._on_plan))
        topics.STATE.subscribe(node, guarded(node, "a robot's report", self._on_report))
        topics.PLANNER_HEARTBEAT.subscribe(node, self._on_planner_heartbeat)
        wall_timer(node, _PERIOD, self._step)
        if parameters.marker_period:
            wall_timer(node, parameters.marker_period, self._publish_markers)
        publish_diagnostics(node, self._watch.health)

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)

    def _on_site(self, message: messages.Message) -> None:
        self._advance()
        self._watch.tracker.on_site(messages.site_from_message(message))

    def _on_plan(self, message: messages.Message) -> None:
        self._watch.tracker.on_plan(messages.plan_from_message(message))

    def _on_report(self, message: messages.Message) -> None:
        self._watch.on_report(messages.report_from_message(message), time.monotonic())

    def _on_planner_heartbeat(self, _: messages.Message) -> None:
        self._watch.on_planner_heartbeat(time.monotonic())

    def _advance(self) -> None:
        self._watch.advance(now(self._node), time.monotonic())

    def _step(self) -> None:
        """Changes pile up in the tracker while the worker is busy, and get one answer together."""
        self._advance()
        if self._answer and self._answer.done():
            self._publish(self._answer.result())
            self._answer = None
        if not self._answer and (question := self._watch.tracker.question(time.monotonic())):
            self._answer = self._worker.submit(answer, question)

    def _publish(self, estimate: Estimate) -> None:
        self._watch.tracker.estimate = estimate
        record = estimate.record
        self._hole.publish(hole_message(record))
        self._node.get_logger().info(
            f"Revision {record.site_revision}, plan {record.plan_id}: {record.describe()}"
        )

    def _publish_markers(self) -> None:
        if revision := self._watch.tracker.ledger.revision:
            self._markers.publish(patrol_markers(self._watch, revision.site))


def main() -> int:
    return run_node("patrol_monitor", MonitorNode)


if __name__ == "__main__":
    sys.exit(main())
