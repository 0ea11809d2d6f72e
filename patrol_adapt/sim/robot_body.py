"""A round differential-drive robot as an SDF model. Lengths are in metres, masses in kilograms."""

import colorsys
import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from patrol_adapt.runtime.executor.settings import MotionLimits
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim import sdf

RADIUS = 0.18  # of the whole footprint
MAX_ROBOTS = sdf.COLLIDES_WITH_ALL.bit_length()  # each robot takes one bit of the collision mask

# Within these the body neither skids nor tips.
TOP_LIMITS = MotionLimits(
    max_speed=2.0, max_acceleration=3.0, max_turn_rate=3.0, max_turn_acceleration=12.0
)

WHEEL_RADIUS = 0.05
WHEEL_SEPARATION = 0.26
_WHEEL_WIDTH = 0.03
_WHEEL_MASS = 0.4

_CHASSIS_HEIGHT = 0.1
_CHASSIS_MASS = 6.0
_CHASSIS_Z = 0.08  # of its centre
# Heights between which a robot is solid. The upper tier clears the lower one and the wheels.
_LOWER_TIER, _UPPER_TIER = (0.03, 0.1), (0.11, 0.13)
# Behind the axle, so that the robot rests on its wheels and the rear caster.
_CENTRE_OF_MASS = sdf.pose(-0.04, 0, 0.06)

_CASTER_RADIUS = 0.025
_CASTER_X = 0.15
# The front caster only stops a tip under braking. On the floor it would unload the wheels.
_FRONT_CASTER_LIFT = 0.002

POSE_PERIOD = 0.04  # s
ODOMETRY_FRAME, _SCAN_FRAME = "odom", "base_scan"  # of a robot with a lidar

_LIDAR_Z = 0.25  # well above the other robots, which are no obstacles
_LIDAR_RATE = 5  # Hz, as on a TurtleBot
_LIDAR_RAYS = 360
_LIDAR_RANGE = 0.1, 12.0

_BLACK, _WHITE = (0.05, 0.05, 0.05), (1.0, 1.0, 1.0)
_FIRST_HUE, _HUE_STEP = 0.6, 0.382  # turns; the golden angle keeps any number of hues apart


@dataclass(frozen=True)
class GazeboRobot:
    """A robot in the world, and the Gazebo topics that it has."""

    name: str
    start: Pose
    has_lidar: bool = False

    @property
    def velocity_topic(self) -> str:
        return f"/model/{self.name}/cmd_vel"

    @property
    def true_pose_topic(self) -> str:
        """Apart from `/model/NAME/odometry`, where DiffDrive publishes what its wheels say."""
        return f"/model/{self.name}/true_odometry"

    @property
    def transform_topic(self) -> str:
        return f"/model/{self.name}/true_tf"

    @property
    def scan_topic(self) -> str:
        return f"/model/{self.name}/scan"

    @property
    def contact_topic(self) -> str:
        """Silent while the body touches nothing."""
        return f"/model/{self.name}/contacts"


def add_robot(world: Element, robot: GazeboRobot, number: int, frame: str) -> None:
    """Robots with different numbers pass through each other, as nothing here steers them apart."""
    model = sdf.add(world, "model", name=robot.name)
    sdf.add(model, "pose", sdf.pose(robot.start.x, robot.start.y, 0, yaw=robot.start.yaw))
    mask = 1 << number
    link = _add_chassis(model, mask, _colour(number))
    _add_bumper(link, robot, number)
    _add_wheel(model, "left_wheel", WHEEL_SEPARATION / 2, mask)
    _add_wheel(model, "right_wheel", -WHEEL_SEPARATION / 2, mask)
    _add_drive(model, robot)
    if robot.has_lidar:
        _add_lidar(link, robot)
        _add_nav2_frames(model, robot)
    else:
        _add_true_pose(model, robot, frame, f"{robot.name}/base_link", robot.true_pose_topic)


def _colour(number: int) -> sdf.Colour:
    return colorsys.hsv_to_rgb((_FIRST_HUE + number * _HUE_STEP) % 1, 0.95, 0.95)


def _add_chassis(model: Element, mask: int, colour: sdf.Colour) -> Element:
    link = sdf.add(model, "link", name="base_link")
    _add_cylinder_inertia(link, _CHASSIS_MASS, RADIUS, _CHASSIS_HEIGHT, _CENTRE_OF_MASS)
    body = {"pose": sdf.pose(0, 0, _CHASSIS_Z)} | sdf.cylinder(RADIUS, _CHASSIS_HEIGHT)
    sdf.add_visual(link, "body", body, colour)
    nose = {"pose": sdf.pose(RADIUS / 2, 0, _CHASSIS_Z + _CHASSIS_HEIGHT / 2)}
    sdf.add_visual(link, "nose", nose | sdf.box(0.12, 0.04, 0.01), _WHITE)
    for name, x, lift in (("rear", -_CASTER_X, 0), ("front", _CASTER_X, _FRONT_CASTER_LIFT)):
        ball = {"pose": sdf.pose(x, 0, _CASTER_RADIUS + lift)} | sdf.sphere(_CASTER_RADIUS)
        sdf.add_collision(link, f"{name}_caster_collision", ball, friction=0, mask=mask)
        sdf.add_visual(link, f"{name}_caster", ball, _BLACK)
    return link


