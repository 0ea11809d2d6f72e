"""What an intruder is after, and the waypoints from which a robot sees it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from patrol_adapt.model.errors import (
    InputError,
    require_chance,
    require_finite,
    require_non_negative,
    require_positive,
)

MISSED_VISITS = 0.01  # the chance of no visit in time that `visit_every` allows


class View(NamedTuple):
    waypoint: str
    detection: float = 1.0  # chance that one arrival there detects an attack


@dataclass(frozen=True)
class Target:
    """A waypoint with a cost is one whose first view is from itself."""

    name: str
    x: float
    y: float
    cost: float
    attack_time: float  # s
    views: tuple[View, ...] = ()
    visit_every: float | None = None  # s
    is_demand: bool = False  # it stands for a visit that must happen, and its cost is a weight

    @property
    def position(self) -> tuple[float, float]:
        return self.x, self.y

    @property
    def lookouts(self) -> list[str]:
        return [view.waypoint for view in self.views]

    @property
    def detection(self) -> float:
        """Of its best view."""
        return max((view.detection for view in self.views), default=0.0)

    def is_seen_from(self, waypoints: Collection[str]) -> bool:
        return any(view.waypoint in waypoints for view in self.views)

    def check(self) -> None:
        place = f"target {self.name!r}"
        if not self.name:
            raise InputError("a target has an empty name")
        require_finite(self.x + self.y, f"{place}: x and y")
        require_non_negative(self.cost, f"{place}: cost")
        require_positive(self.attack_time, f"{place}: attack_time")
        check_sight(self.views, self.visit_every, place)


def check_sight(views: Collection[View], visit_every: float | None, place: str) -> None:
    for waypoint, detection in views:
        require_chance(detection, f"{place}: the detection from {waypoint!r}")
    if len(dict(views)) < len(views):
        raise InputError(f"{place} is seen from one waypoint twice")
    if visit_every is not None:
        require_positive(visit_every, f"{place}: visit_every")


def shared_views(versions: Iterable[Target]) -> tuple[View, ...]:
    """Those that every version of a target has, each at its least detection."""
    first, *others = (dict(target.views) for target in versions)
    kept = (name for name in first if all(name in other for other in others))
    return tuple(View(name, min(each[name] for each in (first, *others))) for name in kept)
