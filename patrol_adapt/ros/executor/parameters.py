"""The executor node's parameters."""

from dataclasses import dataclass

from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.executor.settings import ExecutorSettings, Nav2Settings, VelocitySettings
from patrol_adapt.runtime.parameters import parameter


@dataclass(frozen=True, kw_only=True)
class ExecutorParameters(Nav2Settings, VelocitySettings, ExecutorSettings):
    nav2_action: str = parameter("navigate_to_pose", "nav2: the NavigateToPose action's name.")
    nav2_behavior_tree: str = parameter("", "nav2: the behaviour tree file. Empty: Nav2's default.")
    nav2_docking: bool = parameter(
        True, "nav2: charge through the docking actions. False: stand on the charger's waypoint."
    )
    battery_topic: str = parameter("battery_state", "A BatteryState topic. Empty: never charge.")
    odom_topic: str = parameter("odom", "cmd_vel: the base's Odometry topic.")
    cmd_vel_topic: str = parameter("cmd_vel", "cmd_vel: the base's topic for commands.")
    stamped_cmd_vel: bool = parameter(
        False, "cmd_vel: send TwistStamped, and not Twist, where the topic has subscribers of both."
    )
    base_frame: str = parameter("base_link", "The robot's frame, in TF and in a TwistStamped.")
    driver: str = parameter("cmd_vel", "How the robot is moved.", choices=("cmd_vel", "nav2"))
    start_paused: bool = parameter(False, "Stand still until patrol/resume is called.")
    seed: int = parameter(
        -1,
        "Makes the moves repeatable, and so predictable. It counts only on simulated time. "
        "-1 draws them from the operating system.",
        at_least=-1,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.driver == "cmd_vel" and self.visit_distance < self.arrival_tolerance:
            raise InputError("parameter 'visit_distance' must be at least 'arrival_tolerance'")
