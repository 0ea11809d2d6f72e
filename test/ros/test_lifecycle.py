import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from patrol_adapt.ros.launcher import launcher_environment
from support.dds import Network


@pytest.fixture
def start(tmp_path):
    def started(**environment):
        paths = [str(Path(__file__).parents[1]), *sys.path]
        environment["PYTHONPATH"] = os.pathsep.join(paths)
        node = network.start("support.idle_node", environment=environment)
        network.wait_for(lambda: "started" in node.log(), "the node")
        return node

    with Network(tmp_path) as network:
        yield started


def test_a_node_that_has_closed_ends_although_dds_hangs(start):
    node = start(HANG="1")
    node.send(signal.SIGTERM)
    assert node.wait() == -signal.SIGALRM
    assert "closed" in node.log()


def test_a_node_closes_and_ends_when_its_launch_dies(start):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as launch:
        node = start(**dict.fromkeys(launcher_environment(), str(launch.pid)))
        assert node.running
        launch.terminate()
        assert node.wait() in (0, -signal.SIGALRM)
    assert "closed" in node.log()
