"""The place to patrol: waypoints, directed edges and targets, in metres and seconds."""

import difflib
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from patrol_adapt.model import limits, ticks
from patrol_adapt.model.closed_floor import CORRIDOR_RADIUS, OPEN_MARGIN, ClosedFloor
from patrol_adapt.model.delays import Delays, Outcome, outcomes, require_delays
from patrol_adapt.model.errors import (
    InputError,
    require_chance,
    require_finite,
    require_non_negative,
    require_positive,
)
from patrol_adapt.model.targets import Target, View, check_sight

Point = tuple[float, float]
EdgeKey = tuple[str, str]  # origin, destination

DEFAULT_FRAME = "map"
DEFAULT_SPEED = 0.5  # m/s

_SERVICE_NAME = re.compile(r"(?!.*__)[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)


def path_length(points: Sequence[Point]) -> float:
    return sum(math.dist(start, end) for start, end in pairwise(points))


def turns_back(key: EdgeKey, came_from: str | None) -> bool:
    """Whether the edge leads back to the waypoint before. Waiting in between changes nothing."""
    return key[1] == came_from != key[0]


@dataclass(frozen=True)
class Waypoint:
    """A place the robot stops at or passes. One with an attack time is a target."""

    name: str
    x: float
    y: float
    cost: float = 0.0
    attack_time: float | None = None  # s
    detection: float = 1.0  # chance that one visit detects an attack
    dwell: float = 0.0  # s the robot stays before it leaves
    source_id: str = ""  # its id in the file it was imported from
    yaw: float | None = None  # rad from the x axis, anticlockwise: the way to face here
    charger: bool = False
    task: str = ""  # a service that the robot calls here; a visit counts only if it succeeds
    parking: bool = False  # a robot may wait here off duty
    seen_from: tuple[View, ...] = ()  # other waypoints, if it is a target
    visit_every: float | None = None  # s

    def __post_init__(self) -> None:
        if not self.name:
            raise InputError("a waypoint has an empty name")
        place = f"waypoint {self.name!r}"
        require_finite(self.x, f"{place}: x")
        require_finite(self.y, f"{place}: y")
        require_finite(self.yaw or 0.0, f"{place}: yaw")
        require_non_negative(self.cost, f"{place}: cost")
        require_non_negative(self.dwell, f"{place}: dwell")
        require_chance(self.detection, f"{place}: detection")
        if self.task and not self.dwell:
            raise InputError(f"{place} has a task, but no dwell to do it in")
        if self.task and not _SERVICE_NAME.fullmatch(self.task):
            raise InputError(
                f"{place}: the task {self.task!r} is not the relative name of a ROS service, "
                "such as take_photo"
            )
        check_sight(self.views, self.visit_every, place)
        if self.attack_time is not None:
            require_positive(self.attack_time, f"{place}: attack_time")
        elif self.cost > 0:
            raise InputError(f"{place} has a cost but no attack_time")

    @property
    def is_target(self) -> bool:
        return self.attack_time is not None

    @property
    def position(self) -> Point:
        return self.x, self.y

    @property
    def views(self) -> tuple[View, ...]:
        return View(self.name, self.detection), *self.seen_from


@dataclass(frozen=True)
class Edge:
    """One direction of a corridor. A closed edge keeps its time for when it opens again."""

    origin: str
    destination: str
    time: float  # s from leaving to arriving, turns included and the origin's dwell excluded
    via: tuple[Point, ...] = ()  # corners between the two waypoints, in driving order
    closed: bool = False
    source_id: str = ""
    delays: Delays | None = None  # None for the site's

    def __post_init__(self) -> None:
        require_positive(self.time, f"{self}: time")
        if self.delays:
            require_delays(self.delays, f"{self}: delays")
        for corner in self.via:
            for coordinate in corner:
                require_finite(coordinate, f"{self}: a corner's coordinate")

    def __str__(self) -> str:
        return f"edge {self.origin!r} -> {self.destination!r}"

    @property
    def key(self) -> EdgeKey:
        return self.origin, self.destination


@dataclass(frozen=True)
class Site:
    """A consistent site. Closures may have split it or left dead ends."""

    name: str
    waypoints: tuple[Waypoint, ...]
    edges: tuple[Edge, ...]
    tick: float = 1.0  # s
    frame: str = DEFAULT_FRAME
    speed: float = DEFAULT_SPEED  # m/s, for edges given without a time
    is_tick_chosen: bool = field(default=False, compare=False)  # its file gave no tick
    delays: Delays = ()  # for edges without their own
    turn_time: float = 0.0  # s more for a move back to the waypoint that the robot came from
    other_targets: tuple[Target, ...] = ()  # that robots look at, and never drive to
    visit_every: float | None = None  # s, for targets without their own

    def __post_init__(self) -> None:
        require_positive(self.tick, "tick")
        require_positive(self.speed, "speed")
        require_non_negative(self.turn_time, "turn_time")
        require_delays(self.delays, "delays")
        check_sight((), self.visit_every, "the site")
        if not self.declared_targets:
            raise InputError("the site has no targets; give a waypoint a cost and an attack_time")
        self._check_size()
        self._check_names()
        self._check_targets()

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Of numbers alone, whose hashes are the same in every process."""
        edges = tuple((edge.time, edge.closed) for edge in self.edges)
        return hash((edges, tuple(target.cost for target in self.declared_targets)))

    def _check_size(self) -> None:
        for count, limit, what in (
            (len(self.waypoints), limits.MAX_WAYPOINTS, "waypoints"),
            (len(self.declared_targets), 2 * limits.MAX_WAYPOINTS, "targets"),
            (len(self.edges), limits.MAX_EDGES, "edges"),
        ):
            if count > limit:
                raise InputError(f"{count} {what} is past the limit of {limit}; split the site")
        attack_ticks = min(self.longest_attack_time / self.tick, self.most_attack_ticks)
        if attack_ticks > limits.MAX_ATTACK_TICKS:
            raise InputError(
                f"an attack of {self.longest_attack_time:g} s is more than "
                f"{limits.MAX_ATTACK_TICKS} ticks of {self.tick:g} s; raise `tick`"
            )

    def _check_names(self) -> None:
        for name, count in Counter(waypoint.name for waypoint in self.waypoints).items():
            if count > 1:
                raise InputError(f"waypoint {name!r} is listed {count} times")
        for edge in self.edges:
            for name in edge.key:
                if name not in self.index:
                    raise InputError(f"{edge}: {self._unknown(name)}")
        for key, count in Counter(edge.key for edge in self.edges).items():
            if count > 1:
                raise InputError(f"{self.edge_by_key[key]} is listed {count} times")

    def _check_targets(self) -> None:
        for target in self.other_targets:
            target.check()
        for name, count in Counter(target.name for target in self.declared_targets).items():
            if count > 1:
                raise InputError(f"target {name!r} is listed {count} times")
        seen = [(each.name, each.seen_from) for each in self.waypoints if each.seen_from]
        for name, views in (*seen, *((each.name, each.views) for each in self.other_targets)):
            for waypoint, _ in views:
                if waypoint not in self.index:
                    raise InputError(f"{name!r}: seen_from has an {self._unknown(waypoint)}")

    def _unknown(self, name: str) -> str:
        similar = difflib.get_close_matches(name, {*self.index, *self.target_index}, n=1)
        return f"unknown waypoint {name!r}" + (f"; did you mean {similar[0]!r}?" if similar else "")

    @cached_property
    def index(self) -> Mapping[str, int]:
        """Each waypoint's position in `waypoints`."""
        return {waypoint.name: number for number, waypoint in enumerate(self.waypoints)}

    @cached_property
    def edge_by_key(self) -> Mapping[EdgeKey, Edge]:
        return {edge.key: edge for edge in self.edges}

    @cached_property
    def open_ticks(self) -> Mapping[EdgeKey, int]:
        """Ticks from one arrival to the next, dwell included, for every open edge, when on time."""
        return {
            edge.key: ticks.travel_ticks(self.seconds_between_arrivals(edge.key), self.tick)
            for edge in self.edges
            if not edge.closed
        }

    @cached_property
    def longest_ticks(self) -> Mapping[EdgeKey, int]:
        """As `open_ticks`, with each edge at its longest delay, but without turning back."""
        if self.has_fixed_times:
            return self.open_ticks
        return {key: self.outcomes(key)[-1].ticks for key in self.open_ticks}

    @cached_property
    def has_fixed_times(self) -> bool:
        """Whether every drive along an edge takes the same time."""
        return not (self.turn_time or any(map(self.delays_of, self.edges)))

    def delays_of(self, edge: Edge) -> Delays:
        """Its own, or else the site's."""
        return self.delays if edge.delays is None else edge.delays

    def outcomes(self, key: EdgeKey, came_from: str | None = None) -> tuple[Outcome, ...]:
        """The ticks from one arrival to the next, quickest first, for an open or a closed edge."""
        edge = self.edge_by_key[key]
        rest = self.waypoint(edge.origin).dwell + self.turn_time * turns_back(key, came_from)
        return outcomes(edge.time, self.delays_of(edge), rest, self.tick)

    def without_stops(self) -> "Site":
        """With no dwell, and so no task, for a site whose edges' times are to hold those."""
        waypoints = (replace(each, dwell=0.0, task="") for each in self.waypoints)
        return replace(self, waypoints=tuple(waypoints))

    @cached_property
    def exits(self) -> Mapping[str, Sequence[str]]:
        """Where each waypoint's open edges lead."""
        exits: dict[str, list[str]] = {name: [] for name in self.index}
        for origin, destination in self.open_ticks:
            exits[origin].append(destination)
        return exits

    @cached_property
    def declared_targets(self) -> tuple[Target, ...]:
        """The waypoints with an attack time, then the others. Each has all its views."""
        return *(_as_target(each) for each in self.waypoints if each.is_target), *self.other_targets

    @cached_property
    def targets(self) -> tuple[Target, ...]:
        """As declared, but for views across a closed corridor, which may be a shut door."""
        return self._with_open_views(self.declared_targets)

    @cached_property
    def demands(self) -> Mapping[str, Target]:
        """By name, what must be visited. Each is an attack of `visit_every` that any view stops."""
        others = (_as_target(w) for w in self.waypoints if w.visit_every and not w.is_target)
        return {
            each.name: Target(
                each.name,
                *each.position,
                cost=1.0,
                attack_time=seconds,
                views=tuple(map(View, each.lookouts)),
                is_demand=True,
            )
            for each in (*self.targets, *self._with_open_views(tuple(others)))
            if (seconds := each.visit_every or self.visit_every)
        }

    def _with_open_views(self, targets: tuple[Target, ...]) -> tuple[Target, ...]:
        def is_afar(target: Target, view: View) -> bool:
            return self.waypoint(view.waypoint).position != target.position

        if len(self.open_ticks) == len(self.edges) or not any(
            is_afar(target, view) for target in targets for view in target.views
        ):
            return targets
        floor = self.closed_floor()

        def is_open(target: Target, view: View) -> bool:
            line = self.waypoint(view.waypoint).position, target.position
            return not (is_afar(target, view) and floor.is_crossed(line))

        return tuple(replace(t, views=tuple(v for v in t.views if is_open(t, v))) for t in targets)

    def closed_floor(
        self, reach: float = CORRIDOR_RADIUS, margin: float = OPEN_MARGIN
    ) -> ClosedFloor:
        closed = [self.path(edge) for edge in self.edges if edge.closed]
        places = ((waypoint.position,) * 2 for waypoint in self.waypoints)
        paths = (self.path(edge) for edge in self.edges if not edge.closed)
        return ClosedFloor(closed, (*places, *paths) if closed else (), reach, margin)

    @cached_property
    def target_index(self) -> Mapping[str, int]:
        """Each target's position in `targets`."""
        return {target.name: number for number, target in enumerate(self.declared_targets)}

    def target(self, name: str) -> Target:
        if name in self.index and name not in self.target_index:
            raise InputError(f"waypoint {name!r} is not a target: it has no attack_time")
        if name not in self.target_index:
            raise InputError(self._unknown(name))
        return self.targets[self.target_index[name]]

    @cached_property
    def positions(self) -> Mapping[str, Point]:
        """Of the waypoints and the other targets."""
        others = {target.name: target.position for target in self.other_targets}
        return {waypoint.name: waypoint.position for waypoint in self.waypoints} | others

    @cached_property
    def lookouts(self) -> frozenset[str]:
        """The waypoints that see a target, or something that must be visited."""
        wanted = *self.declared_targets, *self.demands.values()
        return frozenset(view.waypoint for target in wanted for view in target.views)

    def seen_from(self, waypoints: Collection[str]) -> frozenset[str]:
        """The names of the targets that any of these waypoints sees."""
        return frozenset(t.name for t in self.targets if t.is_seen_from(waypoints))

    def with_costs(self, costs: Mapping[str, float]) -> "Site":
        """For targets of the site. The others keep theirs."""
        waypoints = (
            replace(w, cost=costs[w.name]) if w.is_target and w.name in costs else w
            for w in self.waypoints
        )
        others = (
            replace(t, cost=costs[t.name]) if t.name in costs else t for t in self.other_targets
        )
        return replace(self, waypoints=tuple(waypoints), other_targets=tuple(others))

    def with_targets(self, targets: Iterable[Target], **changes: Any) -> "Site":
        """For planning: with these targets alone, no demands, and any other changes of fields."""
        waypoints = tuple(map(_as_plain, changes.pop("waypoints", self.waypoints)))
        names = {waypoint.name for waypoint in waypoints}
        others = (
            target
            if target.visit_every is None and names.issuperset(target.lookouts)
            else replace(
                target,
                views=tuple(v for v in target.views if v.waypoint in names),
                visit_every=None,
            )
            for target in targets
        )
        return replace(
            self, waypoints=waypoints, other_targets=tuple(others), visit_every=None, **changes
        )

    @cached_property
    def highest_cost(self) -> float:
        return max((t.cost for t in self.declared_targets if not t.is_demand), default=0.0)

    @cached_property
    def longest_move_time(self) -> float:
        """Seconds, with delays and turning back."""
        return max(self.longest_ticks.values(), default=0) * self.tick + self.turn_time

    @property
    def has_chargers(self) -> bool:
        return any(waypoint.charger for waypoint in self.waypoints)

    @property
    def longest_attack_time(self) -> float:
        return max(target.attack_time for target in self.declared_targets)

    @cached_property
    def most_attack_ticks(self) -> int:
        """The ticks that a very long attack counts as."""
        shortest = min(target.attack_time for target in self.declared_targets)
        return ticks.most_attack_ticks(shortest, self.tick, len(self.waypoints))

    def seconds_between_arrivals(self, key: EdgeKey) -> float:
        """An edge's time with its origin's dwell, before any rounding."""
        return self.edge_by_key[key].time + self.waypoint(key[0]).dwell

    def waypoint(self, name: str) -> Waypoint:
        if name not in self.index:
            raise InputError(self._unknown(name))
        return self.waypoints[self.index[name]]

    def is_open(self, origin: str, destination: str) -> bool:
        return (origin, destination) in self.open_ticks

    def attack_ticks(self, target: Target | Waypoint) -> int:
        return min(ticks.attack_ticks(target.attack_time or 0.0, self.tick), self.most_attack_ticks)

    def path(self, edge: Edge) -> tuple[Point, ...]:
        """The points to drive through, both ends included."""
        ends = self.waypoint(edge.origin), self.waypoint(edge.destination)
        return ends[0].position, *edge.via, ends[1].position


def _as_target(waypoint: Waypoint) -> Target:
    values = waypoint.cost, waypoint.attack_time or 0.0, waypoint.views, waypoint.visit_every
    return Target(waypoint.name, waypoint.x, waypoint.y, *values)


def _as_plain(waypoint: Waypoint) -> Waypoint:
    if not (waypoint.is_target or waypoint.seen_from or waypoint.visit_every):
        return waypoint
    return replace(waypoint, cost=0.0, attack_time=None, seen_from=(), visit_every=None)
