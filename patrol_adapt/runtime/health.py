"""How a part of the patrol is doing, in the shape of a ROS diagnostic status."""

import enum
from collections.abc import Mapping
from dataclasses import dataclass, field

ALARM_TIME = 600.0  # s for which a fault that is over stays an alarm
NO_SITE, NO_PLAN = "no site yet", "no plan yet"


class Level(enum.IntEnum):
    """As in diagnostic_msgs/DiagnosticStatus."""

    OK = 0
    WARN = 1
    ERROR = 2
    STALE = 3


@dataclass(frozen=True)
class Health:
    """One line of a node's diagnostics."""

    name: str
    level: Level
    message: str
    values: Mapping[str, object] = field(default_factory=dict)
