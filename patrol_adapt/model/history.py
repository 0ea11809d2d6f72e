"""What a robot was told, and when."""

from dataclasses import dataclass

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State, Strategy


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
