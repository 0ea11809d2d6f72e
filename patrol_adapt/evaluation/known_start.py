"""The chance of a miss from one known arrival on, where other figures take the worst move."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.assessment import numbering_for
from patrol_adapt.evaluation.moves import Indices, Reals
from patrol_adapt.evaluation.phase_chains import PhaseChains
from patrol_adapt.model.history import Phase
from patrol_adapt.model.strategy import State

_SWEEPS_KEPT = 20_000


class KnownStart:
    """For a robot that arrives in the first phase, in a state of the strategy `running` then."""

    def __init__(self, phases: Sequence[Phase]) -> None:
        """The phases' own times are not used. Their sites have the same targets."""
        self._numbering = numbering = numbering_for({"": phases})
        first = phases[0]
        running = first.running or first.strategy
        assert running is not None
        start = numbering.mask(running.home if first.settled else numbering.states)
        self._chains = PhaseChains(numbering, phases, start)
        reached = {numbering.states[number].waypoint for number in self._chains.states.tolist()}
        self._is_reached = np.array([t.is_seen_from(reached) for t in first.site.declared_targets])
        self._sweep = lru_cache(maxsize=_SWEEPS_KEPT)(self._sweep_anew)

    def misses(
        self,
        state: State,
        came_from: str,
        changes: Sequence[float],
        seconds_left: Reals,
        targets: Indices,
    ) -> Reals:
        """For these targets, by their place in the site's. The arrival itself is a visit.

        `changes` has the seconds from the arrival to each later phase, and `seconds_left` those to
        the end of the attack on each target.
        """
        numbering, misses = self._numbering, np.ones(len(targets))
        counts = self._is_reached[targets] & (seconds_left >= 0)
        if counts.any():
            # The arrival is the attack's first tick.
            last_ticks = np.minimum(seconds_left[counts] // numbering.tick + 1, numbering.horizon)
            lanes = zip(targets[counts].tolist(), last_ticks.astype(int).tolist(), strict=True)
            ticks = (min(math.ceil(s / numbering.tick), numbering.horizon) + 1 for s in changes)
            number = numbering.arrival(state, came_from)
            misses[counts] = self._sweep(number, tuple(ticks), tuple(lanes))
        return misses

    def _sweep_anew(
        self, number: int, changes: tuple[int, ...], lanes: tuple[tuple[int, int], ...]
    ) -> Reals:
        regimes, views = self._chains.regimes, self._numbering.views
        chances, _ = _kernels.worst_misses(
            [regime.chain for regime in regimes],
            [regime.moves.chances for regime in regimes],
            np.flatnonzero(self._chains.states == number)[:1],  # the first layer is `running`
            [1],
            np.repeat(np.array(changes, dtype=np.intp), 2).reshape(1, -1, 2),
            [_kernels.Target(views[k], ticks, 1.0) for k, ticks in lanes],
            self._numbering.isa,
            1,
        )
        return np.asarray(chances[0])
