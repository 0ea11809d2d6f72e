"""What the executor needs from a robot: driving to one point at a time."""

import enum
from typing import NamedTuple, Protocol, runtime_checkable

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.records import Pose


class Goal(NamedTuple):
    """A point to drive to."""

    position: Point
    heading: float  # rad; a driver may ignore it
    frame: str


class Progress(enum.Enum):
    """How far a driver has got with its goal."""

    DRIVING = enum.auto()
    ARRIVED = enum.auto()
    BLOCKED = enum.auto()  # the way is at fault; the driver has stopped and dropped the goal
    NOT_READY = enum.auto()  # the robot is at fault; the driver keeps the goal and tries again


class DriveStatus(NamedTuple):
    """A driver's answer at each step."""

    progress: Progress
    detail: str = ""  # for people


class Driver(Protocol):
    """No call may block, and all come from one thread."""

    @property
    def needs_pose(self) -> bool:
        """Whether it drives straight from `pose`, as opposed to finding its own way."""

    @property
    def pose(self) -> Pose | None:
        """In the site's frame."""

    def go_to(self, goal: Goal) -> None:
        """Replace the goal. No later status may speak of an earlier one."""

    def stop(self) -> None:
        """Halt at once and drop the goal."""

    def update(self, now: float) -> DriveStatus:
        """Called at every step, with seconds that never run back.

        Without a goal it gives DRIVING, or NOT_READY and the reason.
        """


@runtime_checkable
class LocalisedDriver(Protocol):
    """What a driver says whose pose comes from a localiser, and so may jump.

    It then gets no visit from a pose that the robot cannot have driven to.
    """

    pose_can_jump: bool


@runtime_checkable
class TurningDriver(Protocol):
    """What a driver that ignores a goal's heading may offer besides."""

    def face(self, heading: float) -> None:
        """Replace the goal by a turn on the spot, which ends with ARRIVED."""


@runtime_checkable
class PlanningDriver(Protocol):
    """What a driver that plans its own paths may offer besides.

    It then gets each goal before it has reached the last, and must not stop in between.
    """

    def expect(self, seconds: float) -> None:
        """The time that the site allows for the drive which the next goals belong to."""

    def is_on_detour(self) -> bool:
        """Whether the robot follows a roundabout path of the driver's, not someone's hand."""
