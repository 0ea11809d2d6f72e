"""The choices of the executor and its drivers. Each is also a parameter of the node."""

from dataclasses import dataclass

from patrol_adapt.model.closed_floor import CORRIDOR_RADIUS
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.runtime.parameters import parameter
from patrol_adapt.runtime.records import DEFAULT_VISIT_DISTANCE

_LEAST_CHARGE = 0.1  # of a battery, between the reserve and the end of a charge


@dataclass(frozen=True, kw_only=True)
class BatterySettings:
    """When a robot charges. Levels are shares of a full battery."""

    battery_reserve: float = parameter(
        0.15, "Share of the battery that must be left on reaching a charger.", above=0, at_most=1
    )
    battery_resume: float = parameter(
        0.9, "Share of the battery at which a charge ends.", above=0, at_most=1
    )
    battery_empty_voltage: float = parameter(
        0.0, "For a battery that tells only its voltage: that when empty.", unit="V", at_least=0
    )
    battery_full_voltage: float = parameter(
        0.0, "The same when full. 0: the voltage is not used.", unit="V", at_least=0
    )
    charge_timeout: float = parameter(
        300.0, "A charge has ended or failed after this long without a rise.", unit="s", above=0
    )
    charge_retries: int = parameter(
        2, "Further tries before a charger is given up and reported.", at_least=0
    )

    def __post_init__(self) -> None:
        if round(self.battery_resume - self.battery_reserve, 9) < _LEAST_CHARGE:
            raise InputError(
                f"parameter 'battery_resume' ({self.battery_resume:g}) must be at least "
                f"{_LEAST_CHARGE:g} above 'battery_reserve' ({self.battery_reserve:g})"
            )
        empty, full = self.battery_empty_voltage, self.battery_full_voltage
        if (empty or full) and not 0 < empty < full:
            raise InputError(
                f"parameter 'battery_empty_voltage' ({empty:g}) must be above 0 and below "
                f"'battery_full_voltage' ({full:g})"
            )

    @property
    def ample_level(self) -> float:
        """A battery that gets no further than this has still been charged."""
        return (self.battery_reserve + self.battery_resume) / 2


@dataclass(frozen=True, kw_only=True)
class ExecutorSettings(BatterySettings):
    """What holds with any driver."""

    robot: str = parameter(SOLE_ROBOT, "This robot's name in the plan.")
    blocked_retries: int = parameter(
        2, "Further tries before a blocked edge is given up and reported.", at_least=0
    )
    retry_delay: float = parameter(2.0, "Wait before each further try.", unit="s", above=0)
    avoid_time: float = parameter(
        300.0, "How long a blocked edge is avoided when no planner closes it.", unit="s", above=0
    )
    turn_back_on_closure: bool = parameter(
        False, "Turn back when the edge under the robot closes, instead of driving on."
    )
    visit_distance: float = parameter(
        DEFAULT_VISIT_DISTANCE,
        "How near to a waypoint the robot must come for a visit. Its sensors must reach that far.",
        unit="m",
        above=0,
    )
    corridor_radius: float = parameter(
        CORRIDOR_RADIUS,
        "How far a corridor reaches to either side of an edge's path. Beyond it lies a detour.",
        unit="m",
        above=0,
    )


@dataclass(frozen=True, kw_only=True)
class MotionLimits:
    """How fast the cmd_vel driver may move the robot."""

    max_speed: float = parameter(0.5, "cmd_vel: fastest forward speed.", unit="m/s", above=0)
    max_acceleration: float = parameter(
        0.5,
        "cmd_vel: limit on speeding up and braking. A safety stop ignores it.",
        unit="m/s^2",
        above=0,
    )
    max_turn_rate: float = parameter(1.0, "cmd_vel: fastest turn.", unit="rad/s", above=0)
    max_turn_acceleration: float = parameter(
        2.0, "cmd_vel: limit on changes of the turn rate.", unit="rad/s^2", above=0
    )
    arrival_tolerance: float = parameter(
        0.15,
        "cmd_vel: distance at which a waypoint or corner is reached.",
        unit="m",
        above=0,
        at_most=0.5,
    )


@dataclass(frozen=True, kw_only=True)
class PoseSettings:
    """Where the cmd_vel driver gets its pose."""

    pose_timeout: float = parameter(
        0.5, "cmd_vel: the robot stops after this long without new odometry.", unit="s", above=0
    )
    localiser_topic: str = parameter(
        "",
        "cmd_vel: a PoseWithCovarianceStamped topic in the site's frame, such as amcl_pose. "
        "Empty: TF, or odometry alone.",
    )
    # A distance and not a time, because AMCL is silent while the robot stands.
    max_distance_without_fix: float = parameter(
        3.0,
        "cmd_vel: the robot stops after driving this far without a pose from the localiser.",
        unit="m",
        above=0,
    )
    odom_frame: str = parameter(
        "", "cmd_vel, no localiser: accept odometry in this frame, besides the site's own."
    )
    odom_x: float = parameter(0.0, "cmd_vel, no localiser: x of the odometry's origin.", unit="m")
    odom_y: float = parameter(0.0, "cmd_vel, no localiser: y of the odometry's origin.", unit="m")
    odom_yaw: float = parameter(
        0.0, "cmd_vel, no localiser: direction of the odometry's x axis.", unit="rad"
    )


@dataclass(frozen=True, kw_only=True)
class LidarSettings:
    """How the cmd_vel driver sees obstacles."""

    scan_topic: str = parameter(
        "", "cmd_vel: a LaserScan topic, to stop short of obstacles. Empty: it sees none."
    )
    robot_radius: float = parameter(
        0.2, "cmd_vel, with a scan: radius of a circle that holds the robot.", unit="m", above=0
    )
    lidar_x: float = parameter(0.0, "cmd_vel, no TF: how far forward the lidar sits.", unit="m")
    lidar_y: float = parameter(0.0, "cmd_vel, no TF: how far to its left.", unit="m")
    lidar_yaw: float = parameter(0.0, "cmd_vel, no TF: which way the lidar faces.", unit="rad")


@dataclass(frozen=True, kw_only=True)
class VelocitySettings(LidarSettings, PoseSettings, MotionLimits):
    """All that the cmd_vel driver needs."""

    progress_timeout: float = parameter(
        5.0, "cmd_vel: a try fails after this long without progress.", unit="s", above=0
    )


@dataclass(frozen=True, kw_only=True)
class Nav2Settings:
    """How long the Nav2 driver waits."""

    nav2_answer_timeout: float = parameter(
        5.0,
        "nav2: a goal is sent again after this long without a response, feedback or result.",
        unit="s",
        above=0,
    )
    nav2_progress_timeout: float = parameter(
        30.0,
        "nav2: the longest that a try may go without progress, recoveries included. "
        "A short edge gets less: 10 s and a quarter of its time.",
        unit="s",
        above=0,
    )
