"""The planner node's parameters."""

from dataclasses import dataclass

from patrol_adapt.runtime.parameters import parameter
from patrol_adapt.runtime.planner.settings import PlannerSettings

AUTO = "auto"


@dataclass(frozen=True, kw_only=True)
class PlannerParameters(PlannerSettings):
    site: str = parameter("", "The site file. Required.")
    strategy: str = parameter("", "A strategy file to start from. Empty: plan from scratch.")
    schedule: str = parameter("", "A file of changes that recur each week. Empty: none.")
    likely: tuple[str, ...] = parameter(
        (), "Changes that may come, each as the changed site's file, a space and its chance."
    )
    state_file: str = parameter(
        "", "Where updates and plans are kept across restarts. Empty: see default_state_file."
    )
    fire_alarm_topic: str = parameter(
        "/fire_alarm_trigger",
        "A std_msgs/Bool topic, such as Open-RMF's. All robots park while it is true. Empty: none.",
    )
    default_state_file: str = parameter(
        AUTO,
        "Takes the place of an empty state_file. With it, an edited site or a strategy file starts "
        "a new patrol, with the updates kept. auto: a file in ROS_HOME, but none on simulated "
        "time. Empty: a restart forgets the updates.",
    )
    map_topic: str = parameter(
        "", "A nav_msgs/OccupancyGrid topic that closes and reopens edges. Empty: none."
    )
    map_latched: bool = parameter(
        True, "Whether the map's publisher is transient-local. If not, this must be false."
    )
    map_occupied_from: int = parameter(
        100, "Lowest cell value that is an obstacle.", at_least=1, at_most=100
    )
