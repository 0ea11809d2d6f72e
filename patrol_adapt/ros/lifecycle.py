"""A node's process from start to exit, and its two clocks."""

import ctypes
import os
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, Protocol

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer

from patrol_adapt.formats.messages import NANOSECONDS
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.printable import printable
from patrol_adapt.ros.launcher import Launcher
from patrol_adapt.ros.log import Log
from patrol_adapt.runtime.garbage import COLLECTION_PERIOD, collect_if_due, defer_full_collections
from patrol_adapt.runtime.inbox import StandBackError

BAD_INPUT = 2  # exit status
_STOP_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
_SIGNAL_DELAY = 0.1  # s; Python's handlers run only between waits
_NICENESS = 10  # at the lowest priority, a starved thread could hold Python's lock for long
_LONGEST_TEARDOWN = 5  # s; Fast DDS can spin for ever when its peers end at the same time


class FinishedError(Exception):
    """A node's work is done, and it ends well."""


class Role(Protocol):
    """What gives a node its publishers, subscriptions and timers."""

    def close(self) -> None:
        """Runs on every way out, while the node can still publish."""


def run_node(name: str, build: Callable[[Node], Role]) -> int:
    """Spin one node on one thread until a signal comes or its launch ends. Returns the status."""
    received: list[int] = []
    launcher = Launcher()
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda number, _: received.append(number))
    # A peer that is killed while it uses Fast DDS's shared memory can hang this node.
    os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")
    # The handlers of rclpy would end the context before a last stop command is sent.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    with ExitStack() as clean_up:
        clean_up.callback(signal.alarm, 0)
        clean_up.callback(rclpy.shutdown)
        node = rclpy.create_node(name)
        clean_up.callback(node.destroy_node)
        executor = SingleThreadedExecutor()
        clean_up.callback(executor.shutdown)
        executor.add_node(node)
        clean_up.callback(_limit_teardown)
        try:
            clean_up.callback(build(node).close)
            defer_full_collections()
            wall_timer(node, COLLECTION_PERIOD, collect_if_due)
            while not received and launcher.is_alive():
                executor.spin_once(timeout_sec=_SIGNAL_DELAY)
        except (InputError, StandBackError) as error:
            print(f"{name}: {printable(str(error))}", file=sys.stderr)
            return BAD_INPUT
        except FinishedError:
            pass
    return 0


def _limit_teardown() -> None:
    """The kernel ends the process, since a call that hangs in DDS keeps Python from running."""
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(_LONGEST_TEARDOWN)


def now(node: Node) -> float:
    """ROS time in seconds. Simulated time starts at 0, and may pause or jump back."""
    return float(node.get_clock().now().nanoseconds / NANOSECONDS)


def is_time_simulated(node: Node) -> bool:
    """Otherwise ROS time is the wall clock."""
    return bool(node.get_parameter("use_sim_time").value)


def lower_priority() -> None:
    """On Linux, of the calling thread and those that it starts."""
    os.nice(_NICENESS)


def release_free_memory() -> None:
    """Glibc keeps what large tables have used once small lasting objects lie between them."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


def wall_timer(node: Node, period: float, callback: Callable[[], object]) -> Timer:
    """A timer that keeps its pace whatever simulated time does."""
    return node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def guarded(node: Node, what: str, callback: Callable[[Any], object]) -> Callable[[Any], None]:
    """A subscription callback that logs why a message was refused, and carries on."""

    def receive(message: Any) -> None:
        try:
            callback(message)
        except InputError as error:
            Log(node).warning(f"Refused {what}: {error}")

    return receive
