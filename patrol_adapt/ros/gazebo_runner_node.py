"""Runs Gazebo and the bridge for the demo and the tests, as fast as the executors can follow."""

import base64
import os
import queue
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from PIL import Image
from rclpy.node import Node

from patrol_adapt.model.errors import InputError
from patrol_adapt.ros import topics
from patrol_adapt.ros.launching.node_specs import NodeSpec
from patrol_adapt.ros.lifecycle import run_node, wall_timer
from patrol_adapt.ros.parameters import parameter, read_parameters
from patrol_adapt.ros.script_player_node import ScriptPlayerNode
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim.gazebo.pacing import STEPS_AT_A_TIME, Pacing
from patrol_adapt.sim.gazebo.processes import WINDOW_COMMAND, Child, paused_server_command
from patrol_adapt.sim.gazebo.transport import Message, Transport, keep_gazebo_private
from patrol_adapt.sim.gazebo.view import CAMERA_TOPIC
from patrol_adapt.sim.robot_body import GazeboRobot
from patrol_adapt.sim.world import CLOCK_TOPIC, CONTROL_SERVICE

_CHECK_PERIOD = 0.1  # s


@dataclass(frozen=True, kw_only=True)
class RunnerParameters:
    """It also takes the script player's parameters."""

    world: str = parameter("", "The world file.")
    bridge: str = parameter("", "The bridge's configuration file.")
    robots: tuple[str, ...] = parameter((), "The robots whose commands time waits for.")
    window: bool = parameter(False, "Open Gazebo's window.")
    pictures: str = parameter("", "Folder for the pictures of the world's camera. Empty: none.")
    plays_script: bool = parameter(False, "Be the script player too.")


class RunnerNode:
    """The script player shares the one thread, so time stands still while it changes the world."""

    def __init__(self, node: Node) -> None:
        parameters = read_parameters(node, RunnerParameters)
        keep_gazebo_private(node.context.get_domain_id())
        self._pacing = Pacing(parameters.robots)
        self._news: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._wake = node.create_guard_condition(self._catch_up)
        self._last_clock: Message | None = None
        with ExitStack() as clean_up:
            if parameters.plays_script:
                clean_up.callback(ScriptPlayerNode(node).close)
            self._transport = Transport()
            clean_up.callback(self._transport.close)
            self._listen(parameters)
            self._server = Child(paused_server_command(Path(parameters.world)))
            clean_up.callback(self._server.stop)
            self._bridge = Child(_bridge_command(parameters.bridge))
            clean_up.callback(self._bridge.stop)
            if parameters.window:
                clean_up.callback(Child(WINDOW_COMMAND).stop)
            self.close = clean_up.pop_all().close
        topics.PLAN.subscribe(node, self._on_plan, newest_only=True, raw=True)
        wall_timer(node, _CHECK_PERIOD, self._check)

    def _listen(self, parameters: RunnerParameters) -> None:
        self._transport.subscribe(CLOCK_TOPIC, self._on_clock)
        for name in parameters.robots:
            topic = GazeboRobot(name, Pose(0.0, 0.0)).velocity_topic
            self._transport.subscribe(topic, partial(self._on_command, name))
        if parameters.pictures:
            self._transport.subscribe(CAMERA_TOPIC, partial(_save, Path(parameters.pictures)))

    def _on_plan(self, _: object) -> None:
        self._pacing.has_plan = True

    def _on_clock(self, message: Message) -> None:
        if message["sim"] != self._last_clock:
            self._last_clock = message["sim"]
            # Waking the node is costly, and the command that follows will do it.
            self._news.put(partial(self._pacing.on_clock, message["sim"].seconds, time.monotonic()))

    def _on_command(self, robot: str, twist: Message) -> None:
        moves = bool(twist["linear"]["x"] or twist["angular"]["z"])
        self._hand_over(partial(self._pacing.on_command, robot, moves=moves))

    def _on_answer(self, is_taken: bool) -> None:
        if not is_taken:
            self._hand_over(self._pacing.on_refusal)

    def _hand_over(self, call: Callable[[], object]) -> None:
        """From the transport's thread to the node's."""
        self._news.put(call)
        self._wake.trigger()

    def _catch_up(self) -> None:
        while not self._news.empty():
            self._news.get()()
        if self._pacing.start_round(time.monotonic()):
            request = {"pause": True, "multi_step": STEPS_AT_A_TIME}
            self._transport.request(
                CONTROL_SERVICE, "gz.msgs.WorldControl", request, self._on_answer
            )

    def _check(self) -> None:
        if self._server.has_ended or not self._transport.is_alive:
            raise InputError("Gazebo has ended")
        if self._bridge.has_ended:
            raise InputError("the bridge to Gazebo has ended")
        self._catch_up()


def _bridge_command(config_file: str) -> list[str]:
    program = [sys.executable, "-m", "patrol_adapt.ros.gazebo_relay_node"]
    if not os.environ.get("PATROL_GAZEBO_RELAY"):
        try:
            prefix = get_package_prefix("ros_gz_bridge")
            program = [str(Path(prefix, "lib", "ros_gz_bridge", "parameter_bridge"))]
        except PackageNotFoundError:
            pass
    spec = NodeSpec("gazebo_relay", {"config_file": config_file})
    logs = "--disable-external-lib-logs"
    return [*program, "--ros-args", logs, *spec.parameter_arguments(use_sim_time=False)]


def _save(folder: Path, image: Message) -> None:
    size = image["width"], image["height"]
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{image['header']['stamp'].seconds:05.0f}s.png"
    Image.frombytes("RGB", size, base64.b64decode(image["data"])).save(path)


def main() -> int:
    """Runs until a signal comes, or Gazebo or the bridge ends."""
    return run_node("gazebo_runner", RunnerNode)


if __name__ == "__main__":
    sys.exit(main())
