from pathlib import Path

import pytest

from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.launching.gazebo import GAZEBO
from patrol_adapt.sim.example import EXAMPLE_MAP
from support.launches import started


@pytest.mark.parametrize(("gui", "flags"), [("true", ["-r"]), ("false", ["-r", "-s"])])
def test_it_starts_the_simulator_the_bridge_and_the_nodes(prefix, parameters_of, gui, flags):
    prefix.add_program("gz")
    prefix.add_package("ros_gz_bridge")
    programs = started(GAZEBO, gui=gui, robots=2, namespace="ns")
    gazebo, bridge = programs.pop("gazebo"), programs.pop("parameter_bridge")

    *words, world = gazebo.words
    assert (words, gazebo.ends_launch_after) == (["gz", "sim", *flags], 0)
    assert "site-walls" in Path(world).read_text()
    assert bridge.namespace == "/ns"
    assert "robot2/cmd_vel" in Path(bridge.parameters["config_file"]).read_text()
    assert programs.keys() == {"planner", "monitor", "executor_robot1", "executor_robot2"}
    assert programs["executor_robot2"].namespace == "/ns/robot2"
    assert parameters_of(programs["executor_robot2"], "patrol_executor")["use_sim_time"] is True


@pytest.mark.parametrize("driver", ["cmd_vel", "nav2"])
def test_the_lidar_and_the_script_reach_the_world_and_the_nodes(prefix, parameters_of, driver):
    prefix.add_program("gz")
    prefix.add_package("ros_gz_bridge")
    script = EXAMPLE_MAP.with_name("changes.yaml")
    programs = started(GAZEBO, gui=False, lidar=True, driver=driver, robots="a,b", script=script)
    assert "--headless-rendering" in programs["gazebo"].words
    assert "gpu_lidar" in Path(programs["gazebo"].words[-1]).read_text()
    executor = parameters_of(programs["executor_b"], "patrol_executor")
    assert [executor[key] for key in ("driver", "scan_topic", "odom_frame")] == [
        driver,
        "scan",
        "odom",
    ]
    player = parameters_of(programs["script_player"], "patrol_script_player")
    assert player["gazebo_odometry"] == ["a/odom", "b/odom"]


def test_nav2_is_refused_without_a_lidar():
    with pytest.raises(InputError, match="needs lidar:=true"):
        started(GAZEBO, driver="nav2")


def test_it_says_what_to_install(prefix):
    with pytest.raises(InputError, match="ros-gz-bridge"):
        started(GAZEBO)
    prefix.add_package("ros_gz_bridge")
    with pytest.raises(InputError, match="`gz` is missing"):
        started(GAZEBO)