def _add_bumper(link: Element, robot: GazeboRobot, number: int) -> None:
    """It needs a bit of the default mask to hit what users add. Two robots share each such bit."""
    tier, bit = divmod(number, sdf.DEFAULT_MASK.bit_length())
    low, high = (_LOWER_TIER, _UPPER_TIER)[tier]
    disc = {"pose": sdf.pose(0, 0, (low + high) / 2)} | sdf.cylinder(RADIUS, high - low)
    sdf.add_collision(link, "body_collision", disc, mask=1 << bit)
    sdf.add_all(
        sdf.add(link, "sensor", name="bumper", type="contact"),
        {"contact/collision": "body_collision", "contact/topic": robot.contact_topic},
    )


def _add_wheel(model: Element, name: str, y: float, mask: int) -> None:
    link = sdf.add(model, "link", name=name)
    sdf.add(link, "pose", sdf.pose(0, y, WHEEL_RADIUS, roll=-math.pi / 2))  # z points to the left
    _add_cylinder_inertia(link, _WHEEL_MASS, WHEEL_RADIUS, _WHEEL_WIDTH, sdf.pose(0, 0, 0))
    # A sphere touches the floor at one point, so the wheels are as far apart as DiffDrive is told.
    sdf.add_collision(link, "tyre_collision", sdf.sphere(WHEEL_RADIUS), mask=mask)
    sdf.add_visual(link, "tyre", sdf.cylinder(WHEEL_RADIUS, _WHEEL_WIDTH), _BLACK)
    joint = sdf.add(model, "joint", name=f"{name}_joint", type="revolute")
    sdf.add_all(joint, {"parent": "base_link", "child": name, "axis/xyz": (0, 0, 1)})


def _add_cylinder_inertia(
    link: Element, mass: float, radius: float, length: float, centre: sdf.Numbers
) -> None:
    across = mass * (3 * radius**2 + length**2) / 12
    along = mass * radius**2 / 2
    moments = {"ixx": across, "ixy": 0, "ixz": 0, "iyy": across, "iyz": 0, "izz": along}
    inertial = sdf.add(link, "inertial")
    sdf.add_all(inertial, {"pose": centre, "mass": mass})
    sdf.add_all(sdf.add(inertial, "inertia"), {**moments})


def _add_drive(model: Element, robot: GazeboRobot) -> None:
    sdf.add_all(
        sdf.add_system(model, "diff-drive", "DiffDrive"),
        {
            "left_joint": "left_wheel_joint",
            "right_joint": "right_wheel_joint",
            "wheel_separation": WHEEL_SEPARATION,
            "wheel_radius": WHEEL_RADIUS,
            "topic": robot.velocity_topic,
        },
    )


def _add_true_pose(
    model: Element, robot: GazeboRobot, parent: str, child: str, topic: str, height: float = 0.0
) -> None:
    """This system reports the model's pose in the world, which does not drift."""
    sdf.add_all(
        sdf.add_system(model, "odometry-publisher", "OdometryPublisher"),
        {
            "odom_frame": parent,
            "robot_base_frame": child,
            "odom_topic": topic,
            "tf_topic": robot.transform_topic,
            "odom_publish_frequency": 1 / POSE_PERIOD,
            "dimensions": 3 if height else 2,
            "xyz_offset": (0, 0, height),
        },
    )


def _add_nav2_frames(model: Element, robot: GazeboRobot) -> None:
    """All hang from the odometry's frame, since no system of Gazebo's sends fixed transforms."""
    _add_true_pose(model, robot, ODOMETRY_FRAME, "base_link", robot.true_pose_topic)
    for frame, height in ("base_footprint", 0.0), (_SCAN_FRAME, _LIDAR_Z):
        _add_true_pose(model, robot, ODOMETRY_FRAME, frame, f"/model/{robot.name}/{frame}", height)


def _add_lidar(link: Element, robot: GazeboRobot) -> None:
    sdf.add_all(
        sdf.add(link, "sensor", name="lidar", type="gpu_lidar"),
        {
            "pose": sdf.pose(0, 0, _LIDAR_Z),
            "topic": robot.scan_topic,
            "gz_frame_id": _SCAN_FRAME,
            "update_rate": _LIDAR_RATE,
            "lidar/scan/horizontal/samples": _LIDAR_RAYS,
            "lidar/scan/horizontal/min_angle": -math.pi,
            "lidar/scan/horizontal/max_angle": math.pi - math.tau / _LIDAR_RAYS,
            "lidar/range/min": _LIDAR_RANGE[0],
            "lidar/range/max": _LIDAR_RANGE[1],
        },
    )
