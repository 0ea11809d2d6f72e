"""A colcon workspace, on top of the ROS 2 that `make setup` found or installed."""

import os
import shutil
import sys
from pathlib import Path

import pytest
from catkin_pkg.package import parse_package

from patrol_adapt.ros import topics
from support.dds import Network, NodeProcess
from support.installs import missing_files, run

pytestmark = pytest.mark.timeout(1800)

BUILD = "colcon build --base-paths src src/patrol_adapt/patrol_msgs"
NODES = "executor monitor notifier photograph planner recorder script_player sim_robot view"


class Workspace:
    def __init__(self, folder):
        self.folder = folder
        self.clone = folder / "src/patrol_adapt"
        self.prefix = folder / "install/patrol_adapt"

    def sourced(self, *command):
        script = f'. "{self.folder}/install/local_setup.sh" && exec "$@"'
        return ["sh", "-c", script, "sh", *command]

    def run(self, *command):
        return run(*self.sourced(*command), cwd=self.folder).strip()

    def evaluate(self, module, expression):
        return self.run(sys.executable, "-c", f"import {module}; print({module}.{expression})")


@pytest.fixture(scope="module")
def cloned(repository, tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("workspace"))
    run("git", "clone", repository, workspace.clone, cwd=workspace.folder)
    return workspace


@pytest.fixture(scope="module", params=["", "--symlink-install"], ids=["copied", "linked"])
def workspace(request, cloned):
    """The messages take minutes and are plain ament_cmake, so only the first build makes them."""
    skips = "--packages-skip patrol_msgs" * (cloned.folder / "install/patrol_msgs").exists()
    underlay = {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        "CMAKE_PREFIX_PATH": os.environ["AMENT_PREFIX_PATH"],
    }
    command = sys.executable, "-m", *f"{BUILD} {request.param} {skips}".split()
    run(*command, cwd=cloned.folder, env=os.environ | underlay)
    yield cloned
    shutil.rmtree(cloned.prefix)
    shutil.rmtree(cloned.folder / "build/patrol_adapt")


def test_the_command_is_the_documented_one(repository):
    assert BUILD in (repository / "docs/install.md").read_text()


def test_package_xml_names_every_ros_package_that_is_imported(repository):
    pattern = r"(?<=^from |^import )\w+(_msgs|_srvs|_interfaces|_python|_ros|clpy)\b"
    # Only the Nav2 driver loads that file, and it says so if the optional nav2_msgs is missing.
    paths = "patrol_adapt", "launch", ":!patrol_adapt/ros/executor/keepout_link.py"
    imported = run("git", "grep", "-hoP", pattern, *paths, cwd=repository).split()
    declared = {key.name for key in parse_package(repository).exec_depends}
    assert {"rclpy", "patrol_msgs"} <= set(imported) <= declared


def test_both_packages_are_built_and_the_stand_in_is_not(workspace):
    built = sorted(path.name for path in workspace.prefix.parent.iterdir() if path.is_dir())
    assert built == ["patrol_adapt", "patrol_msgs"]
    assert run("git", "status", "--porcelain", cwd=workspace.clone) == ""


def test_python_finds_the_workspace_first(workspace):
    for module in "patrol_msgs.msg", "patrol_adapt.evaluation._kernels":
        assert Path(workspace.evaluate(module, "__file__")).is_relative_to(workspace.folder)
    package = Path(workspace.evaluate("patrol_adapt", "__path__[0]"))
    assert missing_files(workspace.clone / "patrol_adapt", package) == []


def test_files_are_where_ros2_run_and_ros2_launch_look(workspace):
    prefix = Path(workspace.evaluate("ament_index_python", "get_package_prefix('patrol_adapt')"))
    assert prefix == workspace.prefix
    programs = (prefix / "lib/patrol_adapt").iterdir()
    assert {path.name for path in programs if os.access(path, os.X_OK)} == {
        "patrol",
        *NODES.split(),
    }
    for name in "launch", "config", "patrol_adapt/examples":
        installed = prefix / "share/patrol_adapt" / Path(name).name
        assert missing_files(workspace.clone / name, installed) == []


def test_patrol_is_on_the_path(workspace):
    assert workspace.run("which", "patrol") == str(workspace.prefix / "bin/patrol")
    bag = workspace.prefix / "share/patrol_adapt/examples/gallery/bag"
    assert "jewels" in workspace.run("patrol", "analyze", bag, "--json")


def test_the_installed_planner_publishes_a_plan(workspace, tmp_path):
    share = workspace.prefix / "share/patrol_adapt"
    command = workspace.sourced(
        workspace.prefix / "lib/patrol_adapt/planner",
        *("--ros-args", "--params-file", share / "config/planner.yaml"),
        *("-p", f"site:={share / 'examples/gallery.yaml'}"),
    )
    with Network(tmp_path) as network:
        plans = network.record(topics.PLAN)
        planner = NodeProcess(command, network.environment, tmp_path / "planner.log")
        network.processes.append(planner)
        try:
            network.wait_for(lambda: plans or not planner.running, "a plan")
        finally:
            status = planner.stop()
    assert plans
    assert status == 0
