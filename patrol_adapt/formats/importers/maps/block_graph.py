"""Searches on a grid's passable cells, with open floor merged into squares to keep them small."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_matrix

Cell = tuple[int, int]  # row, column

_MOST_LARGE_BLOCKS = 100_000


class BlockGraph:
    """Each block is a square of passable cells, and is joined to the blocks that it touches."""

    def __init__(self, passable: NDArray[np.bool_]) -> None:
        self._block_of, corners, sides = _blocks(passable)
        self._areas = sides**2
        self._centres = corners + (sides[:, None] - 1) / 2
        first, second = _touching(self._block_of, corners, sides)
        lengths = np.hypot(*(self._centres[first] - self._centres[second]).T)
        one_way = csr_matrix((lengths, (first, second)), shape=(len(sides) + 1,) * 2)
        self._lengths = one_way + one_way.T
        _, self._regions = csgraph.connected_components(self._lengths, connection="strong")

    def piece_areas(self) -> NDArray[np.float64]:
        """In cells, by the pieces' numbers."""
        return np.asarray(np.bincount(self._regions[:-1], self._areas), dtype=np.float64)

    def way(self, start: Cell, end: Cell) -> NDArray[np.float64]:
        """Rows and columns along a short way between two cells that are joined."""
        first, block = self._block_of[start], self._block_of[end]
        reach, lengths = math.dist(start, end) + 1, None
        while lengths is None or math.isinf(lengths[block]):  # most ways need only a local search
            reach *= 2
            lengths, previous = csgraph.dijkstra(
                self._lengths, indices=first, limit=reach, return_predecessors=True
            )
        backwards = [block]
        while backwards[-1] != first:
            backwards.append(previous[backwards[-1]])
        return np.vstack([start, self._centres[backwards[::-1]], end])

    def piece_at(self, cell: Cell) -> int:
        """Passable cells that are joined have the same number."""
        return int(self._regions[self._block_of[cell]])

    def piece(self, number: int) -> NDArray[np.bool_]:
        """Its cells, with some rows and columns to spare."""
        return np.asarray((self._regions == number)[self._block_of])


def _blocks(
    passable: NDArray[np.bool_],
) -> tuple[NDArray[np.int32], NDArray[np.intp], NDArray[np.intp]]:
    """Each cell's block or -1, and each block's first cell and side. Larger blocks come first."""
    side = 1
    while np.count_nonzero(passable) > _MOST_LARGE_BLOCKS * side**2:
        side *= 2
    # The padding is at least one cell, so that index -1 is as empty as the one past the end.
    left = np.pad(passable, [(0, side - cells % side) for cells in passable.shape])
    block_of = np.full(left.shape, -1, dtype=np.int32)
    corners, sides, count = [], [], 0
    while side:
        shape = left.shape[0] // side, side, left.shape[1] // side, side
        rows, columns = np.nonzero(np.all(left.reshape(shape).all(axis=1), axis=2))
        numbers = np.arange(count, count + len(rows), dtype=np.int32)
        block_of.reshape(shape)[rows, :, columns, :] = numbers[:, None, None]
        left.reshape(shape)[rows, :, columns, :] = False
        corners.append(np.stack([rows, columns], axis=1) * side)
        sides.append(np.full(len(rows), side))
        side, count = side // 2, count + len(rows)
    return block_of, np.concatenate(corners), np.concatenate(sides)


def _touching(
    block_of: NDArray[np.int32], corners: NDArray[np.intp], sides: NDArray[np.intp]
) -> NDArray[np.int32]:
    """Two rows of blocks. A larger block covers a whole side, so eight probes find all those."""
    own, found = np.arange(len(sides)), []
    for down in (-1, 0, sides):
        for across in (-1, 0, sides):
            other = block_of[corners[:, 0] + down, corners[:, 1] + across]
            found.append((own * len(sides) + other)[(other >= 0) & (other < own)])
    codes = np.sort(np.concatenate(found))
    codes = codes[np.diff(codes, prepend=-1) > 0]
    return np.array(np.divmod(codes, max(len(sides), 1)), dtype=np.int32)
