"""The files that Gazebo and `ros_gz_bridge` start from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import yaml

from patrol_adapt.formats.atomic import write_atomically
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim import robot_body
from patrol_adapt.sim.gazebo.labels import label
from patrol_adapt.sim.pace import limits_for
from patrol_adapt.sim.robot_body import GazeboRobot
from patrol_adapt.sim.starts import spread_starts
from patrol_adapt.sim.walls import obstructed_edges, walls_of
from patrol_adapt.sim.world import CLOCK_TOPIC, world_sdf

SCAN_TOPIC = "scan"

_CLOCK = "rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS"
_ODOMETRY = "nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS"
_TRANSFORM = "tf2_msgs/msg/TFMessage", "gz.msgs.Pose_V", "GZ_TO_ROS"
_SCAN = "sensor_msgs/msg/LaserScan", "gz.msgs.LaserScan", "GZ_TO_ROS"
_VELOCITY = "geometry_msgs/msg/Twist", "gz.msgs.Twist", "ROS_TO_GZ"
_BRIDGE_KEYS = "ros_topic_name", "gz_topic_name", "ros_type_name", "gz_type_name", "direction"


@dataclass(frozen=True)
class GazeboFiles:
    """The files that were written, and what to tell the user about them."""

    world: Path
    bridge: Path
    walls: int
    obstructed: Sequence[EdgeKey]
    limits: Mapping[str, float]  # the executor's parameters for this body on this site
    is_too_slow: bool  # the site's travel times ask for more than the body can do

    @property
    def warnings(self) -> Iterator[str]:
        if self.obstructed:
            origin, destination = self.obstructed[0]
            yield (
                f"Warning: {len(self.obstructed)} edges pass too near a wall for a robot of "
                f"radius {robot_body.RADIUS:g} m, such as {origin!r} -> {destination!r}. "
                "The robot drives straight, so give them `via` corners."
            )
        if self.is_too_slow:
            yield (
                "Warning: this robot may be slower than some of the site's travel times, and the "
                "planned protection then does not hold. Lengthen the shortest times."
            )


def write_gazebo_files(
    folder: Path,
    site: Site,
    names: Sequence[str],
    grid: OccupancyMap | None = None,
    *,
    lidar: bool = False,
    camera: bool = False,
) -> GazeboFiles:
    """With `lidar` each robot carries one, and with `camera` one looks down on the whole site."""
    robots = _placed_robots(site, names, lidar)
    walls = walls_of(grid, site) if grid else []
    wanted, top = asdict(limits_for(site)), asdict(robot_body.TOP_LIMITS)
    limits = {name: min(wanted[name], top[name]) for name in wanted}
    files = GazeboFiles(
        world=folder / "world.sdf",
        bridge=folder / "bridge.yaml",
        walls=len(walls),
        obstructed=obstructed_edges(site, grid, robot_body.RADIUS) if grid else [],
        limits=limits,
        is_too_slow=limits != wanted,
    )
    folder.mkdir(parents=True, exist_ok=True)
    labels = [label(site, target, folder / "labels", folder) for target in site.targets]
    write_atomically(files.world, world_sdf(site, robots, walls, labels=labels, camera=camera))
    write_atomically(files.bridge, yaml.safe_dump(_bridged_topics(robots), sort_keys=False))
    return files


def _placed_robots(site: Site, names: Sequence[str], lidar: bool) -> list[GazeboRobot]:
    if len(names) > robot_body.MAX_ROBOTS:
        raise InputError(f"a world holds at most {robot_body.MAX_ROBOTS} robots, not {len(names)}")
    if "world" in names:
        raise InputError("robots: SDF reserves the name 'world'")
    return [
        GazeboRobot(name, Pose(*site.waypoint(start).position), lidar)
        for name, start in zip(names, spread_starts(site, len(names)), strict=True)
    ]


def ros_prefix(robot: str, fleet_size: int) -> str:
    """What stands before the names of a robot's ROS topics."""
    return f"{robot}/" if fleet_size > 1 else ""


def _bridged_topics(robots: Sequence[GazeboRobot]) -> list[dict[str, str]]:
    """A robot's ROS topics are relative, so they follow the bridge into the patrol's namespace."""
    topics = [("/clock", CLOCK_TOPIC, *_CLOCK)]
    for robot in robots:
        prefix = ros_prefix(robot.name, len(robots))
        topics += [
            (f"{prefix}cmd_vel", robot.velocity_topic, *_VELOCITY),
            (f"{prefix}odom", robot.true_pose_topic, *_ODOMETRY),
            # Nav2 gives every robot the same frames, on a topic of its own.
            (f"{prefix}tf" if robot.has_lidar else "/tf", robot.transform_topic, *_TRANSFORM),
        ]
        if robot.has_lidar:
            topics.append((f"{prefix}{SCAN_TOPIC}", robot.scan_topic, *_SCAN))
    return [dict(zip(_BRIDGE_KEYS, topic, strict=True)) for topic in topics]
