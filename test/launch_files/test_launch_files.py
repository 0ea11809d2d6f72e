"""The launch files under the real `ros2 launch`. Skipped where launch_ros is not installed."""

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
from rclpy.serialization import serialize_message

from patrol_adapt.formats.bags.writer import BagWriter
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.ros import topics
from patrol_adapt.ros.conversion import site_message
from patrol_adapt.runtime.records import Event, SiteRevision
from patrol_adapt.sim.example import EXAMPLE_SITE
from support.dds import Network
from support.ros2_launch import LAUNCH_FILES, Launcher, skip_without_launch

skip_without_launch()

AWKWARD = 'it\'s $(a) "b": #ü; &c'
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


@pytest.mark.parametrize("file", sorted(LAUNCH_FILES.glob("*.py")), ids=lambda file: file.name)
def test_each_file_declares_the_usual_arguments_and_the_manual_has_them_all(launcher, file):
    process = launcher.start(file, "--show-args")
    assert process.wait() == 0
    declared = set(re.findall(r"^ +'(\w+)':$", process.log(), re.MULTILINE))
    assert {"namespace", "params_file", "use_sim_time", "log_level", "record"} <= declared
    manual = (LAUNCH_FILES.parent / "docs/launch.md").read_text(encoding="utf-8")
    assert [name for name in declared if f"`{name}`" not in manual] == []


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


def test_arguments_overrule_the_parameter_file_which_overrules_derived_limits(launcher, tmp_path):
    given = {"max_speed": 0.9, "site": "absent.yaml", "use_sim_time": False, "speedup": 2.0}
    rules = {"/**": given, "/**/patrol_planner": {"seed": 7}}
    file = written(tmp_path / "p.yaml", {key: {"ros__parameters": rules[key]} for key in rules})
    launcher.start("sim", params_file=file, speedup=3)
    assert parameters_of(launcher, "/patrol_executor", "max_speed", "use_sim_time") == [0.9, True]
    assert parameters_of(launcher, "/sim_robot", "site", "speedup") == [str(EXAMPLE_SITE), 3.0]
    assert parameters_of(launcher, "/patrol_planner", "seed") == [7]
    assert parameters_of(launcher, "/patrol_executor", "seed") == [-1]


def test_patrol_runs_on_real_time_and_brings_a_dead_node_back(launcher):
    reports, sites = heard(launcher, "", topics.STATE), heard(launcher, "", topics.SITE)
    process = launcher.start("patrol", site=EXAMPLE_SITE, respawn="true", log_level="warn")
    launcher.network.wait_for(lambda: reports and sites, "the executor and the planner")
    assert parameters_of(launcher, "/patrol_monitor", "use_sim_time") == [False]
    os.kill(int(re.search(r"\[executor-\d+\].*pid \[(\d+)\]", process.log())[1]), signal.SIGKILL)
    launcher.network.wait_for(lambda: reports[-1].run_id != reports[0].run_id, "a new executor")
    assert "[patrol_planner]" not in "".join(re.findall(r"\[INFO\].*", process.log()))


def test_a_fleet_works_with_its_parts_in_separate_launches(launcher, tmp_path):
    reports = heard(launcher, "/site", topics.STATE)
    file = written(tmp_path / "parameters.yaml", QUICK_PLANNER)
    shared = {"namespace": "site", "params_file": file}
    processes = [
        launcher.start("fleet", robots="y,n", site=EXAMPLE_SITE, sim=1, executors=0, **shared),
        *(
            launcher.start("fleet", robots=name, station="false", use_sim_time="true", **shared)
            for name in ("y", "n")  # which ROS would take for true and false
        ),
    ]
    launcher.network.wait_for(lambda: arrived(reports) == {"y", "n"}, "both robots to arrive")
    for process in processes:
        assert_stops_cleanly(process)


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


