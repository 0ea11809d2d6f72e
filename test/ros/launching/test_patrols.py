import shutil

import pytest
import yaml

from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.launcher import launcher_environment
from patrol_adapt.ros.launching.patrols import FLEET, PATROL, SIM
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE
from patrol_adapt.sim.pace import limits_for
from support.launches import AWKWARD, started
from support.map_samples import V1
from support.small_sites import EXAMPLES

STATION = {"planner", "monitor"}
EXECUTORS = {"executor_y", "executor_n"}
TWO = {"site": EXAMPLE_SITE, "robots": "y,n"}  # names that ROS would take for true and false


@pytest.mark.parametrize(
    ("content", "arguments", "labels"),
    [
        (PATROL, {"site": EXAMPLE_SITE}, {*STATION, "executor"}),
        (SIM, {}, {*STATION, "executor", "sim_robot"}),
        (SIM, {"record": "true"}, {*STATION, "executor", "sim_robot", "recorder"}),
        (SIM, {"view": "true"}, {*STATION, "executor", "sim_robot", "view"}),
        (FLEET, TWO, STATION | EXECUTORS),
        (FLEET, TWO | {"sim": "true"}, {*STATION, *EXECUTORS, "sim_robot"}),
        (FLEET, TWO | {"sim": 1, "executors": 0}, {*STATION, "sim_robot"}),
        (FLEET, {"robots": "y", "station": "false"}, {"executor_y"}),
    ],
)
def test_the_arguments_choose_the_nodes(content, arguments, labels):
    assert started(content, **arguments).keys() == labels


def test_awkward_paths_reach_the_nodes_whole(parameters_of, tmp_path):
    folder = shutil.copytree(V1, tmp_path / AWKWARD)
    (folder / "script.yaml").write_text("changes: [{at: 1, costs: {vault: 5}}]")
    files = {"site": "site.yaml", "strategy": "strategy.json", "state_file": "state.json"}
    paths = {name: str(folder / file) for name, file in files.items()}
    script, bag = str(folder / "script.yaml"), str(folder / "new")
    nodes = started(PATROL, **paths, script=script, record="true", record_dir=bag)
    assert paths.items() <= parameters_of(nodes["planner"], "patrol_planner").items()
    player = parameters_of(nodes["script_player"], "patrol_script_player")
    assert (player["site"], player["script"]) == (paths["site"], script)
    assert parameters_of(nodes["recorder"], "patrol_recorder")["bag"] == bag


def test_arguments_overrule_the_parameter_file_which_overrules_derived_limits(
    parameters_of, tmp_path
):
    given = {"max_speed": 0.9, "site": "absent.yaml", "use_sim_time": False, "speedup": 2.0}
    rules = {"/**": given, "/**/patrol_planner": {"seed": 7}}
    file = tmp_path / "parameters.yaml"
    file.write_text(yaml.safe_dump({key: {"ros__parameters": rules[key]} for key in rules}))
    site = EXAMPLES / "downtown.yaml"
    nodes = started(SIM, site=site, params_file=file, speedup=3, use_sim_time="true")

    executor = parameters_of(nodes["executor"], "patrol_executor")
    assert (executor["max_speed"], executor["use_sim_time"]) == (0.9, True)
    assert executor["max_turn_rate"] == limits_for(load_site(site)).max_turn_rate > 1
    assert "seed" not in executor
    simulator = parameters_of(nodes["sim_robot"], "sim_robot")
    assert (simulator["site"], simulator["speedup"]) == (str(site), 3.0)
    assert parameters_of(nodes["planner"], "patrol_planner")["seed"] == 7


@pytest.mark.parametrize("section", ["/**", "patrol_executor", "/**/patrol_executor"])
def test_an_argument_overrules_any_section_and_a_default_none(parameters_of, tmp_path, section):
    file = tmp_path / "parameters.yaml"
    file.write_text(
        f"/**/patrol_monitor: {{ros__parameters: {{driver: none}}}}\n{section}:\n"
        "  ros__parameters: {driver: cmd_vel, use_sim_time: true, robot: '01', odom_x: -1e-1}"
    )
    given = {"site": EXAMPLE_SITE, "params_file": file, "driver": "nav2"}
    for arguments, is_simulated in ({}, True), ({"use_sim_time": "false"}, False):
        node = started(PATROL, **given, **arguments)["executor"]
        found = parameters_of(node, "patrol_executor")
        assert (found["driver"], found["use_sim_time"]) == ("nav2", is_simulated)
        assert (found["robot"], found["odom_x"]) == ("01", -0.1)


