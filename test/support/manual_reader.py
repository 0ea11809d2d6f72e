"""Runs the manual's commands as a reader would, with less planning and shorter nights.

The ROS wheels have no `ros2`. A launch is worked out but not started, and the other subcommands
are made with rclpy, to the nodes that `sim.launch.py` starts.
"""

import importlib
import re
import sys
from functools import cached_property
from pathlib import Path
from urllib.request import urlopen

import yaml
from patrol_msgs.srv import Dispatch
from rclpy.duration import Duration

from patrol_adapt.cli.main import main
from patrol_adapt.ros import topics
from patrol_adapt.ros.launching.gazebo import GAZEBO
from patrol_adapt.ros.launching.patrols import FLEET, PATROL, SIM
from patrol_adapt.ros.launching.replay import REPLAY
from support.dds import DEADLINE
from support.installs import CHECKOUT, run
from support.launches import started

LAUNCHES = {"patrol": PATROL, "sim": SIM, "fleet": FLEET, "gazebo": GAZEBO, "replay": REPLAY}
FEW_STEPS = "--steps", "20", "--seed", "1"
# The last of two like flags counts.
LESS_WORK = {
    "plan": FEW_STEPS,
    "adapt": FEW_STEPS,
    "compare": FEW_STEPS,
    "rehearse": ("--hours", "0.1"),
    "--adapt": ("--adapt", "0.2"),
    "--port": ("--port", "0"),
}
TOPICS = {each.name: each for each in vars(topics).values() if isinstance(each, topics.Topic)}


def interface(name):
    module, _, kind = name.replace("/", ".").rpartition(".")
    return getattr(importlib.import_module(module), kind)


def filled(message, values):
    for name, value in values.items():
        if isinstance(value, dict):
            filled(getattr(message, name), value)
        elif isinstance(value, list):
            (kind,) = re.findall(r"<(\w+/\w+)", message.get_fields_and_field_types()[name])
            element = interface(kind.replace("/", "/msg/"))
            setattr(message, name, [filled(element(), each) for each in value])
        else:
            setattr(message, name, type(getattr(message, name))(value))
    return message


class Reader:
    def __init__(self, network):
        self.network = network

    def type(self, command):
        expanded = run("bash", "-c", f"printf '%s\\0' {command}", cwd=self.network.folder)
        match expanded.split("\0")[:-1]:
            case ["patrol", "view" | "edit" | "demo", *_] as words:
                self._open_page(words)
            case ["patrol", *words]:
                assert main(self._with_less_work(words)) == 0
            case ["ros2", "launch", "patrol_adapt", file, *arguments]:
                content = LAUNCHES[file.removesuffix(".launch.py")]
                assert started(content, **dict(each.split(":=") for each in arguments))
            case ["ros2", "run", "patrol_adapt", executable, *arguments]:
                self._run_node(f"patrol_adapt.ros.{executable}_node", arguments)
            case ["python", "-m", module, *arguments]:
                self._run_node(module, arguments)
            case ["ros2", "service", "call", name, kind, *request]:
                self._call(name, interface(kind), yaml.safe_load("".join(request)) or {})
            case ["ros2", "topic", "pub", "--once", name, kind, message]:
                self._publish(TOPICS[name], filled(interface(kind)(), yaml.safe_load(message)))
            case ["ros2", "topic", "echo", name, *flags]:
                heard = self.patrol.record(TOPICS[name])
                message = self.network.wait_for(lambda: heard, name)[0]
                assert all(hasattr(message, field) for field in flags[1::2])
            case ["make", *arguments]:
                assert run("make", "--dry-run", *arguments, cwd=CHECKOUT)
            case _:
                raise AssertionError(f"nothing runs {command!r}")

    @cached_property
    def patrol(self):
        """The network, once the gallery is patrolled."""
        for label, node in started(SIM, site="gallery.yaml", speedup=1).items():
            words = node.executable, *node.arguments, "--ros-args", *node.ros_arguments
            self.network.run(label, words)
        preview = Dispatch, topics.DISPATCH, Dispatch.Request(place="jewels", preview=True)
        self.network.wait_for(lambda: self.network.call(*preview).accepted, "a robot on patrol")
        return self.network

    def _with_less_work(self, words):
        return [*words, *(flag for word in words for flag in LESS_WORK.get(word, ()))]

    def _open_page(self, words):
        program = Path(sys.executable).with_name("patrol")
        server = self.network.run(words[1], [program, *self._with_less_work(words[1:])])
        address = self.network.wait_for(lambda: re.search(r"(http://\S+)\n", server.log()))[1]
        with urlopen(address) as page:
            assert b"<title>" in page.read()
        server.stop()
        assert "Traceback" not in server.log()

    def _run_node(self, module, arguments):
        command = [sys.executable, "-m", module, *arguments, "-r", "__ns:=/alone"]
        node, seen = self.network.run(module, command), self.network.node
        self.network.wait_for(
            lambda: any(space == "/alone" for _, space in seen.get_node_names_and_namespaces())
        )
        assert node.stop() == 0

    def _call(self, name, service, values):
        answer = self.patrol.call(service, name, filled(service.Request(), values))
        assert answer.success if hasattr(answer, "success") else answer.accepted, answer

    def _publish(self, topic, message):
        publisher = self.patrol.publisher(topic)
        publisher.publish(message)
        assert publisher.wait_for_all_acked(Duration(seconds=DEADLINE))
