"""The states and moves that the optimiser chooses chances for."""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.drives import Arrivals
from patrol_adapt.evaluation.moves import Mask, Moves, Reals
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.memory import coarsest_factor, move_count

Chances = NDArray[np.float32]  # by move
Allows = Callable[[Sequence[State], Moves], Mask]  # chooses among the moves between these states

_CELLS_AT_ONCE = 8_000_000  # half a gigabyte


class Spell(NamedTuple):
    """What a robot did for a time before the strategy that is being optimised."""

    moves: Moves
    site: Site
    ended: int = 0  # ticks before that strategy takes over


class Layout:
    """Every move along the edges of a strongly connected site. Its highest cost counts as 1."""

    def __init__(
        self,
        site: Site,
        memory: Mapping[str, int],
        *,
        exact_ticks: bool = False,
        allows: Allows | None = None,
    ) -> None:
        """Unless `exact_ticks`, a factor that all travel times share is divided out."""
        self.site, self.memory = site, memory
        count = move_count(site, memory)
        if count > limits.MAX_MOVES:
            raise InputError(
                f"{count} moves is past the limit of {limits.MAX_MOVES}; use less memory"
            )
        self.states = [State(name, k) for name in site.index for k in range(memory[name])]
        self.number = {state: number for number, state in enumerate(self.states)}
        self.waypoints = [site.index[state.waypoint] for state in self.states]
        unit = 1 if exact_ticks or not site.has_fixed_times else math.gcd(*site.open_ticks.values())
        moves = _every_move(site, memory, unit)
        self.moves = moves[allows(self.states, moves)] if allows else moves
        deadlines = {target: site.attack_ticks(target) // unit for target in site.targets}
        self._deadlines = sorted(deadlines.items(), key=lambda item: item[1])
        self.horizon = max(deadlines.values())
        self._factor = self._scale = 1.0  # as asked of `coarsened`, and what that did to all times
        self.targets = self._targets()

        # What the kernels sweep. With fixed times, that is the moves between the states.
        self._arrivals = Arrivals([site], self.states)
        self._places = np.take(self.waypoints, self._arrivals.states)
        self._drives = None if site.has_fixed_times else self._arrivals.drives(site, self.moves)
        self._swept = self._drives.moves if self._drives else self.moves
        self.chain = self._swept.chain(len(self._places), self.horizon, self._places)

        # Each move's place in a matrix with a row per state, padded to the widest.
        origins = self.moves.origins
        columns = np.arange(len(origins)) - np.searchsorted(origins, origins)
        self.width = int(columns.max()) + 1
        self.slots = origins * self.width + columns

    def objective(
        self,
        threads: int,
        past: _kernels.Past | None = None,
        margins: Reals | None = None,
        *,
        is_lone_trial: bool = False,
    ) -> _kernels.Objective:
        """A lone trial's targets are shared among the threads, so its rounding depends on them."""
        tables = _CELLS_AT_ONCE // (len(self._places) * (self.horizon + 1))  # one for each thread
        threads = min(threads, tables)
        blocks = threads if is_lone_trial else 1
        margins = None if margins is None else margins[self._arrivals.states]
        return self._by_move(
            _kernels.Objective(self.chain, self.targets, past, margins, "", threads, blocks)
        )

    def _by_move(self, objective: _kernels.Objective) -> _kernels.Objective:
        if self._drives:
            objective.draw_from(len(self.moves), self._drives.sources, self._drives.shares)
        return objective

    @property
    def coarsest_factor(self) -> float:
        return coarsest_factor(float(self.moves.ticks.mean()), self.horizon)

    @property
    def is_coarse(self) -> bool:
        return self._factor > 1

    def coarsened(self, factor: float) -> "Layout":
        """The same moves on ticks `factor` times as long, for estimates that are that much quicker.

        The attacks stretch with the bias that rounding leaves.
        """
        coarse, places, moves = copy(self), self._places, self._swept
        coarse._factor = factor
        rounded = coarse._rounded(moves)
        # Each edge counts once for each of its times, however many moves it has.
        edges = places[moves.origins] * len(places) + places[moves.destinations]
        _, firsts = np.unique(edges * (moves.ticks.max() + 1) + moves.ticks, return_index=True)
        shares = self._drives.shares[firsts] if self._drives else np.ones(len(firsts))
        coarse._scale = float(rounded.ticks[firsts] @ shares / (moves.ticks[firsts] @ shares))
        coarse.horizon = int(self.horizon * coarse._scale)
        coarse.chain = rounded.chain(len(places), coarse.horizon, places)
        coarse.targets = coarse._targets()
        return coarse

    def _rounded(self, moves: Moves) -> Moves:
        """The two ways along a corridor round in opposite directions, so a return errs little."""
        is_up = self._places[moves.origins] < self._places[moves.destinations]
        ticks = np.maximum(1, moves.ticks / self._factor + np.where(is_up, 0.25, 0.75))
        return replace(moves, ticks=ticks.astype(np.intp))

    def _targets(self) -> list[_kernels.Target]:
        index, highest, scale = self.site.index, self.site.highest_cost or 1, self._scale
        return [
            _kernels.Target(index[t.name], int(ticks * scale), t.detection, t.cost / highest)
            for t, ticks in self._deadlines
        ]

    def past(self, old: Moves, old_site: Site | None = None) -> _kernels.Past:
        """The moves of a closed class, as what the robot did before a change.

        `old_site` gives their delays and turn time, if those differ from this layout's.
        """
        return self.pasts([[Spell(old, old_site or self.site)]])

    def pasts(self, timelines: Sequence[Sequence[Spell]]) -> _kernels.Past:
        """The same for each sequence that the robot may have gone through, oldest spell first."""
        spells: list[tuple[Moves, int]] = []
        for timeline in timelines:
            entered, first = np.array([], dtype=np.intp), len(spells)
            for (moves, site, _), ended in zip(timeline, self.ends(timeline), strict=True):
                is_fixed = site.has_fixed_times and not self._drives
                driven = moves if is_fixed else self._arrivals.drives(site, moves).moves
                entered = np.union1d(entered, driven.destinations)
                rounded = self._rounded(driven[np.isin(driven.origins, entered)])
                spells.insert(first, (rounded, ended))
        entries = np.unique(np.concatenate([[m.origins, m.destinations] for m, _ in spells], 1))
        past = None
        for driven, ended in spells:
            old = driven.renumbered(np.searchsorted(entries, np.arange(len(self._places))))
            chain = old.chain(len(entries), self.horizon, self._places[entries])
            states, ticks = np.unique(np.stack([old.destinations, old.ticks]), axis=1)
            if past:
                past.add_spell(chain, old.chances, states, ticks, ended)
            past = past or _kernels.Past(chain, old.chances, states, ticks, entries)
        assert past
        return past

    def ends(self, timeline: Sequence[Spell]) -> list[int]:
        """Each spell's `ended` in this layout's ticks. A spell lasts at least one."""
        ends = [0]
        for spell in timeline[-2::-1]:
            ends.insert(0, max(round(spell.ended * self._scale), ends[0] + 1))
        return ends

    def numbered(self, rows: Rows, site: Site) -> Moves:
        """The moves of `rows` between this layout's states, on the open edges of `site`."""
        return Moves.merged(
            [
                Moves.listed(
                    (
                        self.number[origin],
                        self.number[to],
                        site.open_ticks[origin.waypoint, to.waypoint],
                        p,
                    )
                    for origin, row in rows.items()
                    for to, p in row.items()
                    if origin in self.number
                    and to in self.number
                    and site.is_open(origin.waypoint, to.waypoint)
                )
            ]
        )

    def chances(self, rows: Rows) -> Chances:
        """As much of `rows` as fits. A state without a row copies one at its waypoint, if any."""
        folded: dict[State, dict[State, float]] = {}
        for origin, row in sorted(rows.items(), key=lambda item: -item[0].memory):
            if origin.waypoint in self.memory:
                fitting = folded[self._folded(origin)] = {}
                for to, chance in row.items():
                    if self.site.is_open(origin.waypoint, to.waypoint):
                        near = self._folded(to)
                        fitting[near] = fitting.get(near, 0.0) + chance
        known: dict[str, list[Mapping[State, float]]] = {name: [] for name in self.site.index}
        for state, fitting in folded.items():
            known[state.waypoint] += [fitting] if fitting else []
        filled = {
            state: folded.get(state) or others[state.memory % len(others)]
            for state in self.states
            if (others := known[state.waypoint])
        }
        given, count = self.numbered(filled, self.site), len(self.states)
        chances = np.asarray(given.matrix(count)[self.moves.origins, self.moves.destinations])[0]
        totals = np.bincount(self.moves.origins, chances)[self.moves.origins]
        evenly = 1 / np.bincount(self.moves.origins)[self.moves.origins]
        return np.where(totals > 0, chances / np.maximum(totals, 1e-300), evenly).astype(np.float32)

    def _folded(self, state: State) -> State:
        elements = self.memory[state.waypoint]
        return state if state.memory < elements else State(state.waypoint, state.memory % elements)

    def rows(self, chances: Chances, starts: Mask | None = None) -> Rows:
        """The rows in use after `starts`, or else those of the closed classes."""
        moves = Moves(
            self.moves.origins, self.moves.destinations, self.moves.ticks, chances.astype(float)
        )
        moves = moves[chances > 0]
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


def _every_move(site: Site, memory: Mapping[str, int], unit: int) -> Moves:
    """Sorted by origin, with times in multiples of `unit` ticks."""
    sizes = np.array([memory[name] for name in site.index])
    firsts = np.cumsum(sizes) - sizes
    edges = [(site.index[a], site.index[b], ticks) for (a, b), ticks in site.open_ticks.items()]
    origins, ends, ticks = np.array(edges, dtype=np.intp).reshape(-1, 3).T
    counts = sizes[origins] * sizes[ends]
    edge = np.repeat(np.arange(len(edges)), counts)
    left, entered = np.divmod(
        np.arange(len(edge)) - (counts.cumsum() - counts)[edge], sizes[ends][edge]
    )
    pairs = firsts[origins][edge] + left, firsts[ends][edge] + entered
    return Moves.merged([Moves(*pairs, ticks[edge] // unit, np.zeros(len(edge)))])


def entering_as_in(rows: Rows) -> Allows:
    """Only into states that the rows enter by the same edge, if they use that edge at all.

    An element mostly stands for where the robot came from, so this keeps the likely moves and
    leaves a half to a third of them.
    """
    entries = {(origin.waypoint, to) for origin, row in rows.items() for to in row}

    def allows(states: Sequence[State], moves: Moves) -> Mask:
        number = {state: index for index, state in enumerate(states)}
        names, places = np.unique([state.waypoint for state in states], return_inverse=True)
        place = dict(zip(names.tolist(), range(len(names)), strict=True))
        used = [
            place[name] * len(states) + number[to]
            for name, to in entries
            if name in place and to in number
        ]
        is_used = np.isin(places[moves.origins] * len(states) + moves.destinations, used)
        edges = places[moves.origins] * len(names) + places[moves.destinations]
        return np.asarray(is_used | ~np.isin(edges, edges[is_used]))

    return allows
