import re
import sys
from pathlib import Path

import pytest
import yaml

from patrol_adapt.model.errors import InputError
from patrol_adapt.ros import topics
from patrol_adapt.ros.launching.arguments import ARGUMENTS
from patrol_adapt.ros.launching.patrols import SIM
from support.launches import LAUNCH_FILES, started


def test_the_manual_has_a_row_for_every_argument():
    manual = (LAUNCH_FILES.parent / "docs/ros.md").read_text(encoding="utf-8")
    first_cells = " ".join(re.findall(r"(?m)^\| ([^|]*)", manual))
    assert ARGUMENTS.keys() <= set(re.findall(r"`(\w+)`", first_cells))


def test_a_node_runs_from_the_workspace_if_it_is_there_and_else_as_a_module(prefix):
    prefix.add_program("planner", "patrol_adapt")
    nodes = started(SIM)
    planner, monitor = nodes["planner"], nodes["monitor"]
    assert (planner.package, planner.executable, planner.arguments) == (
        "patrol_adapt",
        "planner",
        [],
    )
    assert (monitor.package, monitor.executable) == (None, sys.executable)
    assert monitor.arguments == ["-m", "patrol_adapt.ros.monitor_node"]


@pytest.mark.parametrize(
    ("respawn", "labels"), [("false", set()), ("true", {"planner", "executor", "monitor"})]
)
def test_only_nodes_that_can_carry_on_are_respawned(respawn, labels):
    nodes = started(SIM, respawn=respawn, record="true")
    assert {label for label, node in nodes.items() if node.respawn} == labels


def test_every_node_gets_the_log_level():
    nodes = started(SIM, log_level="warn", record="true").values()
    assert {tuple(node.ros_arguments[-2:]) for node in nodes} == {("--log-level", "warn")}


def test_every_node_runs_in_an_enclave_of_the_policy():
    policy = (LAUNCH_FILES.parent / "config/sros2_policy.xml").read_text(encoding="utf-8")
    nodes = started(SIM, record="true", view="true", steer="true")
    del nodes["sim_robot"]
    enclaves = {
        label: node.ros_arguments[node.ros_arguments.index("--enclave") + 1]
        for label, node in nodes.items()
    }
    assert (enclaves["planner"], enclaves["view"]) == ("/patrol/planner", "/patrol/operator")
    assert all(f'<enclave path="{path}">' in policy for path in enclaves.values())


def test_rviz_shows_the_markers_and_looks_at_the_middle_of_the_site(prefix):
    with pytest.raises(InputError, match=r"install ros-\$ROS_DISTRO-rviz2"):
        started(SIM, rviz="true")
    prefix.add_package("rviz2")
    rviz = started(SIM, rviz="true", namespace="ns")["rviz2"]
    assert (rviz.namespace, rviz.parameters) == ("/ns", {"use_sim_time": True})
    view = yaml.safe_load(Path(rviz.arguments[1]).read_text())["Visualization Manager"]
    assert topics.MARKERS.name in [d["Topic"]["Value"] for d in view["Displays"] if "Topic" in d]
    assert (view["Views"]["Current"]["X"], view["Views"]["Current"]["Y"]) == (6.75, 4.25)
