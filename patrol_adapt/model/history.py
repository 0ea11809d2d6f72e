"""What a robot was told and when, and what it was seen to do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Move, State, Strategy


@dataclass(frozen=True)
class Phase:
    """A stretch of time in which a robot's site and newest strategy stay the same.

    The first phase of a history counts as having lasted for ever, whatever its start.
    """

    start: float  # s
    site: Site
    strategy: Strategy | None  # None while the robot is not on patrol
    kappa: float = 1.0  # chance of switching to `strategy` at each arrival
    # What was seen as the phase began. Leaving these out is safe, but can only raise the figures.
    running: Strategy | None = None  # the strategy in use: `strategy` or an earlier phase's
    settled: bool = False  # the robot was in that strategy's closed class
    state: State | None = None  # of that strategy, in which it was to draw its next move
    earliness: float = 0.0  # s by which the phase may have begun before `start`


class Visit(NamedTuple):
    """One that no draw led to. It meets every attack that is under way between its two times."""

    waypoint: str
    arrived: float  # s; at the latest
    left: float  # s; at the earliest


class MadeMove(NamedTuple):
    move: Move
    start: float  # s
    seconds: float  # that the site foresaw for it, at most
    lost: float  # s beyond those


class Place(NamedTuple):
    """Where a robot next draws a move."""

    state: State
    came_from: str | None
    earliest: float  # s; it arrives between these two times
    latest: float
    last_start: float | None  # s; when the move to there began


@dataclass(frozen=True, kw_only=True)
class Trail:
    """What a robot was seen to do while the attacks in question lasted. Times are the phases'."""

    now: float
    clock: float = 0.0  # s of the patrol's clock at time 0
    first_start: float = -math.inf  # attacks that began earlier are not in question
    lost: float = 0.0  # s by which it has fallen behind what the site foresees
    made: Sequence[MadeMove] | None = None  # None leaves open which they were
    visits: Sequence[Visit] = ()
    place: Place | None = None  # None while it is off patrol
