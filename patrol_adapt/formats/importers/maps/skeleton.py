"""The middle lines of a floor's corridors and rooms, on a grid of coarse cells."""

import math
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import TypeVar

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage.morphology import skeletonize

from patrol_adapt.formats.importers.maps.block_graph import Cell

Mask = NDArray[np.bool_]
Chain = list[Cell]
Place = TypeVar("Place")

_SMALL_OBSTACLE = 2.5  # m² that it bars to the robot's centre; a desk is driven round, with no loop
_NICHE = 1.2  # m; floor that reaches no further from a line needs no line of its own
_DOORWAY = 0.4  # m by which a room is wider to each side than the ways into it


class Skeleton:
    """`lines` joins neighbouring cells. Small obstacles count as floor, so a line may cross one."""

    def __init__(self, floor: Mask, size: float) -> None:
        """`floor` is one connected piece, and `size` is the metres of a cell."""
        holes, _ = ndimage.label(~np.pad(floor, 1))
        is_small = np.bincount(holes.ravel()) * size**2 < _SMALL_OBSTACLE
        is_small[holes[0, 0]] = False
        filled = floor | is_small[holes][1:-1, 1:-1]
        self.size, self.width = size, distances_to_edge(filled, size)  # m to each side
        self.lines = _linked(skeletonize(filled))
        self._drop_niches()
        self._shorten_dead_ends()

    def rooms(self) -> set[Cell]:
        """The middle of each dead end, and of each room that lines pass through or meet in."""
        doors = {cell: 0.0 for cell, degree in self.lines.degree if degree > 2}
        for chain in self._chains():
            for fork in {chain[0], chain[-1]} & doors.keys():
                doors[fork] = max(doors[fork], self._widths(chain).min())
        rooms = {fork for fork, door in doors.items() if self.width[fork] > door + 2 * _DOORWAY}
        ends = {cell for cell, degree in self.lines.degree if degree < 2}
        return rooms.union(ends, *map(self._rooms_along, self._chains()))

    def _rooms_along(self, chain: Chain) -> list[Cell]:
        widths = self._widths(chain)
        before, after = np.minimum.accumulate(widths), np.minimum.accumulate(widths[::-1])[::-1]
        prominence = widths - np.maximum(before, after)
        if prominence[best := int(prominence.argmax())] < _DOORWAY:
            return []
        return [
            chain[best],
            *self._rooms_along(chain[: best + 1]),
            *self._rooms_along(chain[best:]),
        ]

    def _chains(self) -> Iterator[Chain]:
        return chains(self.lines)

    def _widths(self, chain: Chain) -> NDArray[np.float32]:
        rows, columns = np.transpose(chain)
        return np.asarray(self.width[rows, columns])

    def _reach(self, chain: Chain) -> float:
        """Metres by which the floor along a chain extends beyond that around its first cell."""
        widths, offsets = self._widths(chain), np.subtract(chain, chain[0])
        return float((np.hypot(*offsets.T) * self.size + widths).max() - widths[0])

    def _dead_ends(self) -> Iterator[Chain]:
        """Each runs towards its end."""
        for chain in list(self._chains()):
            for way in chain, chain[::-1]:
                if way[-1] in self.lines and self.lines.degree[way[-1]] == 1:
                    yield way

    def _drop_niches(self) -> None:
        def is_niche(chain: Chain) -> bool:
            return self.lines.degree[chain[0]] > 2 and self._reach(chain) < _NICHE

        while niches := list(filter(is_niche, self._dead_ends())):
            self.lines.remove_nodes_from(cell for chain in niches for cell in chain[1:])

    def _shorten_dead_ends(self) -> None:
        """To the widest place from which the rest is a mere niche."""
        for way in self._dead_ends():
            way = [cell for cell in way if cell in self.lines]
            first = len(way) - 1
            while first > 1 and self._reach(way[first - 1 :]) < _NICHE:
                first -= 1
            self.lines.remove_nodes_from(way[first + int(self._widths(way[first:]).argmax()) + 1 :])


def chains(lines: nx.Graph, marked: Collection[Place] = ()) -> Iterator[list[Place]]:
    """The ways from each end, fork or marked place of a graph to the next."""
    stops = {place for place, degree in lines.degree if degree != 2 or place in marked}
    stops, used = stops or set(sorted(lines)[:1]), set()  # a ring needs one too
    for start in sorted(stops):
        for step in lines[start]:
            if (start, step) not in used:
                chain = [start, step]
                while chain[-1] not in stops:
                    chain.append(next(each for each in lines[chain[-1]] if each != chain[-2]))
                used.add((chain[-1], chain[-2]))
                yield chain


def distances_to_edge(floor: Mask, size: float) -> NDArray[np.float32]:
    distances = ndimage.distance_transform_edt(np.pad(floor, 1))[1:-1, 1:-1]
    return np.asarray(distances * size, dtype=np.float32)


def chain_length(chain: Chain) -> float:
    """In cells."""
    return sum(math.dist(*step) for step in pairwise(chain))


def _linked(lines: Mask) -> nx.Graph:
    """A diagonal step counts only where no two straight ones do, which would make a fork of it."""
    cells = {(row, column) for row, column in np.argwhere(lines).tolist()}
    graph: nx.Graph = nx.Graph()
    graph.add_nodes_from(sorted(cells))
    for row, column in graph:
        for down, across in (0, 1), (1, 0), (1, 1), (1, -1):
            corners = {(row + down, column), (row, column + across)} if down and across else set()
            if (other := (row + down, column + across)) in cells and not corners & cells:
                graph.add_edge((row, column), other)
    return graph
