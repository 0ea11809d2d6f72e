"""Our nodes as they run against Gazebo. The launch file, the demo and the tests share them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from patrol_adapt.ros import base_topics
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.ros.launching.node_specs import NodeSpec
from patrol_adapt.sim.gazebo_files import SCAN_TOPIC, GazeboFiles, ros_prefix
from patrol_adapt.sim.robot_body import ODOMETRY_FRAME

_LIDAR = {"scan_topic": SCAN_TOPIC, "odom_frame": ODOMETRY_FRAME}
_LONGEST_PAUSE = 60.0  # s


def executors(
    robots: Sequence[str], files: GazeboFiles, *, lidar: bool = False, **parameters: object
) -> list[NodeSpec]:
    """They steer within the body's limits, unless `parameters` names another driver."""
    fixed = {**node_specs.SIMULATED_BASE, **(_LIDAR if lidar else {}), **parameters}
    return node_specs.executors(robots, fixed, files.limits)


def waited_for(specs: Sequence[NodeSpec]) -> list[NodeSpec]:
    """Executors for the runner. While it holds time still, a pause is no reason to stop a robot."""
    return [replace(s, defaults={**s.defaults, "pose_timeout": _LONGEST_PAUSE}) for s in specs]


def with_scenery(script_player: NodeSpec, robots: Sequence[str]) -> NodeSpec:
    """The player, told to show its changes in the world."""
    topics = [ros_prefix(robot, len(robots)) + base_topics.ODOMETRY.name for robot in robots]
    return replace(
        script_player, parameters={**script_player.parameters, "gazebo_odometry": topics}
    )


def runner(
    robots: Sequence[str],
    files: GazeboFiles,
    script_player: NodeSpec | None = None,
    *,
    pictures: Path | None = None,
    window: bool = False,
) -> NodeSpec:
    """Gazebo, the bridge and the script player in one."""
    parameters: dict[str, object] = {"world": files.world, "bridge": files.bridge, "robots": robots}
    parameters |= {"pictures": pictures, "window": window}
    if script_player:
        parameters |= {**with_scenery(script_player, robots).parameters, "plays_script": True}
    return NodeSpec("gazebo_runner", parameters)