def test_real_robots_get_a_state_file_under_ros_home(parameters_of, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    monkeypatch.setenv("ROS_DOMAIN_ID", "7")

    def default(content, **arguments):
        planner = started(content, site=EXAMPLE_SITE, **arguments)["planner"]
        return parameters_of(planner, "patrol_planner").get("default_state_file")

    assert default(PATROL) == f"{tmp_path}/patrol_adapt/domain_7/gallery.json"
    assert default(FLEET, robots=2, namespace="a/b").endswith("/domain_7/a/b/gallery.json")
    assert default(SIM) is default(FLEET, robots=2, sim="true") is None


def test_every_node_is_told_which_launch_to_end_with():
    nodes = started(PATROL, site=EXAMPLE_SITE).values()
    assert [node.environment for node in nodes] == [launcher_environment()] * 3


@pytest.mark.parametrize(("argument", "driver"), [("", "nav2"), ("cmd_vel", "cmd_vel")])
def test_an_empty_argument_leaves_the_choice_to_the_file(parameters_of, tmp_path, argument, driver):
    file = tmp_path / "parameters.yaml"
    file.write_text("/**: {ros__parameters: {driver: nav2}}")
    executor = started(PATROL, site=EXAMPLE_SITE, params_file=file, driver=argument)["executor"]
    assert parameters_of(executor, "patrol_executor")["driver"] == driver


@pytest.mark.parametrize(
    ("content", "arguments", "is_simulated"),
    [
        (PATROL, {}, False),
        (PATROL, {"use_sim_time": "true"}, True),
        (SIM, {}, True),
        (FLEET, {"robots": 2}, False),
        (FLEET, {"robots": 2, "sim": "true"}, True),
    ],
)
def test_all_nodes_but_the_simulator_share_one_clock(
    parameters_of, content, arguments, is_simulated
):
    nodes = started(content, site=EXAMPLE_SITE, record="true", **arguments)
    clocks = {label: parameters_of(node, label)["use_sim_time"] for label, node in nodes.items()}
    assert clocks == {label: is_simulated and label != "sim_robot" for label in nodes}


def test_a_fleets_executor_has_its_own_namespace_and_the_patrols_topics(parameters_of):
    nodes = started(FLEET, **TWO, sim="true", ros_namespace="/outer", namespace="a/b")
    executor, planner = nodes["executor_y"], nodes["planner"]
    assert (executor.namespace, planner.namespace) == ("/outer/a/b/y", "/outer/a/b")
    shared = "patrol/site", "patrol/plan", "patrol/state", "patrol/map_updates"
    assert dict(executor.remappings) == {name: f"/outer/a/b/{name}" for name in shared}
    assert not planner.remappings
    assert parameters_of(executor, "patrol_executor")["robot"] == "y"
    assert parameters_of(planner, "patrol_planner")["robots"] == ["y", "n"]
    assert parameters_of(nodes["sim_robot"], "sim_robot")["robots"] == ["y", "n"]


def test_the_page_gets_the_map_and_steers_only_when_asked(parameters_of):
    watching = parameters_of(started(SIM, view="true")["view"], "patrol_view")
    assert (watching["map"], watching.get("steer")) == (str(EXAMPLE_MAP), None)
    assert parameters_of(started(SIM, view="true", steer="true")["view"], "patrol_view")["steer"]


def test_a_robots_own_launch_starts_the_same_executor_as_the_whole_fleets():
    alone = started(FLEET, robots="y", station="false", namespace="site")
    assert alone["executor_y"] == started(FLEET, **TWO, namespace="site")["executor_y"]


@pytest.mark.parametrize(
    ("content", "arguments", "cause"),
    [
        (PATROL, {"site": "absent.yaml"}, "absent.yaml does not exist"),
        (PATROL, {"site": EXAMPLE_MAP}, "map.yaml"),
        (PATROL, {"site": EXAMPLE_SITE, "driver": "wings"}, "cmd_vel, nav2"),
        (SIM, {"script": EXAMPLE_SITE}, "unknown key 'name'"),
        (SIM, {"strategy": V1 / "strategy.json"}, "strategy.json"),
        (SIM, {"params_file": "absent.yaml"}, "absent.yaml does not exist"),
        (SIM, {"params_file": EXAMPLE_MAP.with_suffix(".png")}, r"map\.png: "),
        (SIM, {"record": "true", "record_dir": "."}, "name a new folder"),
        (SIM, {"schedule": EXAMPLE_SITE}, "gallery.yaml"),
        (SIM, {"steer": "true"}, "needs view:=true"),
        (SIM, {"view": "true", "map": "absent.yaml"}, "absent.yaml"),
        (SIM, {"speedup": 0}, "speedup"),
        (SIM, {"log_level": "loud"}, "debug, info"),
        (FLEET, {"robots": "a,a", "site": EXAMPLE_SITE}, "listed 2 times"),
        (FLEET, {"robots": 2}, "give site:=PATH"),
    ],
)
def test_bad_input_is_named(content, arguments, cause):
    with pytest.raises(InputError, match=cause):
        started(content, **arguments)
