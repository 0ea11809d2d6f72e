"""Real nodes in processes of their own, on a DDS domain that no other test or robot shares."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import rclpy
import yaml
from rclpy.executors import SingleThreadedExecutor

from patrol_adapt.ros.launching.isolation import isolate

DEADLINE = 90.0  # s; generous, since only a failing test waits it out


class NodeProcess:
    def __init__(self, command, environment, log_path):
        self.log_path = log_path
        with log_path.open("w") as log:
            self.process = subprocess.Popen(
                command, env=environment, stdout=log, stderr=log, cwd=log_path.parent
            )

    @property
    def running(self):
        return self.process.poll() is None

    def log(self):
        return self.log_path.read_text(errors="replace")

    def send(self, number):
        self.process.send_signal(number)

    def wait(self):
        """The exit status."""
        return self.process.wait(DEADLINE)

    def stop(self, number=signal.SIGINT):
        """The exit status. A node that cut a slow teardown of DDS short has ended well too."""
        self.send(number)
        self.send(signal.SIGCONT)
        try:
            status = self.wait()
            return 0 if status == -signal.SIGALRM else status
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()


class Network:
    """Starts nodes and talks to them. Its own node spins only while one of its methods waits."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.processes = []
        self._publishers = {}
        self._clients = {}
        self._clean_up = ExitStack()

    def __enter__(self):
        self.domain = isolate(self._clean_up)
        os.environ.setdefault("ROS_LOG_DIR", str(self.folder / "ros_log"))
        self.environment = {
            **os.environ,
            "ROS_DOMAIN_ID": str(self.domain),
            "ROS_HOME": str(self.folder / "ros_home"),
            "ROS_LOG_DIR": str(self.folder / "ros_log"),
        }
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context, domain_id=self.domain)
        self._clean_up.callback(self.context.try_shutdown)
        self.node = rclpy.create_node("probe", context=self.context)
        self._clean_up.callback(self.node.destroy_node)
        self.executor = SingleThreadedExecutor(context=self.context)
        self._clean_up.callback(self.executor.shutdown)
        self.executor.add_node(self.node)
        return self

    def __exit__(self, *_):
        for process in self.processes:  # so that they wind down side by side
            process.send(signal.SIGINT)
        self._clean_up.close()
        for process in self.processes:  # pytest shows this when a test has failed
            print(f"--- {process.log_path.name}\n{process.log()[-6000:]}")

    def avoid_shared_memory(self):
        """For nodes that get killed: UDP alone, as on a robot, but still on loopback alone.

        The LOCALHOST discovery range would turn Fast DDS's shared memory back on.
        """
        if "fastrtps" in rclpy.get_rmw_implementation_identifier():
            profile = str(Path(__file__).parents[2] / "config/udp_loopback.xml")
            self.environment |= {
                "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
                "FASTDDS_DEFAULT_PROFILES_FILE": profile,
                "FASTRTPS_DEFAULT_PROFILES_FILE": profile,
            }

    def start(self, kind, *, namespace="", remap=None, prefix=(), environment=None, **parameters):
        """Run patrol_adapt.ros.KIND_node, or the module `kind` if it has a dot, after `prefix`."""
        module = kind if "." in kind else f"patrol_adapt.ros.{kind}_node"
        stem = self.folder / f"{kind.rpartition('.')[2]}_{len(self.processes)}"
        command = [*prefix, sys.executable, "-m", module, "--ros-args"]
        if parameters:
            plain = {k: str(v) if isinstance(v, Path) else v for k, v in parameters.items()}
            file = stem.with_suffix(".params.yaml")
            file.write_text(yaml.safe_dump({"/**": {"ros__parameters": plain}}))
            command += ["--params-file", str(file)]
        rules = {**({"__ns": "/" + namespace.lstrip("/")} if namespace else {}), **(remap or {})}
        for name, target in rules.items():
            command += ["-r", f"{name}:={target}"]
        return self.run(stem.name, command, environment)

    def run(self, label, command, environment=None):
        """Start any program on this network, and stop it at the end."""
        environment = {**self.environment, **(environment or {})}
        process = NodeProcess(command, environment, self.folder / f"{label}.log")
        self.processes.append(process)
        self._clean_up.callback(process.stop)
        return process

    def wait_for(self, condition, what="the condition", timeout=DEADLINE):
        """Spin until `condition()` is truthy, and return it."""
        deadline = time.monotonic() + timeout
        while not (result := condition()):
            assert time.monotonic() < deadline, f"gave up waiting for {what}"
            self.executor.spin_once(timeout_sec=0.05)
        return result

    def record(self, topic, convert=lambda message: message):
        """A list that grows by each message on the topic."""
        messages = []
        topic.subscribe(self.node, lambda message: messages.append(convert(message)))
        return messages

    def publisher(self, topic, subscribers=1):
        """A publisher that at least this many subscribers have found."""
        if topic.name not in self._publishers:
            self._publishers[topic.name] = topic.publisher(self.node)
        publisher = self._publishers[topic.name]
        self.wait_for(
            lambda: publisher.get_subscription_count() >= subscribers,
            f"a subscriber to {topic.name}",
        )
        return publisher

    def publish(self, topic, message, subscribers=1):
        self.publisher(topic, subscribers).publish(message)

    def call(self, service_type, name, request=None):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(service_type, name)
        client = self._clients[name]
        self.wait_for(client.service_is_ready, f"the service {name}")
        future = client.call_async(request or service_type.Request())
        self.wait_for(future.done, f"an answer from {name}")
        return future.result()
