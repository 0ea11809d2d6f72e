"""Records the patrol's topics as a rosbag2 in MCAP. It needs no rosbag2 package."""

import sys
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, HistoryPolicy, QoSProfile

from patrol_adapt.formats.bags.writer import BagWriter
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros import topics
from patrol_adapt.ros.diagnostics import publish_diagnostics
from patrol_adapt.ros.lifecycle import run_node, wall_timer
from patrol_adapt.ros.log import Log
from patrol_adapt.ros.parameters import read_parameters
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.parameters import parameter

RECORDED = (
    *(*topics.FROM_PLANNER, topics.STATE, topics.HOLE),
    *(topics.MAP_UPDATES, topics.COST_UPDATES, topics.INCIDENTS),
)
_QUEUE = 10_000  # bounded, so that a slow disk never holds the patrol back
_QUIET = 0.2  # s without a message that end the last reading
_LONGEST_DRAIN = 2.0  # s


@dataclass(frozen=True, kw_only=True)
class RecorderParameters:
    bag: str = parameter(
        "", "New folder for the bag. Empty names one by the date, in the working directory."
    )
    flush_period: float = parameter(
        10.0, "Wall time between writes to the disk: the most a power cut loses.", unit="s", above=0
    )


class RecorderNode:
    def __init__(self, node: Node) -> None:
        parameters = read_parameters(node, RecorderParameters)
        path = Path(parameters.bag or time.strftime("patrol_%Y_%m_%d-%H_%M_%S")).expanduser()
        self._node = node
        self._bag = BagWriter(path)
        self._heard = 0.0
        self._level = Level.OK
        for topic in RECORDED:
            self._record(topic)
        wall_timer(node, parameters.flush_period, self._bag.flush)
        publish_diagnostics(node, self._health)
        Log(node).info(f"Recording to {path.resolve()}")

    def close(self) -> None:
        try:
            self._drain()
        finally:
            try:
                self._bag.close()
            except OSError as error:
                raise InputError(f"the end of the bag is lost: {error.strerror}") from None

    def _health(self) -> list[Health]:
        bag, level, message = self._bag, Level.OK, "recording"
        if bag.error:
            level = Level.ERROR
            message = f"cannot write the bag: {bag.error.strerror}; make room, and it goes on"
        if bag.lost_messages:
            level = max(level, Level.WARN)
            message += f"; {bag.lost_messages} messages are lost"
        if level is not self._level:
            self._level = level
            Log(self._node).warning(f"Recording: {message}")
        return [Health("recording", level, message)]

    def _record(self, topic: topics.Topic) -> None:
        kind, durability = topic.message_type, topic.qos.durability
        name = topic.full_name(self._node)
        package = kind.__module__.partition(".")[0]
        latched = durability == DurabilityPolicy.TRANSIENT_LOCAL
        self._bag.add_topic(name, f"{package}/msg/{kind.__name__}", latched=latched)
        qos = QoSProfile(history=HistoryPolicy.KEEP_LAST, depth=_QUEUE, durability=durability)
        write = partial(self._write, name)
        self._node.create_subscription(kind, topic.name_in(self._node), write, qos, raw=True)

    def _write(self, topic: str, data: bytes) -> None:
        self._heard = time.monotonic()
        self._bag.write(topic, self._node.get_clock().now().nanoseconds, data)

    def _drain(self) -> None:
        """Messages that came just before the signal are still in the queues."""
        executor: SingleThreadedExecutor = self._node.executor
        began = self._heard = time.monotonic()
        while time.monotonic() < min(self._heard + _QUIET, began + _LONGEST_DRAIN):
            executor.spin_once(timeout_sec=_QUIET)


def main() -> int:
    return run_node("patrol_recorder", RecorderNode)


if __name__ == "__main__":
    sys.exit(main())
