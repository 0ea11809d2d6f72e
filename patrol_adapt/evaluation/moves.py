"""Moves between numbered states, as the arrays that the kernels take."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csgraph, csr_matrix, identity, linalg

from patrol_adapt.evaluation import _kernels
from patrol_adapt.model import limits

Indices = NDArray[np.intp]
Reals = NDArray[np.float64]
Mask = NDArray[np.bool_]

NEVER = 2**30  # ticks of a move that does not arrive


@dataclass(frozen=True)
class Moves:
    """Parallel arrays, with an entry for each move."""

    origins: Indices
    destinations: Indices
    ticks: Indices
    chances: Reals

    @staticmethod
    def listed(moves: Iterable[tuple[int, int, int, float]]) -> "Moves":
        """From (origin, destination, ticks, chance) tuples."""
        columns = np.array(list(moves), dtype=float).reshape(-1, 4).T
        origins, destinations, ticks = columns[:3].astype(np.intp)
        return Moves(origins, destinations, ticks, columns[3].copy())

    @staticmethod
    def merged(parts: Sequence["Moves"]) -> "Moves":
        """All the parts' moves, sorted by origin."""
        joined = Moves(
            np.concatenate([part.origins for part in parts]),
            np.concatenate([part.destinations for part in parts]),
            np.concatenate([part.ticks for part in parts]),
            np.concatenate([part.chances for part in parts]),
        )
        return joined[np.argsort(joined.origins, kind="stable")]

    def __len__(self) -> int:
        return len(self.origins)

    def __getitem__(self, chosen: Indices | Mask) -> "Moves":
        columns = self.origins[chosen], self.destinations[chosen], self.ticks[chosen]
        return Moves(*columns, self.chances[chosen])

    def leaving(self, states: Mask) -> "Moves":
        """The moves out of these states."""
        return self[states[self.origins]]

    def renumbered(self, numbers: Indices) -> "Moves":
        """With `numbers[state]` in place of each state, sorted by origin."""
        moves = Moves(numbers[self.origins], numbers[self.destinations], self.ticks, self.chances)
        return Moves.merged([moves])

    def reversed(self) -> "Moves":
        return Moves.merged([Moves(self.destinations, self.origins, self.ticks, self.chances)])

    def reachable(self, starts: Mask) -> Mask:
        """The starts and every state that they lead to."""
        count = len(starts)
        chain = _kernels.Chain(
            count, 0, np.zeros(count), self.origins, self.destinations, self.ticks
        )
        reached = np.zeros(count, dtype=bool)
        reached[chain.reachable(np.flatnonzero(starts))] = True
        return reached

    def matrix(self, states: int) -> csr_matrix:
        """The chances, by origin and destination."""
        return csr_matrix((self.chances, (self.origins, self.destinations)), shape=(states, states))

    def mean_ticks(self, states: int) -> Reals:
        """From each state until none of these moves follows. They must have no closed class."""
        first = np.bincount(self.origins, self.chances * self.ticks, states)
        ticks = linalg.spsolve(identity(states) - self.matrix(states), first) if self else first
        return np.asarray(ticks, dtype=float)

    def closed_classes(self, states: int) -> list[Mask]:
        """The sets of states that these moves keep circling in."""
        _, labels = csgraph.connected_components(self.matrix(states), connection="strong")
        origins, destinations = labels[self.origins], labels[self.destinations]
        closed = np.setdiff1d(origins, origins[origins != destinations])
        return [labels == label for label in closed]

    def chain(self, states: int, horizon: int, waypoints: ArrayLike) -> _kernels.Chain:
        """For a table of so many states and ticks. `waypoints` places the states that move."""
        limits.require_table_fits(states, horizon)
        return _kernels.Chain(
            states, horizon, waypoints, self.origins, self.destinations, self.ticks
        )
