"""Plays a bag's patrol in today's messages, with /clock taken from their stamps."""

import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from patrol_adapt.formats.bags.reader import Entry
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.report.recorded.stream import RecordStream
from patrol_adapt.ros import base_topics, conversion, topics
from patrol_adapt.ros.lifecycle import FinishedError, run_node, wall_timer
from patrol_adapt.ros.log import Log
from patrol_adapt.ros.parameters import read_parameters
from patrol_adapt.runtime.parameters import parameter
from patrol_adapt.runtime.records import (
    PlannerHeartbeat,
    PlanRecord,
    Record,
    RobotReport,
    SiteRevision,
)

_PLAYED = *topics.FROM_PLANNER, topics.STATE, replace(topics.HOLE, name="patrol/recorded_hole")
_NEEDED = SiteRevision, PlanRecord, RobotReport
_PERIOD = 0.01  # s
_LAST_WAIT = 1.0  # s for the last messages to arrive


@dataclass(frozen=True, kw_only=True)
class PlayerParameters:
    bag: str = parameter("", "The bag to play. Required.")
    bag_namespace: str = parameter("", "The patrol to take, if the bag holds several.")
    rate: float = parameter(1.0, "Times as fast as it was recorded.", above=0)
    delay: float = parameter(0.0, "Wall time before it begins.", unit="s", at_least=0)


class PlayerNode:
    """It begins once a monitor listens. Updates are left out, since they are a planner's orders."""

    def __init__(self, node: Node) -> None:
        self._parameters = parameters = read_parameters(node, PlayerParameters)
        if not parameters.bag:
            raise InputError("the parameter 'bag' must name a bag")
        self._log = Log(node)
        with errors_in(parameters.bag):
            self._bag = RecordStream(Path(parameters.bag), parameters.bag_namespace or None)
            self._entries = self._bag.entries()
            self._next: Entry | None = next(self._entries)
        self._log_time = self._next.log_time  # up to which it has played
        self._played_at = time.monotonic() + parameters.delay
        self._now = 0.0  # s on the patrol's clock
        self._frame = ""
        self._has_audience = False
        self._clock = node.create_publisher(Clock, "/clock", base_topics.SENDING)
        self._publishers = {topic.record_type: topic.publisher(node) for topic in _PLAYED}
        wall_timer(node, _PERIOD, self._play)

    def close(self) -> None:
        for warning in self._bag.warnings:
            self._log.warning(warning)

    def _play(self) -> None:
        if not self._has_audience:
            self._has_audience = all(
                self._publishers[kind].get_subscription_count() for kind in _NEEDED
            )
            self._played_at = max(self._played_at, time.monotonic())
        waited = time.monotonic() - self._played_at if self._has_audience else 0.0
        if not self._next and waited > _LAST_WAIT:
            raise FinishedError
        if self._next and waited > 0:
            # A computer that cannot keep up plays more slowly, and never in a flood.
            self._log_time += min(waited, 5 * _PERIOD) * self._parameters.rate
            self._played_at += waited
            while self._next and self._next.log_time <= self._log_time:
                self._publish(self._next.record)
                self._next = next(self._entries, None)

    def _publish(self, record: Record) -> None:
        """Log times are the recorder's, which need not have been on the patrol's clock."""
        if isinstance(record, SiteRevision):
            self._frame = record.site.frame
        elif isinstance(record, RobotReport | PlannerHeartbeat) and record.stamp > self._now:
            self._now = record.stamp
            self._clock.publish(Clock(clock=conversion.stamp_message(self._now)))
        self._publishers[type(record)].publish(conversion.record_message(record, self._frame))


def main() -> int:
    return run_node("patrol_player", PlayerNode)


if __name__ == "__main__":
    sys.exit(main())
