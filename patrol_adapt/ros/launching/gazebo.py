"""What gazebo.launch.py starts: `gz sim`, the bridge and our nodes."""

import shutil

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.ros.launching.arguments import Values, arguments_of
from patrol_adapt.ros.launching.patrols import STATION_ARGUMENTS, station
from patrol_adapt.ros.launching.programs import (
    Command,
    LaunchFile,
    Program,
    RosProgram,
    Setup,
    require_package,
)
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE
from patrol_adapt.sim.gazebo_files import GazeboFiles, write_gazebo_files
from patrol_adapt.sim.robot_names import parse_robots


def _set_up(values: Values) -> Setup:
    robots = parse_robots(values.text("robots"))
    site, specs = station(values, robots)
    own_map = EXAMPLE_MAP if values.path("site") == EXAMPLE_SITE else None
    map_file = values.path("map") or own_map
    grid = load_occupancy_map(map_file) if map_file else None
    files = write_gazebo_files(values.scratch, site, robots, grid)
    specs += node_specs.executors(robots, node_specs.SIMULATED_BASE, files.limits)
    others = _gazebo(values, files)
    return Setup(nodes=specs, site=site, others=others, warnings=list(files.warnings))


def _gazebo(values: Values, files: GazeboFiles) -> list[Program]:
    require_package("ros_gz_bridge", "Gazebo")
    if not shutil.which("gz"):
        raise InputError("the command `gz` is missing; install Gazebo Harmonic")
    # Not through ros_gz_sim's launch file, which hands the world's path to a shell.
    simulator = Command(
        label="gazebo",
        words=["gz", "sim", "-r", *([] if values.flag("gui") else ["-s"]), str(files.world)],
        ends_launch_after=0.0,
    )
    bridge = RosProgram(
        label="parameter_bridge",
        package="ros_gz_bridge",
        executable="parameter_bridge",
        namespace=values.namespace,
        parameters={"config_file": str(files.bridge)},
        ros_arguments=values.log_arguments,
    )
    return [simulator, bridge]


_DEFAULTS = {"site": str(EXAMPLE_SITE), "robots": "1", "use_sim_time": "true"}
GAZEBO = LaunchFile(arguments_of(*STATION_ARGUMENTS, "map", "gui", **_DEFAULTS), _set_up)
