"""Randomised finite-memory strategies."""

import difflib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from patrol_adapt.model import graphs
from patrol_adapt.model.errors import InputError, require_non_negative, require_positive
from patrol_adapt.model.site import EdgeKey, Site

ROW_SUM_TOLERANCE = 1e-6
_ROUNDING = 1e-14  # of a sum of chances
SOLE_ROBOT = "robot"  # the name of a robot that patrols alone, unless the user gives one


class State(NamedTuple):
    """Where a robot is, and the memory element by which it remembers its past."""

    waypoint: str
    memory: int

    def __str__(self) -> str:
        return f"({self.waypoint!r}, {self.memory})"


class Move(NamedTuple):
    """One drive, from a state to the next."""

    origin: State
    destination: State


Row = Mapping[State, float]  # the chance of each next state


@dataclass(frozen=True)
class Timetable:
    """The robot is in `start` at `at` + n × `lap` seconds of the patrol's clock."""

    start: State
    at: float  # s
    lap: float | None = None  # s; None for the sum of the loop's longest times
    slack: float = 0.0  # s that the robot may be late; the figures allow for it
    ease: float | None = None  # the most that an early robot lengthens a move by, as a share of it
    catch_up: float | None = None  # s; a later robot is early for its next lap. None: half a lap

    def __post_init__(self) -> None:
        require_non_negative(self.at, "timetable: at")
        require_non_negative(self.slack, "timetable: slack")
        for name in "lap", "ease", "catch_up":
            if (value := getattr(self, name)) is not None:
                require_positive(value, f"timetable: {name}")
        if self.lap and self.catch_up and self.catch_up >= self.lap:
            raise InputError("timetable: catch_up must be less than the lap")


@dataclass(frozen=True)
class Strategy:
    """A row of chances for each state. Moves of chance 0 are dropped and rows sum to exactly 1."""

    rows: Mapping[State, Row]
    timetable: Timetable | None = None

    def __post_init__(self) -> None:
        if not self.rows:
            raise InputError("the strategy has no moves")
        checked: Mapping[State, Row]
        if _are_exact(self.rows):
            checked = dict(zip(self.rows, map(dict, self.rows.values()), strict=True))
        else:
            checked = {state: _checked_row(state, self.rows) for state in self.rows}
        object.__setattr__(self, "rows", checked)
        if self.timetable and not self.loop:
            raise InputError(
                f"timetable: the strategy's closed class must be one fixed loop through "
                f"{self.timetable.start}"
            )

    def __hash__(self) -> int:
        return hash(self.states)

    def moves(self) -> Iterator[tuple[State, State, float]]:
        for origin, row in self.rows.items():
            for destination, chance in row.items():
                yield origin, destination, chance

    @cached_property
    def states(self) -> tuple[State, ...]:
        """Every state that a move leaves or enters, sorted."""
        return tuple(sorted({*self.rows, *self.entered}))

    @property
    def entered(self) -> set[State]:
        """The states that any move leads to."""
        return {state for row in self.rows.values() for state in row}

    @cached_property
    def edges(self) -> frozenset[EdgeKey]:
        """Those that any move follows."""
        return frozenset((s.waypoint, to.waypoint) for s, row in self.rows.items() for to in row)

    @cached_property
    def closed_classes(self) -> tuple[frozenset[State], ...]:
        """The sets of states that the robot keeps circling in once it has entered them."""
        successors = {state: self.rows.get(state, {}) for state in self.states}
        classes = graphs.closed_components(successors)
        return tuple(frozenset(members) for members in classes if members[0] in self.rows)

    @cached_property
    def home(self) -> frozenset[State]:
        """The states of the closed classes."""
        return frozenset[State]().union(*self.closed_classes)

    @property
    def home_rows(self) -> dict[State, Row]:
        """The rows of those states, sorted."""
        return {state: self.rows[state] for state in sorted(self.home)}

    @cached_property
    def settled(self) -> "Strategy":
        """With those rows alone."""
        return self if len(self.home) == len(self.rows) else replace(self, rows=self.home_rows)

    @cached_property
    def loop(self) -> tuple[State, ...]:
        """The closed class in driving order, from any timetable's start; empty unless fixed."""
        if len(self.closed_classes) != 1 or any(len(self.rows[state]) > 1 for state in self.home):
            return ()
        states = [self.timetable.start if self.timetable else min(self.home)]
        if states[0] not in self.home:
            return ()
        while len(states) < len(self.home):
            states += self.rows[states[-1]]
        return tuple(states)

    @property
    def patrolled(self) -> frozenset[str]:
        """The waypoints that the robot keeps visiting."""
        return frozenset(state.waypoint for state in self.home)

    def check_fits(self, site: Site) -> None:
        """Raise InputError unless every move follows an edge of the site, open or closed."""
        if not self.edges <= site.edge_by_key.keys():
            for origin, destination, _ in self.moves():
                check_move_fits(site, origin, destination)