@pytest.mark.parametrize(("gui", "flags"), [("true", ["-r"]), ("false", ["-r", "-s"])])
def test_gazebo_starts_the_simulator_the_bridge_and_rviz_and_ends_with_it(launcher, gui, flags):
    gz = launcher.stand_in("gz")
    bridge = launcher.stand_in("parameter_bridge", "ros_gz_bridge")
    rviz = launcher.stand_in("rviz2", "rviz2")
    process = launcher.start("gazebo", gui=gui, rviz="true", robots="2", namespace="ns")

    *words, world = gz()["arguments"]
    assert words == ["sim", *flags]
    assert "site-walls" in Path(world).read_text()
    assert "__ns:=/ns" in bridge()["arguments"]
    assert str(Path(world).with_name("bridge.yaml")) in Path(bridge()["arguments"][-1]).read_text()
    view = yaml.safe_load(Path(rviz()["arguments"][1]).read_text())["Visualization Manager"]
    assert topics.MARKERS.name in [d["Topic"]["Value"] for d in view["Displays"] if "Topic" in d]
    assert (view["Views"]["Current"]["X"], view["Views"]["Current"]["Y"]) == (6.75, 4.25)
    assert parameters_of(launcher, "/ns/robot2/patrol_executor", "use_sim_time") == [True]

    os.kill(gz()["pid"], signal.SIGINT)
    assert process.wait() == 0
    assert not Path(world).parent.exists()


def test_replay_plays_a_patrol_into_a_namespace_of_its_own(launcher, tmp_path):
    bag = tmp_path / AWKWARD
    writer = BagWriter(bag)
    writer.add_topic("/night/patrol/site", "patrol_msgs/msg/Site", latched=True)
    site = site_message(SiteRevision(site=load_site(EXAMPLE_SITE), patrol_id="p", revision=1))
    writer.write("/night/patrol/site", 1, serialize_message(site))
    writer.close()
    player = launcher.stand_in("ros2")
    launcher.register("ros2bag")
    process = launcher.start("replay", bag=bag, rate=4)

    words = player()["arguments"]
    assert words[:4] == ["bag", "play", str(bag), "--clock"]
    assert words[words.index("--rate") + 1] == "4.0"
    renamed = dict(word.split(":=") for word in words[words.index("--remap") + 1 :])
    assert list(renamed) == words[words.index("--topics") + 1 : words.index("--remap")]
    assert renamed["/night/patrol/plan"] == "/replay/patrol/plan"
    assert renamed["/night/patrol/hole"] == "/replay/patrol/recorded_hole"
    assert not [name for name in renamed if "updates" in name]
    assert parameters_of(launcher, "/replay/patrol_monitor", "use_sim_time") == [True]
    os.kill(player()["pid"], signal.SIGINT)
    assert process.wait() == 0


@pytest.mark.parametrize(
    ("name", "arguments", "cause"),
    [
        ("patrol", {}, "required argument 'site'"),
        ("patrol", {"site": "absent.yaml"}, "absent.yaml does not exist"),
        ("patrol", {"site": EXAMPLE_SITE, "driver": "wings"}, "cmd_vel, nav2"),
        ("sim", {"script": EXAMPLE_SITE}, "unknown key 'name'"),
        ("sim", {"params_file": "absent.yaml"}, "absent.yaml does not exist"),
        ("sim", {"record": "true", "record_dir": "."}, "name a new folder"),
        ("sim", {"namespace": "a b"}, "namespace"),
        ("fleet", {"robots": "a,a", "site": EXAMPLE_SITE}, "listed 2 times"),
        ("fleet", {"robots": "2"}, "give site:=PATH"),
        ("replay", {"bag": "."}, "holds no .mcap"),
    ],
)
def test_bad_input_is_named_and_starts_nothing(launcher, name, arguments, cause):
    process = launcher.start(name, **arguments)
    assert process.wait() != 0
    assert cause in process.log()
    assert "process started" not in process.log()
