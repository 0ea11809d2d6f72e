"""Changes to a site at set times, and the clock that tells when each is due."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from patrol_adapt.model.changes import (
    CostChange,
    EdgeChange,
    apply_cost_changes,
    apply_edge_changes,
)
from patrol_adapt.model.errors import InputError, require_non_negative
from patrol_adapt.model.orders import FLEET_COMMANDS, CallRequest, Incident
from patrol_adapt.model.site import Site


@dataclass(frozen=True)
class ObstacleChange:
    """An obstacle comes into a simulated corridor, or goes. The planner is not told."""

    origin: str
    destination: str
    is_placed: bool = True

    @property
    def corridor(self) -> frozenset[str]:
        return frozenset((self.origin, self.destination))


@dataclass(frozen=True)
class TimedChange:
    """One update, of edges or of costs, and any obstacles that come or go with it."""

    at: float  # s after the first plan
    edges: tuple[EdgeChange, ...] = ()
    costs: tuple[CostChange, ...] = ()
    note: str = ""  # for people
    obstacles: tuple[ObstacleChange, ...] = ()
    notice: float = 0.0  # s before `at` at which the planner is told
    order: str = ""  # one of FLEET_COMMANDS
    call: CallRequest | None = None
    incident: Incident | None = None

    def __post_init__(self) -> None:
        require_non_negative(self.at, "at")
        require_non_negative(self.notice, "notice")
        if self.notice and not (self.edges or self.costs):
            raise InputError("`notice` needs an update, since the planner is not told of obstacles")
        if self.edges and self.costs:
            raise InputError("costs and edges travel in separate updates; give each its own entry")
        if self.order and self.order not in FLEET_COMMANDS:
            raise InputError(
                f"order must be one of {', '.join(FLEET_COMMANDS)}, not {self.order!r}"
            )
        if not any((self.edges, self.costs, self.obstacles, self.order, self.call, self.incident)):
            raise InputError(
                "nothing changes; give costs, close, open, add or retime, "
                "or else place_obstacle, remove_obstacle, order, dispatch or incident"
            )

    def applied_to(self, site: Site) -> Site:
        for each in self.call, self.incident:
            if each and each.place and each.place not in site.positions:
                site.waypoint(each.place)  # raises, with the nearest name
        return apply_cost_changes(apply_edge_changes(site, self.edges), self.costs)

    def obstacles_after(
        self, before: frozenset[frozenset[str]], site: Site
    ) -> frozenset[frozenset[str]]:
        """The corridors that hold an obstacle. Raises InputError for a change that cannot be."""
        corridors = {frozenset(edge.key) for edge in site.edges}
        for change in self.obstacles:
            ends = f"between {change.origin!r} and {change.destination!r}"
            if change.corridor not in corridors:
                raise InputError(f"there is no edge {ends}")
            if change.is_placed == (change.corridor in before):
                has = "already an" if change.is_placed else "no"
                raise InputError(f"there is {has} obstacle {ends}")
            before ^= {change.corridor}
        return before


class ScriptPlayer:
    """Tells which change of a script is due, as ROS time passes."""

    def __init__(self, script: Iterable[TimedChange]) -> None:
        self._waiting = deque(script)
        announced = (change for change in self._waiting if change.notice)
        self._unannounced = sorted(announced, key=lambda change: change.at - change.notice)
        self._elapsed = 0.0
        self._last_seen: float | None = None

    def advance(self, now: float) -> None:
        """The script's time starts at the first call, and stands still over a jump back."""
        if now == 0:  # simulated time before the first clock message
            return
        if self._last_seen is not None:
            self._elapsed += max(0.0, now - self._last_seen)
        self._last_seen = now

    @property
    def due(self) -> TimedChange | None:
        """The next change, from its time until it is marked as sent."""
        started = self._last_seen is not None
        if started and self._waiting and self._waiting[0].at <= self._elapsed:
            return self._waiting[0]
        return None

    def mark_sent(self) -> None:
        """Moves on from the change that is due."""
        self._waiting.popleft()

    @property
    def to_announce(self) -> tuple[TimedChange, float] | None:
        """A change whose notice has begun, and the ROS time at which it takes effect."""
        if self._last_seen is None or not self._unannounced:
            return None
        change = self._unannounced[0]
        left = change.at - self._elapsed
        return (change, self._last_seen + left) if left <= change.notice else None

    def mark_announced(self) -> None:
        """Moves on from the change that is to be announced."""
        del self._unannounced[0]
