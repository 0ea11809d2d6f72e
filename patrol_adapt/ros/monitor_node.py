"""The monitor: publishes the risk of what the robots really do."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from rclpy.node import Node

from patrol_adapt.ros import topics
from patrol_adapt.ros.conversion import record_message
from patrol_adapt.ros.diagnostics import publish_diagnostics
from patrol_adapt.ros.lifecycle import lower_priority, now, run_node, wall_timer
from patrol_adapt.ros.log import Log
from patrol_adapt.ros.markers import patrol_markers
from patrol_adapt.ros.parameters import read_parameters
from patrol_adapt.runtime.inbox import Inbox
from patrol_adapt.runtime.monitor.estimates import Estimate, Question
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.parameters import parameter
from patrol_adapt.runtime.records import Record

_PERIOD = 0.05  # s on the wall clock


@dataclass(frozen=True, kw_only=True)
class MonitorParameters(MonitorSettings):
    marker_period: float = parameter(
        0.5,
        "Wall time between updates of the RViz markers; 0 publishes none.",
        unit="s",
        at_least=0,
    )


class MonitorNode:
    def __init__(self, node: Node) -> None:
        parameters = read_parameters(node, MonitorParameters)
        self._node = node
        # A change sets the planner to work too, and the robots wait for that.
        self._worker = ThreadPoolExecutor(max_workers=1, initializer=lower_priority)
        self._monitor = Monitor(parameters, time.monotonic(), self._publish, self._worker.submit)
        self._hole = topics.HOLE.publisher(node)
        self._markers = topics.MARKERS.publisher(node)
        self._inbox = Inbox(self._receive)
        for topic in *topics.FROM_PLANNER, topics.STATE:
            topic.listen(node, lambda record: self._inbox.hear(record, time.monotonic()))
        wall_timer(node, _PERIOD, self._step)
        if parameters.marker_period:
            wall_timer(node, parameters.marker_period, self._publish_markers)
        publish_diagnostics(node, lambda: [*self._monitor.health(), self._inbox.health()])

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)

    def _receive(self, record: Record) -> None:
        self._monitor.receive(record, now(self._node), time.monotonic())

    def _step(self) -> None:
        self._inbox.step(time.monotonic())
        self._monitor.step(now(self._node), time.monotonic())

    def _publish(self, _: Question, estimate: Estimate) -> None:
        record = estimate.record
        self._hole.publish(record_message(record))
        Log(self._node).info(
            f"Revision {record.site_revision}, plan {record.plan_id}: {record.describe()}"
        )

    def _publish_markers(self) -> None:
        revision = self._monitor.tracker.published.revision
        if revision and self._markers.get_subscription_count():  # a large site's take long to draw
            self._markers.publish(patrol_markers(self._monitor, revision.site))


def main() -> int:
    return run_node("patrol_monitor", MonitorNode)


if __name__ == "__main__":
    sys.exit(main())
