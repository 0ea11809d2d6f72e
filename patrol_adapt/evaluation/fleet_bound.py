"""A bound for independent robots: at each moment, the product of each one's worst miss.

Matching the moments matters when a target passes from one robot to another. Each of the two is sure
to miss some attacks on it, but not the same ones.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from patrol_adapt.evaluation.misses import CrossingMisses, Effort, Misses
from patrol_adapt.evaluation.moves import Indices, Reals
from patrol_adapt.evaluation.phase_chains import PhaseChains
from patrol_adapt.evaluation.pruning import Stakes, prune

_MOST_MOMENTS = 4096

Tables = tuple[PhaseChains, Sequence[CrossingMisses], Misses]  # one robot's; the last is lasting


class FleetBound:
    """Moments run from an attack time before the first change until after the last."""

    def __init__(self, robots: Sequence[Tables], costs: Reals) -> None:
        self._robots, self._costs = robots, costs
        self._numbering = numbering = robots[0][0].numbering
        changes = [phase.start for chains, _, _ in robots for phase in chains.phases[1:]] or [0.0]
        self._first = min(changes) - (numbering.horizon + 2) * numbering.tick
        ticks = (max(changes) - self._first) / numbering.tick + numbering.horizon + 4
        self._step = numbering.tick * math.ceil(ticks / _MOST_MOMENTS)  # s
        self._count = math.ceil(ticks * numbering.tick / self._step)

    def worst_misses(self) -> Reals:
        """By robot, moment and target."""
        return np.array([self._envelope(robot) for robot in self._robots])

    def tighten(self, effort: Effort) -> None:
        """Narrows the misses that could decide the highest steal."""
        worst, has_narrowed = self.worst_misses(), True
        while has_narrowed:
            has_narrowed = False
            for index, (chains, crossing, lasting) in enumerate(self._robots):
                left = self._costs * np.delete(worst, index, axis=0).prod(axis=0)
                left = _highest_within(left[::-1], self._reach(chains))[::-1]
                faced = [
                    Stakes(each, left[self._moments(chains, each.misses)]) for each in crossing
                ]
                known = float((left[self._began(chains, lasting) :] * lasting.chances).max())
                if prune(faced, known, effort, self._numbering.threads):
                    worst[index], has_narrowed = self._envelope(self._robots[index]), True

    def _envelope(self, robot: Tables) -> Reals:
        """An attack that begins during a move is caught as often as one begun with it, or more."""
        chains, crossing, lasting = robot
        begun = np.zeros((self._count, len(self._costs)))
        for misses in (each.misses for each in crossing):
            moments = self._moments(chains, misses)
            np.maximum.at(begun, moments, misses.chances)
            # The longest lead stands for all earlier starts in its phase.
            earlier = begun[self._began(chains, misses) : moments[-1]]
            np.maximum(earlier, misses.chances[-1], out=earlier)
        later = begun[self._began(chains, lasting) :]
        np.maximum(later, lasting.chances, out=later)
        earliness = math.ceil(max(phase.earliness for phase in chains.phases) / self._step)
        begun = _highest_within(begun[::-1], earliness + 1)[::-1]
        return _highest_within(begun, self._reach(chains))

    def _moments(self, chains: PhaseChains, misses: Misses) -> Indices:
        starts = chains.phases[misses.phase + 1].start - misses.leads * self._numbering.tick
        return np.asarray(np.maximum((starts - self._first) // self._step, 0).astype(np.intp))

    def _began(self, chains: PhaseChains, misses: Misses) -> int:
        start = chains.phases[misses.phase].start
        return int((start - self._first) // self._step) if misses.phase else 0

    def _reach(self, chains: PhaseChains) -> int:
        """The moments that one move can touch."""
        longest = max(int(regime.moves.ticks.max()) for regime in chains.regimes)
        ticks = min(longest, self._numbering.horizon + 1) + 1
        return math.ceil(ticks * self._numbering.tick / self._step) + 1


def _highest_within(values: Reals, rows: int) -> Reals:
    """Of each row and those before it, so many in all."""
    return np.asarray(
        maximum_filter1d(values, rows, axis=0, mode="nearest", origin=(rows - 1) // 2)
    )
