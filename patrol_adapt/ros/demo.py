"""Runs the nodes as processes through a script, and listens to their topics."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Site
from patrol_adapt.report.commentary import Commentary
from patrol_adapt.ros import topics
from patrol_adapt.ros.launching import gazebo_specs, node_specs
from patrol_adapt.ros.launching.isolation import isolate
from patrol_adapt.ros.launching.node_processes import NodeProcesses
from patrol_adapt.ros.view.link import ViewLink
from patrol_adapt.runtime.records import Record
from patrol_adapt.sim.demo_batteries import DemoBatteries
from patrol_adapt.sim.gazebo_files import GazeboFiles
from patrol_adapt.sim.pace import limits_for
from patrol_adapt.view.access import Access, ServerSettings

_WALL_SPACING = 8.0  # s between changes on the wall clock, so that a person can follow
_STEERED_SPEEDUP = 4.0  # so that a robot is still near where the user saw it
_ANSWER_TIME = 3.0  # s after a change in which the clock slows to real time
_STALL = 180.0  # s on the wall clock for one stage of the run; far beyond a busy machine's needs
_GAZEBO_STALL = 3600.0  # s; a fleet on a busy machine may run slower than real time
_CHARGE_PATIENCE = 2.5  # times the charge's due time; a robot that often stands drains less
_DRAIN = 0.5  # s of quiet after which nothing more is on its way
_POLL = 0.05  # s


class DemoStopped(Exception):  # noqa: N818 - Ctrl-C is no error
    """The run ended early. Every node has been stopped."""


@dataclass(frozen=True, kw_only=True)
class GazeboSetup:
    """What a demo in Gazebo needs besides."""

    files: GazeboFiles
    pictures: Path
    window: bool


@dataclass(frozen=True, kw_only=True)
class DemoSetup:
    site: Site
    site_file: Path
    script_file: Path
    robots: Sequence[str]
    spacing: float  # simulated s between changes
    bag: Path
    logs: Path
    grid: OccupancyMap | None = None  # for the page to draw
    gazebo: GazeboSetup | None = None  # in place of the built-in simulator
    batteries: DemoBatteries | None = None  # the run then goes on until a robot has charged
    is_steered: bool = False  # by the page, with no script and no end

    @property
    def speedup(self) -> float:
        return _STEERED_SPEEDUP if self.is_steered else self.spacing / _WALL_SPACING


def run_demo(setup: DemoSetup, commentary: Commentary, interrupted: Callable[[], bool]) -> None:
    with ExitStack() as clean_up:
        access = Access(ServerSettings())  # while the browser and this thread share a network
        clean_up.enter_context(access.socket)
        domain = isolate(clean_up)
        processes = NodeProcesses(setup.logs, domain)
        clean_up.callback(processes.stop)
        listener = _Listener(clean_up, domain, commentary)
        clean_up.callback(ViewLink(listener.node, access, setup.grid, steer=setup.is_steered).close)

        def wait_for(condition: Callable[[], object], what: str) -> None:
            deadline = time.monotonic() + (_GAZEBO_STALL if setup.gazebo else _STALL)
            while not condition():
                if interrupted():
                    raise DemoStopped("interrupted")
                if failure := processes.failure():
                    raise DemoStopped(failure)
                if time.monotonic() > deadline:
                    raise DemoStopped(f"gave up waiting for {what}; see {setup.logs}")
                listener.spin()

        recorder, monitor = node_specs.recorder(setup.bag), node_specs.monitor()
        simulator = _simulator(setup)
        station = _station(setup)
        # Reports are not latched. The planner comes last, so that all can hear the first moves.
        processes.start([recorder, monitor, simulator, *_executors(setup)])
        listeners = 4 + len(setup.robots)
        wait_for(lambda: listener.are_listening(listeners), "the monitor and the recorder")
        wait_for(lambda: len(commentary.reports) == len(setup.robots), "the robots")
        processes.start(station)
        wait_for(lambda: commentary.plan, "the first plan")
        if setup.is_steered:
            wait_for(lambda: commentary.holes, "the first figures")
            while not (interrupted() or processes.failure()):
                listener.spin()
            if not interrupted():
                raise DemoStopped(processes.failure())
        else:
            wait_for(lambda: commentary.is_over(setup.spacing), "the script's end")
        commentary.script_over_at = commentary.time
        if (batteries := setup.batteries) and not setup.is_steered:
            limit = _CHARGE_PATIENCE * batteries.due
            wait_for(lambda: commentary.has_left or commentary.time > limit, "a robot to leave")
            wait_for(lambda: commentary.has_charged or commentary.time > limit, "its return")
        # Time stops with the simulator, so the bag ends in mid-patrol with all that was counted.
        processes.stop([simulator, monitor, *station])
        processes.stop([recorder])
        processes.stop()
        listener.drain()


def _simulator(setup: DemoSetup) -> node_specs.NodeSpec:
    if not (gazebo := setup.gazebo):
        battery: dict[str, Any] = setup.batteries.parameters if setup.batteries else {}
        return node_specs.simulator(
            setup.site_file,
            setup.robots,
            setup.speedup,
            real_time_after_change=_ANSWER_TIME,
            **battery,
        )
    player = node_specs.script_player(setup.site_file, setup.script_file)
    return gazebo_specs.runner(
        setup.robots, gazebo.files, player, pictures=gazebo.pictures, window=gazebo.window
    )


def _executors(setup: DemoSetup) -> list[node_specs.NodeSpec]:
    if setup.gazebo:
        return gazebo_specs.waited_for(gazebo_specs.executors(setup.robots, setup.gazebo.files))
    limits = asdict(limits_for(setup.site))
    return node_specs.executors(setup.robots, node_specs.SIMULATED_BASE, limits)


def _station(setup: DemoSetup) -> list[node_specs.NodeSpec]:
    """The one parameter that is not the default makes robots switch while the user watches."""
    planner = node_specs.planner(setup.site_file, setup.robots, max_switch_time=setup.spacing / 4)
    if setup.gazebo:
        return [planner]  # Gazebo's runner plays the script
    return [planner, node_specs.script_player(setup.site_file, setup.script_file)]


class _Listener:
    def __init__(self, clean_up: ExitStack, domain: int, commentary: Commentary) -> None:
        context = rclpy.Context()
        rclpy.init(
            args=["--ros-args", "--disable-external-lib-logs"],
            context=context,
            domain_id=domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        clean_up.callback(context.try_shutdown)
        self.node: Node = rclpy.create_node("patrol_demo", context=context)
        clean_up.callback(self.node.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        clean_up.callback(self._executor.shutdown)
        self._executor.add_node(self.node)
        self._heard_at = 0.0
        self._listen(topics.SITE, commentary.on_site)
        self._listen(topics.AGENDA, commentary.on_agenda)
        self._listen(topics.PLAN, commentary.on_plan)
        self._listen(topics.STATE, commentary.on_report)
        self._listen(topics.HOLE, commentary.on_hole)

    def _listen(self, topic: topics.Topic, take: Callable[[Any], None]) -> None:
        def receive(record: Record) -> None:
            take(record)
            self._heard_at = time.monotonic()

        topic.listen(self.node, receive)

    def are_listening(self, count: int) -> bool:
        """Whether the robots' reports have this many subscriptions, this node's two included."""
        return bool(self.node.count_subscribers(topics.STATE.name) >= count)

    def spin(self) -> None:
        self._executor.spin_once(timeout_sec=_POLL)

    def drain(self) -> None:
        self._heard_at = time.monotonic()
        while time.monotonic() - self._heard_at < _DRAIN:
            self.spin()
