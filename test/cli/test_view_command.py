import json
import re
import signal
import subprocess
import sys

import pytest

from patrol_adapt.cli.main import main
from patrol_adapt.sim.example import EXAMPLE_MAP
from support.map_samples import V1
from support.views import ask, send

WITHOUT_ROS = """import sys
sys.modules.update(rclpy=None, patrol_msgs=None, nav_msgs=None, torch=None)
from patrol_adapt.cli.main import main
sys.exit(main())"""


def test_a_bag_is_replayed_without_ros_until_ctrl_c():
    command = [
        sys.executable,
        "-c",
        WITHOUT_ROS,
        "view",
        V1 / "bag",
        "--map",
        EXAMPLE_MAP,
        "--json",
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            address = next(m[0] for line in process.stderr if (m := re.search(r"http\S+", line)))
            assert ask(address, "frame?time=100")["site"]["name"] == "gallery"
            assert send(address, "map.png").read().startswith(b"\x89PNG")
        finally:
            process.send_signal(signal.SIGINT)
        assert json.load(process.stdout) == {"address": address}
    assert process.returncode == 0


def test_without_ros_it_says_what_a_running_patrol_needs():
    command = [sys.executable, "-c", WITHOUT_ROS, "view"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "name a bag to replay" in done.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent"], "absent"),
        ([V1 / "bag", "--steer"], "cannot be steered"),
        ([V1 / "bag", "--port", 70000], "cannot listen"),
        ([V1 / "bag", "--map", "absent.yaml"], "absent.yaml"),
        (["--namespace", "two words"], "not a ROS namespace"),
    ],
)
def test_bad_input_is_named(capsys, words, cause):
    assert main(["view", *map(str, words)]) == 2
    assert cause in capsys.readouterr().err
