"""The launch files under the real `ros2 launch`, which the ROS wheels lack: `make test-launch`.

The tests beside this file check what each launch starts. These check that it really runs and ends.
"""

import os
import re
import shutil
import signal
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python

from patrol_adapt.ros import topics
from patrol_adapt.runtime.records import Event, Mode
from patrol_adapt.sim.example import EXAMPLE_SITE
from support.dds import Network
from support.launches import AWKWARD, LAUNCH_FILES
from support.map_samples import V1
from support.ros2_launch import Launcher

QUICK_PLANNER = {"/**": {"ros__parameters": {"plan_budget": 0.5, "improve_budget": 0.0}}}


@pytest.fixture
def launcher(tmp_path):
    with Network(tmp_path) as network:
        launcher = Launcher(network)
        yield launcher
        launcher.close()


def written(path, document):
    path.write_text(yaml.safe_dump(document))
    return path


def heard(launcher, namespace, topic):
    return launcher.network.record(replace(topic, name=f"{namespace}/{topic.name}"))


def parameters_of(launcher, node, *names):
    request = GetParameters.Request(names=names)
    answer = launcher.network.call(GetParameters, f"{node}/get_parameters", request)
    return [parameter_value_to_python(value) for value in answer.values]


def arrived(reports):
    return {report.robot for report in reports if report.event == Event.ARRIVAL}


def assert_stops_cleanly(process):
    assert process.stop() == 0
    log = process.log()
    assert log.count("process started") == log.count("process has finished cleanly") > 0


def test_sim_plays_a_script_and_records_in_a_namespace_with_awkward_paths(launcher, tmp_path):
    folder = tmp_path / AWKWARD
    folder.mkdir()
    closure = {"at": 20, "close": {"from": "shop", "to": "paintings"}}
    reports, holes = heard(launcher, "/a/b", topics.STATE), heard(launcher, "/a/b", topics.HOLE)
    process = launcher.start(
        "sim",
        namespace="a/b",
        site=shutil.copy(EXAMPLE_SITE, folder),
        script=written(folder / "script.yaml", {"changes": [closure]}),
        params_file=written(folder / "parameters.yaml", QUICK_PLANNER),
        record="true",
        record_dir=folder / "bag",
    )
    launcher.network.wait_for(
        lambda: arrived(reports) and any(hole.site_revision == 2 for hole in holes), "the closure"
    )
    assert_stops_cleanly(process)
    assert list((folder / "bag").glob("*.mcap"))


def test_patrol_runs_on_real_time_and_brings_a_dead_node_back(launcher):
    reports, sites = heard(launcher, "", topics.STATE), heard(launcher, "", topics.SITE)
    process = launcher.start("patrol", site=EXAMPLE_SITE, respawn="true", log_level="warn")
    launcher.network.wait_for(lambda: reports and sites, "the executor and the planner")
    assert parameters_of(launcher, "/patrol_monitor", "use_sim_time") == [False]
    os.kill(int(re.search(r"\[executor-\d+\].*pid \[(\d+)\]", process.log())[1]), signal.SIGKILL)
    launcher.network.wait_for(lambda: reports[-1].run_id != reports[0].run_id, "a new executor")
    assert "[patrol_planner]" not in "".join(re.findall(r"\[INFO\].*", process.log()))


def test_sigterm_to_the_launch_ends_the_nodes_that_it_leaves_behind(launcher):
    reports = heard(launcher, "", topics.STATE)
    process = launcher.start("patrol", site=EXAMPLE_SITE)
    launcher.network.wait_for(lambda: reports, "the executor")
    nodes = [Path("/proc", pid, "cwd") for pid in re.findall(r"pid \[(\d+)\]", process.log())]
    process.send(signal.SIGTERM)
    launcher.network.wait_for(lambda: reports[-1].mode == Mode.PAUSED, "the robot's last report")
    launcher.network.wait_for(lambda: not any(map(Path.exists, nodes)), "the nodes to end")
    assert len(nodes) == 3


def test_a_simulated_fleet_follows_a_pushed_namespace(launcher, tmp_path):
    file = written(tmp_path / "parameters.yaml", QUICK_PLANNER)
    arguments = {"site": EXAMPLE_SITE, "robots": 3, "sim": "true", "params_file": file}
    (tmp_path / "outer.launch.py").write_text(
        "import launch, launch_ros.actions\n"
        "def generate_launch_description():\n"
        "    inner = launch.launch_description_sources.PythonLaunchDescriptionSource(\n"
        f"        {str(LAUNCH_FILES / 'fleet.launch.py')!r})\n"
        "    return launch.LaunchDescription([launch_ros.actions.PushRosNamespace('outer'),\n"
        "        launch.actions.IncludeLaunchDescription(inner, launch_arguments=\n"
        f"            {[(name, str(value)) for name, value in arguments.items()]!r})])\n"
    )
    reports = heard(launcher, "/outer", topics.STATE)
    process = launcher.start(tmp_path / "outer.launch.py")
    launcher.network.wait_for(lambda: len(arrived(reports)) == 3, "three robots to arrive")
    assert_stops_cleanly(process)


def test_gazebo_starts_the_simulator_the_bridge_and_rviz_and_ends_with_it(launcher):
    gz = launcher.stand_in("gz")
    bridge = launcher.stand_in("parameter_bridge", "ros_gz_bridge")
    rviz = launcher.stand_in("rviz2", "rviz2")
    process = launcher.start("gazebo", rviz="true", namespace="ns")

    world = Path(gz()["arguments"][-1])
    assert "__ns:=/ns" in bridge()["arguments"]
    assert str(world.with_name("bridge.yaml")) in Path(bridge()["arguments"][-1]).read_text()
    assert rviz()["arguments"][:2] == ["-d", str(world.with_name("patrol.rviz"))]
    assert parameters_of(launcher, "/ns/patrol_executor", "use_sim_time") == [True]

    os.kill(gz()["pid"], signal.SIGINT)
    assert process.wait() == 0
    assert not world.parent.exists()


def test_replay_ends_after_the_player(launcher, tmp_path):
    bag = shutil.copytree(V1 / "bag", tmp_path / AWKWARD)
    process = launcher.start("replay", bag=bag, rate=40)
    assert parameters_of(launcher, "/replay/patrol_monitor", "use_sim_time") == [True]
    assert process.wait() == 0


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("patrol", {}, "required argument 'site'"),
        ("sim", {"params_file": "absent.yaml"}, "absent.yaml does not exist"),
        ("sim", {"namespace": "a b"}, "namespace"),
    ],
)
def test_bad_input_is_named_and_starts_nothing(launcher, name, arguments, cause):
    process = launcher.start(name, **arguments)
    assert process.wait() != 0
    assert cause in process.log()
    assert "process started" not in process.log()
