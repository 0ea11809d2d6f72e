"""A robot's phases as one chain of moves per phase, over shared states.

A robot with a pending coin is in a state of the strategy it still runs. So each strategy gets its
own copy of the states, a layer, and the coin is a move from one layer to another.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.moves import NEVER, Mask, Moves, Reals
from patrol_adapt.evaluation.numbering import Numbering
from patrol_adapt.model.history import MadeMove, Phase
from patrol_adapt.model.strategy import Move, State, Strategy

_TIE = 0.25  # s; a move that began so near a change may have been drawn before it or after


@dataclass(frozen=True)
class Regime:
    """What can happen in one phase."""

    moves: Moves
    chain: _kernels.Chain
    openings: Moves  # those the robot can really make, and so an attack can begin on
    has_switched: Mask  # by opening: it is a move of the newest strategy
    made: Sequence[tuple[int, float]] | None = None  # the openings that were made, and when


class PhaseChains:
    """An unbroken spell on patrol, which begins in the numbered states `start`."""

    def __init__(self, numbering: Numbering, phases: Sequence[Phase], start: Mask) -> None:
        self.numbering = numbering
        self.phases = phases
        self._layers: list[Strategy] = []
        for strategy in (phases[0].running, *(phase.strategy for phase in phases)):
            if strategy is not None and strategy not in self._layers:
                self._layers.append(strategy)

        # Earlier attacks need rows for all that was possible then, even if it did not happen.
        possible = seen = self._in_layer(0, start)
        order = np.array([], dtype=np.intp)
        steps, openings = [], []
        for index, phase in enumerate(phases):
            if index > 0:
                seen = self._narrowed(seen, phase)
            moves = self._moves(phase, possible)
            possible, seen = moves.reachable(possible), moves.reachable(seen)
            order = np.concatenate([order, np.setdiff1d(np.flatnonzero(possible), order)])
            steps.append((moves.leaving(possible), len(order)))
            openings.append(moves.leaving(seen))

        self._newest, size = self._layer(phases[-1]), len(numbering.states)
        # Without a coin, all copies of a state act alike, and so are swept as one.
        keys = order % size if all(phase.kappa == 1 for phase in phases) else order
        _, firsts, copy_of = np.unique(keys, return_index=True, return_inverse=True)
        kept = order[np.sort(firsts)]
        numbers = np.zeros(len(possible), dtype=np.intp)
        numbers[order] = np.argsort(np.argsort(firsts))[copy_of]
        self.states = kept % size
        self._waiting = (kept // size != self._newest) & (keys is order)

        is_kept, self.regimes = np.isin(np.arange(len(possible)), kept), list[Regime]()
        hindsight = self._in_hindsight(openings)
        for phase, (moves, count), made in zip(phases, steps, hindsight, strict=True):
            moves = moves.leaving(is_kept).renumbered(numbers)
            places = numbering.places(phase.site)[self.states[: np.count_nonzero(firsts < count)]]
            chain = moves.chain(len(kept), numbering.horizon, places)
            made = made[np.argsort(numbers[made.origins], kind="stable")]
            has_switched = made.destinations // size == self._newest
            self.regimes.append(Regime(moves, chain, made.renumbered(numbers), has_switched))

    def after_losing(self, seconds: float) -> "PhaseChains":
        """An attack in which the robot loses time is missed no more often than a shorter one."""
        late = copy(self)
        late.numbering = self.numbering.shortened(seconds)
        return late

    def only_on(self, made: Sequence[MadeMove], ahead: State | None) -> "PhaseChains":
        """Attacks begin on the moves that were made, and on those that can follow the state ahead.

        It stays as it is if the phases cannot explain one of the moves.
        """
        starts = [phase.start for phase in self.phases[1:]]
        seen: list[list[tuple[int, float]]] = [[] for _ in self.regimes]
        openings = [self._openings_by_move(number) for number in range(len(self.regimes))]
        for move, start, seconds, _ in made:
            first, last = (bisect_right(starts, start + margin) for margin in (-_TIE, _TIE))
            found = [(n, k) for n in range(first, last + 1) for k in openings[n].get(move, ())]
            if not found:
                return self
            ticks = [self.regimes[number].openings.ticks[opening] for number, opening in found]
            longest = max(min(ticks), round(seconds / self.numbering.tick))
            for (number, opening), its in zip(found, ticks, strict=True):
                seen[number] += [(opening, start)] if its <= longest else []
        *earlier, last_regime = self.regimes
        is_ahead = np.array([self.numbering.states[state] == ahead for state in self.states])
        if ahead and not is_ahead.any():
            return self
        kept = last_regime.moves.reachable(is_ahead)[last_regime.openings.origins]
        kept[[opening for opening, _ in seen[-1]]] = True
        kept[0] |= not kept.any()  # a sweep needs one
        known = copy(self)
        known.regimes = [
            *(replace(regime, made=own) for regime, own in zip(earlier, seen, strict=False)),
            replace(
                last_regime,
                openings=last_regime.openings[kept],
                has_switched=last_regime.has_switched[kept],
            ),
        ]
        return known

    def _openings_by_move(self, regime: int) -> Mapping[Move, Sequence[int]]:
        found = defaultdict(list)
        for opening in range(len(self.regimes[regime].openings)):
            found[self.move(regime, opening)].append(opening)
        return found

    def move(self, regime: int, opening: int) -> Move:
        """The move that an opening's index stands for."""
        openings = self.regimes[regime].openings
        ends = self.states[[openings.origins[opening], openings.destinations[opening]]]
        return Move(*(self.numbering.states[state] for state in ends))

    def drive_time(self, regime: int, opening: int) -> float | None:
        """An opening's seconds, unless every drive along its edge takes the same."""
        if self.phases[regime].site.has_fixed_times:
            return None
        return float(self.regimes[regime].openings.ticks[opening]) * self.numbering.tick

    def has_switched(self, regime: int, opening: int) -> bool:
        """Whether an opening is already a move of the newest strategy."""
        return bool(self.regimes[regime].has_switched[opening])

    def stranded(self) -> list[str]:
        """Waypoints from which the robot cannot get into the last strategy's closed class."""
        strategy, moves = self._layers[self._newest], self.regimes[-1].openings
        home = self.numbering.mask(strategy.home)
        safe = moves.reversed().reachable(home[self.states] & ~self._waiting)
        states = self.states[moves.origins[~safe[moves.origins]]]
        return sorted({self.numbering.states[state].waypoint for state in states})

    def expected_switch_time(self) -> float:
        """Seconds from the last change until the coin falls, from the worst move under way."""
        if len(self.regimes) < 2:
            return 0.0
        count, moves = len(self.states), self.regimes[-1].moves
        waits = moves[self._waiting[moves.destinations]].mean_ticks(count)
        under_way = self.regimes[-2].openings[~self.regimes[-2].has_switched]
        under_way = under_way[under_way.ticks < NEVER]
        ticks = np.max(under_way.ticks + waits[under_way.destinations], initial=0)
        return float(ticks) * self.numbering.tick

    def _layer(self, phase: Phase) -> int:
        assert phase.strategy is not None
        return self._layers.index(phase.strategy)

    def _in_layer(self, layer: int, states: Mask) -> Mask:
        layered = np.zeros((len(self._layers), len(states)), dtype=bool)
        layered[layer] = states
        return layered.ravel()

    def _narrowed(self, seen: Mask, phase: Phase) -> Mask:
        if phase.running is None or phase.running not in self._layers:
            return seen
        states = np.ones(len(self.numbering.states), dtype=bool)
        if phase.state in self.numbering.number and phase.state:
            states = self.numbering.mask([phase.state])
        elif phase.settled:
            states = self.numbering.mask(phase.running.home)
        narrowed = seen & self._in_layer(self._layers.index(phase.running), states)
        return narrowed if narrowed.any() else seen

    def _in_hindsight(self, openings: Sequence[Moves]) -> list[Moves]:
        """By phase. The robot has made no move that cannot lead to where it was seen later."""
        made = [openings[-1]]
        fits = np.ones(len(self._layers) * len(self.numbering.states), dtype=bool)
        for moves, following in zip(openings[-2::-1], self.phases[:0:-1], strict=True):
            fits = moves.reversed().reachable(
                self._narrowed(fits, replace(following, settled=False))
            )
            is_possible = fits[moves.destinations]
            made.insert(0, moves[is_possible] if is_possible.any() else moves)
        return made

    def _moves(self, phase: Phase, possible: Mask) -> Moves:
        newest = self._layer(phase)
        new, _ = self.numbering.rows(phase.site, self._layers[newest])
        parts = [self._between(newest, newest, new, np.ones(len(self.numbering.states)))]
        for layer, occupied in enumerate(possible.reshape(len(self._layers), -1)):
            if layer == newest or not occupied.any():
                continue
            switching = np.ones(len(occupied))
            if phase.kappa < 1:
                old, has_move_left = self.numbering.rows(phase.site, self._layers[layer])
                switching[has_move_left] = phase.kappa
                parts.append(self._between(layer, layer, old, 1 - switching))
            parts.append(self._between(layer, newest, new, switching))
        return Moves.merged(parts)

    def _between(self, origin: int, destination: int, moves: Moves, shares: Reals) -> Moves:
        size = len(self.numbering.states)
        moves = moves.leaving(shares > 0)
        ends = moves.origins + origin * size, moves.destinations + destination * size
        return Moves(*ends, moves.ticks, moves.chances * shares[moves.origins])
