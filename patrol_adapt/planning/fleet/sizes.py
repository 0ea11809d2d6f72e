"""Protection against the size of the fleet, with and without the time on the chargers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from patrol_adapt.evaluation.meetings import meetings_per_hour
from patrol_adapt.evaluation.protection_bound import protection_bound
from patrol_adapt.evaluation.reports import Evaluation
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.errors import require_positive
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Cycle:
    """Seconds that a robot patrols on one charge, and seconds that it is then away."""

    patrol_time: float
    charge_time: float

    def __post_init__(self) -> None:
        require_positive(self.patrol_time, "the patrol time")
        require_positive(self.charge_time, "the charge time")

    def on_patrol(self, robots: int) -> dict[int, float]:
        """The share of time with each number on patrol, most first, if turns are evenly spread."""
        mean = robots * self.patrol_time / (self.patrol_time + self.charge_time)
        fewest = math.floor(mean + _ROUNDING)
        shares = {fewest + 1: mean - fewest, fewest: 1 - max(mean - fewest, 0.0)}
        return {count: share for count, share in shares.items() if share > _ROUNDING}


class Level(NamedTuple):
    on_patrol: int  # robots
    share: float  # of the time
    protection: float


@dataclass(frozen=True)
class FleetSize:
    robots: int
    fleet: Fleet
    evaluation: Evaluation
    bound: float | None  # on the protection of any patrol
    meetings: float  # per hour
    levels: Sequence[Level] = ()  # with a charge cycle; the most robots first

    @property
    def while_charging(self) -> float | None:
        """The protection that an intruder meets who waits for the worst part of the cycle."""
        return min((level.protection for level in self.levels), default=None)

    @property
    def chargers(self) -> int:
        """The most robots that are away at once."""
        return max((self.robots - level.on_patrol for level in self.levels), default=0)


def sizes_to_plan(sizes: Sequence[int], cycle: Cycle | None) -> list[int]:
    """With a cycle, also the smaller fleets that are left while some robots charge."""
    left = {count for size in sizes for count in cycle.on_patrol(size)} if cycle else set()
    return sorted({*sizes, *left} - {0})


def compare_sizes(
    site: Site, sizes: Sequence[int], cycle: Cycle | None, plan: Callable[[int], Fleet]
) -> list[FleetSize]:
    """`plan` is called once for each of `sizes_to_plan`."""
    fleets = {size: plan(size) for size in sizes_to_plan(sizes, cycle)}
    evaluations = {size: evaluate(site, fleet) for size, fleet in fleets.items()}
    protections = {0: 0.0} | {size: each.protection for size, each in evaluations.items()}
    return [
        FleetSize(
            size,
            fleets[size],
            evaluations[size],
            protection_bound(site, size),
            meetings_per_hour(site, fleets[size]),
            [Level(n, share, protections[n]) for n, share in cycle.on_patrol(size).items()]
            if cycle
            else (),
        )
        for size in sizes
    ]
