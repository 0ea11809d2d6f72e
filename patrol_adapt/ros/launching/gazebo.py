"""What gazebo.launch.py starts: `gz sim`, the bridge and our nodes."""

import shutil

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.launching import gazebo_specs
from patrol_adapt.ros.launching.arguments import Values, arguments_of
from patrol_adapt.ros.launching.patrols import DRIVERS, STATION_ARGUMENTS, station
from patrol_adapt.ros.launching.programs import (
    Command,
    LaunchFile,
    Program,
    RosProgram,
    Setup,
    require_package,
)
from patrol_adapt.sim.example import EXAMPLE_SITE, map_for
from patrol_adapt.sim.gazebo_files import GazeboFiles, write_gazebo_files
from patrol_adapt.sim.robot_names import parse_robots


def _set_up(values: Values) -> Setup:
    robots = parse_robots(values.text("robots"))
    site, specs = station(values, robots)
    map_file = map_for(values.path("site"), values.path("map"))
    grid = load_occupancy_map(map_file) if map_file else None
    driver, lidar = values.choice("driver", DRIVERS) or "cmd_vel", values.flag("lidar")
    if driver == "nav2" and not lidar:
        raise InputError("driver:=nav2 needs lidar:=true, which gives Nav2 its scan and frames")
    files = write_gazebo_files(values.scratch, site, robots, grid, lidar=lidar)
    specs = [
        gazebo_specs.with_scenery(spec, robots) if spec.executable == "script_player" else spec
        for spec in specs
    ]
    specs += gazebo_specs.executors(robots, files, lidar=lidar, driver=driver)
    others = _gazebo(values, files)
    return Setup(nodes=specs, site=site, others=others, warnings=list(files.warnings))


def _gazebo(values: Values, files: GazeboFiles) -> list[Program]:
    require_package("ros_gz_bridge", "Gazebo")
    if not shutil.which("gz"):
        raise InputError("the command `gz` is missing; install Gazebo Harmonic")
    no_window = ["-s", "--headless-rendering"] if values.flag("lidar") else ["-s"]
    # Not through ros_gz_sim's launch file, which hands the world's path to a shell.
    simulator = Command(
        label="gazebo",
        words=["gz", "sim", "-r", *([] if values.flag("gui") else no_window), str(files.world)],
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


_DEFAULTS = {"site": str(EXAMPLE_SITE), "robots": "1", "use_sim_time": "true", "driver": "cmd_vel"}
GAZEBO = LaunchFile(arguments_of(*STATION_ARGUMENTS, "gui", "lidar", **_DEFAULTS), _set_up)
