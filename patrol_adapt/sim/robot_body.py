"""A round differential-drive robot as an SDF model. Lengths are in metres, masses in kilograms."""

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
# Behind the axle, so that the robot rests on its wheels and the rear caster.
_CENTRE_OF_MASS = sdf.pose(-0.04, 0, 0.06)

_CASTER_RADIUS = 0.025
_CASTER_X = 0.15
# The front caster only stops a tip under braking. On the floor it would unload the wheels.
_FRONT_CASTER_LIFT = 0.002

_POSE_RATE = 50  # Hz
_BLUE, _BLACK, _WHITE = (0.1, 0.35, 0.8), (0.05, 0.05, 0.05), (1.0, 1.0, 1.0)


@dataclass(frozen=True)
class GazeboRobot:
    name: str
    start: Pose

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


def add_robot(world: Element, robot: GazeboRobot, number: int, frame: str) -> None:
    """Robots with different numbers pass through each other, as nothing here steers them apart."""
    model = sdf.add(world, "model", name=robot.name)
    sdf.add(model, "pose", sdf.pose(robot.start.x, robot.start.y, 0, yaw=robot.start.yaw))
    mask = 1 << number
    _add_chassis(model, mask)
    _add_wheel(model, "left_wheel", WHEEL_SEPARATION / 2, mask)
    _add_wheel(model, "right_wheel", -WHEEL_SEPARATION / 2, mask)
    _add_systems(model, robot, frame)


def _add_chassis(model: Element, mask: int) -> None:
    link = sdf.add(model, "link", name="base_link")
    _add_cylinder_inertia(link, _CHASSIS_MASS, RADIUS, _CHASSIS_HEIGHT, _CENTRE_OF_MASS)
    body = {"pose": sdf.pose(0, 0, _CHASSIS_Z)} | sdf.cylinder(RADIUS, _CHASSIS_HEIGHT)
    sdf.add_collision(link, "body_collision", body, mask=mask)
    sdf.add_visual(link, "body", body, _BLUE)
    nose = {"pose": sdf.pose(RADIUS / 2, 0, _CHASSIS_Z + _CHASSIS_HEIGHT / 2)}
    sdf.add_visual(link, "nose", nose | sdf.box(0.12, 0.04, 0.01), _WHITE)
    for name, x, lift in (("rear", -_CASTER_X, 0), ("front", _CASTER_X, _FRONT_CASTER_LIFT)):
        ball = {"pose": sdf.pose(x, 0, _CASTER_RADIUS + lift)} | sdf.sphere(_CASTER_RADIUS)
        sdf.add_collision(link, f"{name}_caster_collision", ball, friction=0, mask=mask)
        sdf.add_visual(link, f"{name}_caster", ball, _BLACK)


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


def _add_systems(model: Element, robot: GazeboRobot, frame: str) -> None:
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
    # This system reports the model's pose in the world, which does not drift.
    sdf.add_all(
        sdf.add_system(model, "odometry-publisher", "OdometryPublisher"),
        {
            "odom_frame": frame,
            "robot_base_frame": f"{robot.name}/base_link",
            "odom_topic": robot.true_pose_topic,
            "tf_topic": robot.transform_topic,
            "odom_publish_frequency": _POSE_RATE,
            "dimensions": 2,
        },
    )
