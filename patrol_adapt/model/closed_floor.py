"""The floor that closures forbid: what lies nearer to a closed edge than to any open way."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

CELL = 0.1  # m
CORRIDOR_RADIUS = 1.5  # m to either side of an edge's path
OPEN_MARGIN = 0.4  # m from an open way; a robot there may be at a waypoint
_TIE = 1e-6  # m

Path = Sequence[tuple[float, float]]
Points = NDArray[np.float64]


class ClosedFloor:
    """`ways` are paths that count as open besides, such as a robot's way out."""

    def __init__(
        self,
        closed: Iterable[Path],
        opened: Iterable[Path],
        reach: float = CORRIDOR_RADIUS,
        margin: float = OPEN_MARGIN,
    ) -> None:
        self.closed_legs, self._open = legs_of(closed), legs_of(opened)
        self._reach, self._margin = reach, margin

    def is_crossed(self, path: Path, ways: Iterable[Path] = (), depth: float = 0.0) -> bool:
        legs = (np.linspace(*leg, math.ceil(math.dist(*leg) / CELL) + 1) for leg in pairwise(path))
        return bool(self.forbids(np.concatenate([*legs]), ways, depth).any())

    def forbids(self, points: Points, ways: Iterable[Path], depth: float) -> NDArray[np.bool_]:
        """Whether each point lies `depth` metres or more inside."""
        to_closed = self._nearest(points, self.closed_legs, depth)
        if not (is_near := to_closed <= self._reach).any():
            return is_near
        to_open = self._nearest(points, np.concatenate([self._open, legs_of(ways)]), depth)
        return np.asarray(is_near & (to_open > np.maximum(self._margin, to_closed + _TIE) + depth))

    def _nearest(self, points: Points, legs: Points, depth: float) -> Points:
        """Exact wherever it matters: legs far from all the points are left out."""
        around = self._reach + self._margin + abs(depth)
        low = points.min(axis=0, initial=math.inf) - around
        high = points.max(axis=0, initial=-math.inf) + around
        near = np.all((legs.max(axis=1) >= low) & (legs.min(axis=1) <= high), axis=1)
        return np.asarray(distances(points, legs[near]).min(axis=1, initial=math.inf))


def legs_of(paths: Iterable[Path]) -> Points:
    """Indexed by leg, end and coordinate."""
    legs = [leg for path in paths for leg in pairwise(path)]
    return np.array(legs, dtype=float).reshape(-1, 2, 2)


def distances(points: Points, legs: Points) -> Points:
    """A row for each point, and a column for each leg."""
    along, offsets = legs[:, 1] - legs[:, 0], points[:, None] - legs[:, 0]
    shares = (offsets * along).sum(axis=2) / np.maximum((along * along).sum(axis=1), _TIE)
    return np.asarray(np.linalg.norm(offsets - shares.clip(0, 1)[..., None] * along, axis=2))
