"""A site as a self-contained SDF world for `gz sim`."""

import math
from collections.abc import Sequence
from itertools import pairwise
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from patrol_adapt.model.site import Site
from patrol_adapt.sim import sdf
from patrol_adapt.sim.robot_body import GazeboRobot, add_robot
from patrol_adapt.sim.walls import Wall

WORLD_NAME = "patrol"
CLOCK_TOPIC = f"/world/{WORLD_NAME}/clock"

_SDF_VERSION = "1.7"  # the newest that Gazebo 11 reads too
_STEP = 0.005  # s; Gazebo publishes its clock at every step, and each node pays for that
_WALL_HEIGHT = 1.0  # m; low enough to see over
_FLOOR_MARGIN = 2.0  # m
_PAINT = 0.002  # m from one layer of floor marks to the next

_FLOOR, _WALL, _ROUTE = (0.85, 0.85, 0.82), (0.45, 0.45, 0.5), (0.65, 0.7, 0.75)
_WAYPOINT, _TARGET = (0.2, 0.55, 0.35), (0.85, 0.2, 0.15)


def world_sdf(site: Site, robots: Sequence[GazeboRobot], walls: Sequence[Wall] = ()) -> str:
    """The text of a world file."""
    root = Element("sdf", version=_SDF_VERSION)
    world = sdf.add(root, "world", name=WORLD_NAME)
    _add_engine(world)
    _add_sun(world)
    _add_floor(_add_fixture(world, "floor"), site, walls)
    if walls:
        _add_walls(_add_fixture(world, "walls"), walls)
    marks = _add_fixture(world, "marks")
    _add_routes(marks, site)
    _add_waypoints(marks, site)
    for number, robot in enumerate(robots):
        add_robot(world, robot, number, site.frame)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add_engine(world: Element) -> None:
    physics = sdf.add(world, "physics", name="default", type="ode")  # gz sim ignores the type
    sdf.add_all(
        physics, {"max_step_size": _STEP, "real_time_factor": 1, "real_time_update_rate": 1 / _STEP}
    )
    sdf.add(physics, "ode/solver/type", "world")  # the iterative one lets a parked robot creep
    sdf.add(physics, "ode/constraints/cfm", 1e-6)  # two wheels on one axle are redundant sideways
    sdf.add_system(world, "physics", "Physics")
    sdf.add_system(world, "user-commands", "UserCommands")
    sdf.add_system(world, "scene-broadcaster", "SceneBroadcaster")


def _add_sun(world: Element) -> None:
    sdf.add_all(
        sdf.add(world, "light", name="site-sun", type="directional"),
        {"pose": sdf.pose(0, 0, 10), "diffuse": (0.9, 0.9, 0.9, 1), "direction": (-0.4, 0.2, -0.9)},
    )


def _add_fixture(world: Element, name: str) -> Element:
    """The one link of a model that never moves. No robot's name has a hyphen."""
    model = sdf.add(world, "model", name=f"site-{name}")
    sdf.add(model, "static", "true")
    return sdf.add(model, "link", name=name)


def _add_floor(link: Element, site: Site, walls: Sequence[Wall]) -> None:
    points = [waypoint.position for waypoint in site.waypoints]
    points += [corner for edge in site.edges for corner in edge.via]
    points += [wall.centre for wall in walls]
    xs, ys = zip(*points, strict=True)
    plane: dict[str, sdf.Value] = {
        "pose": sdf.pose((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2, 0),
        "geometry/plane/normal": (0, 0, 1),
        "geometry/plane/size": tuple(max(v) - min(v) + 2 * _FLOOR_MARGIN for v in (xs, ys)),
    }
    sdf.add_collision(link, "floor_collision", plane)
    sdf.add_visual(link, "floor", plane, _FLOOR)


def _add_walls(link: Element, walls: Sequence[Wall]) -> None:
    for number, wall in enumerate(walls):
        shape = {"pose": sdf.pose(*wall.centre, _WALL_HEIGHT / 2, yaw=wall.yaw)} | sdf.box(
            *wall.size, _WALL_HEIGHT
        )
        sdf.add_collision(link, f"wall_{number}_collision", shape)
        sdf.add_visual(link, f"wall_{number}", shape, _WALL)


def _add_routes(link: Element, site: Site) -> None:
    legs = {tuple(sorted(leg)) for edge in site.edges for leg in pairwise(site.path(edge))}
    for number, ((x0, y0), (x1, y1)) in enumerate(sorted(legs)):
        if length := math.hypot(x1 - x0, y1 - y0):
            pose = sdf.pose((x0 + x1) / 2, (y0 + y1) / 2, _PAINT, yaw=math.atan2(y1 - y0, x1 - x0))
            line = {"pose": pose} | sdf.box(length, 0.05, _PAINT)
            sdf.add_visual(link, f"route_{number}", line, _ROUTE)


def _add_waypoints(link: Element, site: Site) -> None:
    for waypoint in site.waypoints:
        kind, radius, colour = (
            ("target", 0.35, _TARGET) if waypoint.is_target else ("waypoint", 0.2, _WAYPOINT)
        )
        disc = {"pose": sdf.pose(*waypoint.position, 2 * _PAINT)} | sdf.cylinder(radius, _PAINT)
        sdf.add_visual(link, f"{kind}[{sdf.entity_name(waypoint.name)}]", disc, colour)
