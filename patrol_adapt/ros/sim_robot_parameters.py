"""The simulator node's parameters."""

from dataclasses import dataclass

from patrol_adapt.runtime.parameters import parameter


@dataclass(frozen=True, kw_only=True)
class SimRobotParameters:
    site: str = parameter("", "The site file, for its frame and waypoints. Required.")
    robots: tuple[str, ...] = parameter(
        (), "Each gets NAME/cmd_vel and NAME/odom. Empty: one robot on cmd_vel and odom."
    )
    starts: tuple[str, ...] = parameter(
        (), "A waypoint for each robot to start at. Empty: spread over the site."
    )
    speedup: float = parameter(
        10.0, "Most simulated seconds per real second.", at_least=0.1, at_most=1000
    )
    patience: float = parameter(
        3.0,
        "Real time that a step waits for an executor's command before going on without it.",
        unit="s",
        above=0,
    )
    stamped_cmd_vel: bool = parameter(False, "Take TwistStamped instead of Twist.")
    blocked_edges: tuple[str, ...] = parameter(
        (), "Edges with an obstacle on them, each as ORIGIN,DESTINATION."
    )