Fleet = Mapping[str, Strategy]  # by robot name


def settled_fleet(fleet: Fleet) -> Fleet:
    """Each strategy with the rows of its closed classes alone."""
    return {robot: own.settled for robot, own in fleet.items()}


def as_fleet(patrol: Strategy | Fleet) -> Fleet:
    """A lone strategy as a fleet of one."""
    return {SOLE_ROBOT: patrol} if isinstance(patrol, Strategy) else patrol


def check_move_fits(site: Site, origin: State, destination: State) -> None:
    """Raise InputError unless the move follows an edge of the site, open or closed."""
    if (origin.waypoint, destination.waypoint) in site.edge_by_key:
        return
    unknown = [name for name, _ in (origin, destination) if name not in site.index]
    missing = f"waypoint {unknown[0]!r}" if unknown else "such edge"
    similar = difflib.get_close_matches(unknown[0], site.index, n=1) if unknown else []
    guess = f"did you mean {similar[0]!r}, or " if similar else ""
    raise InputError(
        f"move {origin} -> {destination}: site {site.name!r} has no {missing}; "
        f"{guess}is the strategy for another site?"
    )


def _are_exact(rows: Mapping[State, Row]) -> bool:
    """Whether `_checked_row` would change nothing. This takes a third of its time."""
    by_row = [row.values() for row in rows.values()]
    chances = list(chain.from_iterable(by_row))
    return (
        set(map(type, chances)) == {float}
        and 0 < min(chances) <= max(chances) <= 1
        and all(abs(total - 1) < _ROUNDING for total in map(math.fsum, by_row))
        and min(map(attrgetter("memory"), chain(rows, *rows.values()))) >= 0
    )


def _checked_row(state: State, rows: Mapping[State, Row]) -> Row:
    row = rows[state]
    for destination, chance in row.items():
        if not 0 <= chance <= 1 + ROW_SUM_TOLERANCE:
            raise InputError(f"move {state} -> {destination}: p must be in 0..1, not {chance}")
        if min(state.memory, destination.memory) < 0:
            raise InputError(f"move {state} -> {destination}: a memory element is negative")
    total = math.fsum(row.values())
    if abs(total - 1) > ROW_SUM_TOLERANCE:
        raise InputError(f"the moves from {state} sum to {total:.7g}, not 1{_stray_row(rows)}")
    # A row that is right to the last digits is left alone, so that files round-trip exactly.
    scale = 1.0 if math.isclose(total, 1, rel_tol=_ROUNDING) else total
    return {destination: chance / scale for destination, chance in row.items() if chance > 0}


def _stray_row(rows: Mapping[State, Row]) -> str:
    """A mistyped origin splits a row in two, and no move leads to one of the parts."""
    entered = {state for row in rows.values() for state in row}
    for state, row in rows.items():
        if state not in entered and math.fsum(row.values()) < 1 - ROW_SUM_TOLERANCE:
            return f"; no move leads to {state}, so is that mistyped?"
    return ""
