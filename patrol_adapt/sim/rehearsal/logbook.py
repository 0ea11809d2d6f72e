"""What one robot really did. Times are seconds since the start."""

from dataclasses import dataclass, field
from typing import NamedTuple

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import State, Strategy


class Visit(NamedTuple):
    """The body reached a waypoint, and did its task if it has one."""

    time: float
    waypoint: str


class Leg(NamedTuple):
    """A move of the patrol, from the arrival before it until its own."""

    start: float
    end: float
    origin: str
    destination: State
    strategy: Strategy  # that it was drawn from
    lost: float  # s beyond the dwell, the turn and the time that the drive was to take


class Orders(NamedTuple):
    """What the robot drew its moves by, from `start` on."""

    start: float
    strategy: Strategy  # the newest that it had
    kappa: float
    site: Site  # the true one, with the edges closed that the robot kept off


@dataclass
class Logbook:
    visits: list[Visit] = field(default_factory=list)
    # For each visit after which the robot stood for its timetable: when that wait ended.
    waits: dict[Visit, float] = field(default_factory=dict)
    legs: list[Leg] = field(default_factory=list)
    orders: list[Orders] = field(default_factory=list)
    closed_entries: list[tuple[float, EdgeKey]] = field(default_factory=list)
    lowest_battery: float = 1.0
