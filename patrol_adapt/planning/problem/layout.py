"""The states and moves that the optimiser chooses chances for."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from itertools import count, islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

from patrol_adapt.evaluation.moves import Mask, Moves
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import State
from patrol_adapt.planning.problem.corridors import Rows

Chances = NDArray[np.float32]  # by move


class Layout:
    """Every move of the rows, even with a chance of 0. A row without any chance starts evenly."""

    def __init__(self, site: Site, rows: Rows) -> None:
        if (size := sum(map(len, rows.values()))) > limits.MAX_MOVES:
            raise InputError(f"{size} moves is past the limit of {limits.MAX_MOVES}")
        self.site = site
        self.states = sorted(rows, key=lambda state: (site.index[state.waypoint], state.memory))
        self.number = {state: number for number, state in enumerate(self.states)}
        self.moves = self.numbered(rows)
        self.start = self.normalised(self.moves.chances)

    def normalised(self, weights: ArrayLike) -> Chances:
        origins, given = self.moves.origins, np.asarray(weights)
        even = np.where(np.bincount(origins, given)[origins] > 0, given, 1.0)
        return np.asarray(even / np.bincount(origins, even)[origins], dtype=np.float32)

    def on(self, site: Site) -> "Layout":
        """The same moves, where the costs or the times are others."""
        layout = copy(self)
        layout.site = site
        return layout

    def numbered(self, rows: Rows) -> Moves:
        """Sorted, so that the kernels find the states that share their destinations."""
        number = self.number
        moves = Moves.listed(
            (number[origin], number[to], 1, chance)
            for origin, row in rows.items()
            for to, chance in row.items()
        )
        return moves[np.lexsort((moves.destinations, moves.origins))]

    def rows(self, chances: Chances, starts: Mask | None = None) -> Rows:
        """The rows in use after `starts`, or else those of the closed classes."""
        moves = replace(self.moves, chances=chances.astype(float))[chances > 0]
        if starts is None:
            starts = np.asarray(np.any(moves.closed_classes(len(self.states)), axis=0))
        moves = moves.leaving(moves.reachable(starts))
        exact = moves.chances / np.bincount(moves.origins, moves.chances)[moves.origins]
        rows: dict[State, dict[State, float]] = {}
        for origin, to, chance in zip(
            moves.origins, moves.destinations, exact.tolist(), strict=True
        ):
            rows.setdefault(self.states[origin], {})[self.states[to]] = chance
        return rows


def with_likely_moves(site: Site, rows: Rows, like: Iterable[Rows] = ()) -> Rows:
    """Along every edge, but only into the states that the rows, or those `like` them, enter by it.

    An element mostly stands for where the robot came from, so this leaves a half to a third of
    all moves.
    """
    known = [rows, *like]
    entered, at = entries(*known), _states_at(site, known, 1)
    ways = {key: entered.get(key) or at[key[1]] for key in site.open_ticks}
    return _with_ways(site, rows, at, ways)


def with_every_move(site: Site, rows: Rows, elements: int = 1) -> Rows:
    """With at least so many elements at each waypoint."""
    at = _states_at(site, [rows], elements)
    return _with_ways(site, rows, at, {key: at[key[1]] for key in site.open_ticks})


def entries(*known: Rows) -> dict[EdgeKey, list[State]]:
    """The states that each edge leads into, with the most used first."""
    flows: defaultdict[EdgeKey, defaultdict[State, float]] = defaultdict(lambda: defaultdict(float))
    for rows in known:
        for origin, row in rows.items():
            for to, chance in row.items():
                flows[origin.waypoint, to.waypoint][to] += chance
    return {key: sorted(into, key=into.__getitem__, reverse=True) for key, into in flows.items()}


def _states_at(site: Site, known: Iterable[Rows], elements: int) -> dict[str, list[State]]:
    used = {state for rows in known for origin, row in rows.items() for state in (origin, *row)}
    at: dict[str, list[State]] = {name: [] for name in site.index}
    for state in sorted(used):
        at.get(state.waypoint, []).append(state)
    for name, states in at.items():
        free = (State(name, element) for element in count() if (name, element) not in used)
        states += islice(free, max(0, elements - len(states)))
    return at


def _with_ways(
    site: Site, rows: Rows, at: dict[str, list[State]], ways: dict[EdgeKey, list[State]]
) -> Rows:
    """A state without a row copies one at its waypoint, if there is any."""
    wider = {}
    for name, states in at.items():
        possible = {to: 0.0 for onward in site.exits[name] for to in ways[name, onward]}
        given = [rows[state] for state in states if rows.get(state)] or [{}]
        for state in states:
            row = rows.get(state) or given[state.memory % len(given)]
            wider[state] = possible | {to: chance for to, chance in row.items() if to in possible}
    return wider
