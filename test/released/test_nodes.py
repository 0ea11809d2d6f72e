"""The nodes as `python -m` starts them: their names, parameters, topics and services."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from unittest.mock import patch

import pytest
import rclpy
import yaml
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import parameter_value_to_python
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy
from released.pins import FIXTURES, pinned

from patrol_adapt.ros.launching import isolation

NODES = pinned("nodes")
DEADLINE = 90.0  # s; only a failing test waits it out


class Graph:
    """Runs each node in a namespace of its own, with every released parameter given."""

    def __init__(self, folder, clean_up):
        clean_up.enter_context(
            patch.dict(os.environ, ROS_HOME=str(folder), ROS_LOG_DIR=str(folder))
        )
        os.environ["ROS_DOMAIN_ID"] = str(isolation.isolate(clean_up))
        (folder / "site.yaml").write_bytes((FIXTURES / "site.yaml").read_bytes())
        (folder / "script.yaml").write_text("changes: [{at: 1, costs: {vault: 50}}]")
        self._processes = {}
        clean_up.callback(self._stop)
        for label in NODES:
            self._start(label, folder)
        context = rclpy.Context()
        rclpy.init(args=[], context=context)
        clean_up.callback(context.try_shutdown)
        self._probe = rclpy.create_node("probe", context=context)
        clean_up.callback(self._probe.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        clean_up.callback(self._executor.shutdown)
        self._executor.add_node(self._probe)

    def _start(self, label, folder):
        file = folder / f"{label}_parameters.yaml"
        file.write_text(yaml.safe_dump({"/**": {"ros__parameters": NODES[label]["parameters"]}}))
        command = [sys.executable, "-m", NODES[label]["module"], "--ros-args"]
        command += ["--params-file", file, "-r", f"__ns:=/{label}"]
        self._processes[label] = subprocess.Popen(command, cwd=folder)

    def _stop(self):
        for process in self._processes.values():
            process.send_signal(signal.SIGINT)
        with ExitStack() as last_resort:
            for process in self._processes.values():
                last_resort.callback(process.kill)
            statuses = {each.wait(DEADLINE) for each in self._processes.values()}
            assert statuses <= {0, -signal.SIGALRM}  # a node cuts a slow teardown of DDS short

    def wait_until_none(self, label, lacking):
        deadline = time.monotonic() + DEADLINE
        while lack := lacking():
            assert self._processes[label].poll() is None, f"{label} has ended"
            assert time.monotonic() < deadline, f"{label} lacks {lack}"
            self._executor.spin_once(timeout_sec=0.05)

    def call(self, label, kind, service, **request):
        client = self._probe.create_client(kind, f"/{label}/{NODES[label]['name']}/{service}")
        self.wait_until_none(label, lambda: not client.service_is_ready() and service)
        future = client.call_async(kind.Request(**request))
        self.wait_until_none(label, lambda: not future.done() and "an answer")
        return future.result()

    def endpoints(self, label):
        """Lines such as `publishes patrol/site patrol_msgs/msg/Site reliable latched`."""
        probe, node = self._probe, (NODES[label]["name"], f"/{label}")
        if node not in probe.get_node_names_and_namespaces():
            return set()
        lines = {
            f"serves {name} {types[0]}"
            for name, types in probe.get_service_names_and_types_by_node(*node)
        }
        for topic, _ in probe.get_topic_names_and_types():
            for verb, ends in (
                ("publishes", probe.get_publishers_info_by_topic(topic)),
                ("reads", probe.get_subscriptions_info_by_topic(topic)),
            ):
                lines |= {
                    f"{verb} {topic} {end.topic_type}{quality(end.qos_profile)}"
                    for end in ends
                    if (end.node_name, end.node_namespace) == node
                }
        return {line.replace(f" /{label}/", " ") for line in lines}


def quality(qos):
    """The two policies that decide whether another program's end still matches."""
    is_reliable = qos.reliability == ReliabilityPolicy.RELIABLE
    is_latched = qos.durability == DurabilityPolicy.TRANSIENT_LOCAL
    return " reliable" * is_reliable + " latched" * is_latched


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    with ExitStack() as clean_up:
        yield Graph(tmp_path_factory.mktemp("nodes"), clean_up)


@pytest.mark.parametrize("label", NODES)
def test_a_node_keeps_its_topics_and_services(graph, label):
    expected = set(NODES[label]["endpoints"])
    graph.wait_until_none(label, lambda: expected - graph.endpoints(label))
    assert expected <= graph.endpoints(label)


@pytest.mark.parametrize("label", NODES)
def test_a_node_takes_its_parameters(graph, label):
    given = NODES[label]["parameters"]
    assert set(given) <= set(graph.call(label, ListParameters, "list_parameters").result.names)
    values = graph.call(label, GetParameters, "get_parameters", names=list(given)).values
    assert dict(zip(given, map(parameter_value_to_python, values), strict=True)) == given
