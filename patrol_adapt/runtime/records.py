"""What the planner and the robots tell each other, free of ROS. Stamps are seconds of ROS time."""

import enum
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from patrol_adapt.evaluation.reports import Attack
from patrol_adapt.model.changes import CostChange, EdgeChange, PendingUpdate
from patrol_adapt.model.errors import require_chance
from patrol_adapt.model.orders import Incident, Order
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Fleet, Move, State

DEFAULT_VISIT_DISTANCE = 0.5  # m; twice the goal tolerance that Nav2 ships with
QUEUEING = "waiting for a free charger"  # as a report's detail, by which the others know of it
GIVING_WAY = "giving way to"  # begins such a detail


@dataclass(frozen=True, kw_only=True)
class SiteRevision:
    """The whole site from `stamp` on."""

    site: Site
    patrol_id: str  # revisions and plan ids count up within one patrol_id
    revision: int
    stamp: float = 0.0
    cause: str = ""

    def revised(self, site: Site, cause: str, stamp: float) -> "SiteRevision":
        """The next revision, or this one if the site is the same."""
        if site == self.site:
            return self
        return replace(self, site=site, revision=self.revision + 1, stamp=stamp, cause=cause)


@dataclass(frozen=True, kw_only=True)
class PlanRecord:
    """A strategy for each robot on duty, with the planner's forecast for it."""

    fleet: Fleet
    patrol_id: str
    plan_id: int
    site_revision: int
    kappa: float = 1.0
    is_bridge: bool = False
    stamp: float = 0.0
    protection: float = 0.0
    exposure: float = 0.0
    lost_targets: Mapping[str, str] = field(default_factory=dict)  # why, by name
    peak_exposure: float = 0.0
    expected_switch_time: float = 0.0  # s
    planning_time: float = 0.0  # s on the wall clock

    def __post_init__(self) -> None:
        require_chance(self.kappa, "kappa")


@dataclass(frozen=True)
class PlannerHeartbeat:
    """A sign that the planner was alive at this ROS time."""

    stamp: float
    patrol_id: str = ""


class MapUpdate(NamedTuple):
    """Changes of edges, which the planner and the robots all hear."""

    changes: tuple[EdgeChange, ...]
    source: str = ""
    stamp: float = 0.0


class CostUpdate(NamedTuple):
    """Changes of costs."""

    changes: tuple[CostChange, ...]
    source: str = ""
    stamp: float = 0.0


class Event(enum.IntEnum):
    """As in patrol_msgs/RobotState."""

    HEARTBEAT = 0
    DEPARTURE = 1
    ARRIVAL = 2
    SWITCH = 3
    ORDERS = 4
    ABANDONED = 5
    JOINED = 6


class Mode(enum.IntEnum):
    """As in patrol_msgs/RobotState."""

    WAITING = 0
    JOINING = 1
    PATROLLING = 2
    RETURNING = 3
    PAUSED = 4
    STUCK = 5


class Pose(NamedTuple):
    x: float  # m
    y: float  # m
    yaw: float = 0.0  # rad


class Duty(enum.IntEnum):
    """As in patrol_msgs/RobotState."""

    ON_PATROL = 0
    CHARGING = 1
    PARKED = 2
    OFF_SHIFT = 3
    ON_CALL = 4


class ClosedEntry(NamedTuple):
    """A robot was found in a closed corridor."""

    edge: EdgeKey
    number: int  # counts up within a run
    stamp: float


class MissedVisit(NamedTuple):
    """A robot arrived, but its task there failed."""

    waypoint: str
    reason: str
    number: int  # counts up within a run
    stamp: float  # of the arrival


@dataclass(frozen=True, kw_only=True)
class Battery:
    """A robot's charge at `stamp`. A time that is not yet measured is infinite."""

    level: float  # 0..1
    stamp: float = 0.0
    charger: str = ""  # the waypoint that it is on its way to or docked at; empty on patrol
    is_charging: bool = False
    time_left: float = math.inf  # s until it must leave for a charger by itself
    run_time: float = math.inf  # s of patrol that a full charge gives
    charge_time: float = math.inf  # s on the dock that such a charge takes


@dataclass(frozen=True, kw_only=True)
class RobotReport:
    """One executor's whole state; patrol_msgs/RobotState explains each field."""

    robot: str
    stamp: float = 0.0
    run_id: str = ""
    sequence: int = 0
    event: Event = Event.HEARTBEAT
    mode: Mode = Mode.WAITING
    detail: str = ""
    origin: State | None = None
    destination: State | None = None
    travel_time: float = 0.0  # s
    patrol_id: str = ""
    site_revision: int = 0
    plan_id: int = 0
    pending_plan_id: int = 0
    settled: bool = False
    avoided: frozenset[EdgeKey] = frozenset()
    pose: Pose | None = None
    duty: Duty = Duty.ON_PATROL
    battery: Battery | None = None
    visit_distance: float = DEFAULT_VISIT_DISTANCE  # m
    time_lost: float = 0.0  # s
    patrolled_for: float = 0.0  # s
    closed_entries: tuple[ClosedEntry, ...] = ()
    missed_visits: tuple[MissedVisit, ...] = ()
    unconfirmed_closures: Mapping[EdgeKey, int] = field(default_factory=dict, hash=False)
    place: str = ""
    finished_calls: tuple[str, ...] = ()

    @property
    def is_giving_way(self) -> bool:
        """To another robot, during a move that it means to go on with."""
        return self.detail.startswith(GIVING_WAY)

    @property
    def is_resting(self) -> bool:
        """By an order for the whole fleet, or on its way to or from that."""
        return self.duty in (Duty.PARKED, Duty.OFF_SHIFT)

    @property
    def is_patrolling(self) -> bool:
        """Whether the robot follows its strategy, and nothing holds it back."""
        return self.mode is Mode.PATROLLING and self.event is not Event.ABANDONED

    @property
    def move(self) -> Move | None:
        return Move(self.origin, self.destination) if self.origin and self.destination else None


@dataclass(frozen=True, kw_only=True)
class AgendaRecord:
    """patrol_msgs/Agenda explains each field."""

    patrol_id: str
    site_revision: int
    stamp: float = 0.0
    closed: frozenset[EdgeKey] = frozenset()  # by operators
    opened: Mapping[EdgeKey, int] = field(default_factory=dict)  # the revision, by edge
    obstructed: frozenset[EdgeKey] = frozenset()
    pending: tuple[PendingUpdate, ...] = ()  # soonest first
    orders: tuple[Order, ...] = ()


@dataclass(frozen=True, kw_only=True)
class HoleRecord:
    """patrol_msgs/HoleEstimate explains each field."""

    stamp: float
    patrol_id: str
    site_revision: int
    plan_id: int
    kappa: float
    hole: float
    peak_exposure: float
    floor: float
    old_exposure: float
    new_exposure: float
    worst_attack: Attack
    is_upper_bound: bool
    basis: str
    theorem_bound: float | None
    theorem_failure: str
    expected_switch_time: float  # s
    missing_robots: tuple[str, ...]

    def describe(self) -> str:
        bound = "at most " if self.is_upper_bound else ""
        return (
            f"hole {bound}{self.hole:.1f}, peak exposure {bound}{self.peak_exposure:.1f} "
            f"at {self.worst_attack.target} ({self.basis})"
        )


# What the nodes publish, and what is read from a bag besides. Updates come from outside.
Record = (
    SiteRevision
    | AgendaRecord
    | PlanRecord
    | PlannerHeartbeat
    | RobotReport
    | HoleRecord
    | Incident
)
