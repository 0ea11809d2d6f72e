"""A site as an SDF world for `gz sim`."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from patrol_adapt.model.site import Site
from patrol_adapt.sim import sdf
from patrol_adapt.sim.gazebo import marks, view
from patrol_adapt.sim.gazebo.extent import Extent, extent_of
from patrol_adapt.sim.robot_body import GazeboRobot, add_robot
from patrol_adapt.sim.walls import Wall

WORLD_NAME = "patrol"
CLOCK_TOPIC = f"/world/{WORLD_NAME}/clock"
CONTROL_SERVICE = f"/world/{WORLD_NAME}/control"
STEP = 0.02  # s; Gazebo publishes its clock at every step, and each node pays for that

_WALL_HEIGHT = 1.0  # m; low enough to see over
_FLOOR_MARGIN = 2.0  # m
_FLOOR, _WALL = (0.85, 0.85, 0.82), (0.3, 0.32, 0.38)


def world_sdf(
    site: Site,
    robots: Sequence[GazeboRobot],
    walls: Sequence[Wall] = (),
    *,
    labels: Sequence[Element] = (),
    camera: bool = False,
) -> str:
    """The text of a world file."""
    world = Element("world", name=WORLD_NAME)
    extent = extent_of(site, walls)
    _add_engine(world, renders=camera or any(robot.has_lidar for robot in robots))
    _add_light(world)
    view.add_window(world, extent)
    world.append(_floor(extent))
    if walls:
        world.append(_walls(walls))
    world.append(marks.routes_and_waypoints(site))
    world.extend(labels)
    if camera:
        world.append(view.camera(extent))
    for number, robot in enumerate(robots):
        add_robot(world, robot, number, site.frame)
    return sdf.document(world)


def _add_engine(world: Element, *, renders: bool) -> None:
    physics = sdf.add(world, "physics", name="default", type="ignored")
    sdf.add_all(physics, {"max_step_size": STEP, "real_time_factor": 1})
    sdf.add_system(world, "physics", "Physics")
    sdf.add_system(world, "contact", "Contact")
    sdf.add_system(world, "user-commands", "UserCommands")
    sdf.add_system(world, "scene-broadcaster", "SceneBroadcaster")
    if renders:  # this needs OpenGL, which other worlds do without
        sdf.add(sdf.add_system(world, "sensors", "Sensors"), "render_engine", "ogre2")


def _add_light(world: Element) -> None:
    sdf.add_all(
        sdf.add(world, "scene"),
        {"ambient": (*view.AMBIENT, 1), "background": (*view.BACKGROUND, 1), "grid": "false"},
    )
    sdf.add_all(
        sdf.add(world, "light", name="site-sun", type="directional"),
        {"pose": sdf.pose(0, 0, 10), "diffuse": (0.7, 0.7, 0.7, 1), "direction": (-0.4, 0.2, -0.9)},
    )


def _floor(extent: Extent) -> Element:
    model, link = sdf.fixture("floor")
    plane: dict[str, sdf.Value] = {
        "pose": sdf.pose(*extent.centre, 0),
        "geometry/plane/normal": (0, 0, 1),
        "geometry/plane/size": tuple(side + 2 * _FLOOR_MARGIN for side in extent.size),
    }
    sdf.add_collision(link, "floor_collision", plane)
    sdf.add_visual(link, "floor", plane, _FLOOR)
    return model


def _walls(walls: Sequence[Wall]) -> Element:
    model, link = sdf.fixture("walls")
    for number, wall in enumerate(walls):
        place = sdf.pose(*wall.centre, _WALL_HEIGHT / 2, yaw=wall.yaw)
        shape = {"pose": place} | sdf.box(*wall.size, _WALL_HEIGHT)
        sdf.add_collision(link, f"wall_{number}_collision", shape)
        sdf.add_visual(link, f"wall_{number}", shape, _WALL)
    return model
