"""Patrol in Gazebo Harmonic: `gz sim`, the bridge and our nodes on simulated time."""

import shutil

from launch import Action, LaunchDescription
from launch.actions import ExecuteProcess, LogInfo, Shutdown
from launch_ros.actions import Node

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.launching import actions, node_specs
from patrol_adapt.ros.launching.arguments import Values, declare
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE
from patrol_adapt.sim.gazebo_files import GazeboFiles, write_gazebo_files
from patrol_adapt.sim.robot_names import parse_robots


def generate_launch_description() -> LaunchDescription:
    defaults = {"site": str(EXAMPLE_SITE), "robots": "1", "use_sim_time": "true"}
    arguments = declare(*actions.STATION_ARGUMENTS, "map", "gui", **defaults)
    return actions.describe(arguments, patrol_actions)


def patrol_actions(values: Values) -> list[Action]:
    robots = parse_robots(values.text("robots"))
    site, specs = actions.station(values, robots)
    own_map = EXAMPLE_MAP if values.path("site") == EXAMPLE_SITE else None
    map_file = values.path("map") or own_map
    grid = load_occupancy_map(map_file) if map_file else None
    files = write_gazebo_files(values.scratch, site, robots, grid)
    specs += node_specs.executors(robots, node_specs.SIMULATED_BASE, files.limits)
    return [
        *(LogInfo(msg=warning) for warning in files.warnings),
        *gazebo(values, files),
        *actions.start(values, specs, site, __file__),
    ]


def gazebo(values: Values, files: GazeboFiles) -> list[Action]:
    actions.require_package("ros_gz_bridge", "Gazebo")
    if not shutil.which("gz"):
        raise InputError("the command `gz` is missing; install Gazebo Harmonic")
    # Not through ros_gz_sim's launch file, which hands the world's path to a shell.
    simulator = ExecuteProcess(
        cmd=["gz", "sim", "-r", *([] if values.flag("gui") else ["-s"]), str(files.world)],
        name="gazebo",
        output="screen",
        on_exit=Shutdown(reason="Gazebo ended"),
    )
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        namespace=values.namespace,
        parameters=[{"config_file": str(files.bridge)}],
        ros_arguments=values.log_arguments,
        output="screen",
    )
    return [simulator, bridge]
