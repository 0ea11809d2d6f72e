"""Covers cells of a grid with few rectangles. Points are (row, column), and whole at a centre."""

from collections import deque
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import ConvexHull

Cells = NDArray[np.bool_]
Points = NDArray[np.float64]
Block = tuple[slice, slice]

_ALL_AROUND = np.ones((3, 3), bool)
_ROUNDING = 1e-6  # cells
# A rectangle is fitted to the middles of the cells and then widened, so that it can follow the
# line behind a staircase of cells. A middle has some size, as a hull needs an area.
_MIDDLE = 0.01
_WIDENING = 0.5 - _MIDDLE
_OUTWARDS = np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)])  # from each of a block's corners
_LONGEST_BUMP = 3  # cells
_SPACING = 0.2  # cells between the points at which a slanted side is checked
_LOOK_AHEAD = 16  # blocks


class Rectangle(NamedTuple):
    """A rectangle that may be turned."""

    centre: Points
    half_size: Points  # along each of `axes`
    axes: Points  # two unit vectors, one in each row

    def holds(self, points: Points, margin: float) -> Cells:
        """Which of the points lie inside, or within the margin along both axes."""
        offsets = np.abs((points - self.centre) @ self.axes.T)
        return np.asarray((offsets < self.half_size + margin).all(axis=-1))


def cover(required: Cells, allowed: Cells) -> list[Rectangle]:
    """Rectangles that hold the required cells and keep to the allowed ones, but for their corners.

    They may overlap, and leave out bumps one cell high. The allowed cells are the required ones
    and some of those beside them, and the grid's outermost cells are not among them.
    """
    bounds = _Bounds(required, allowed)
    labels, _ = ndimage.label(required, _ALL_AROUND)
    rectangles = []
    for number, window in enumerate(ndimage.find_objects(labels), 1):
        shape = _Shape(labels[window] == number, (window[0].start, window[1].start), bounds)
        rectangles += shape.rectangles()
    return rectangles


class _Bounds:
    """How far a rectangle may reach."""

    def __init__(self, required: Cells, allowed: Cells) -> None:
        self._required = np.pad(required, 2)
        self._fence = ndimage.binary_dilation(allowed, _ALL_AROUND) & ~allowed

    def admit(self, rectangle: Rectangle) -> bool:
        if self._crosses_fence(rectangle):
            return False
        is_upright = abs(rectangle.axes[0].prod()) < _ROUNDING
        return is_upright or self._keeps_near(rectangle)

    def _crosses_fence(self, rectangle: Rectangle) -> bool:
        reach = rectangle.half_size @ np.abs(rectangle.axes) + 0.5 - _ROUNDING
        low = np.maximum(np.ceil(rectangle.centre - reach), 0).astype(int)
        high = np.floor(rectangle.centre + reach).astype(int) + 1
        posts = np.argwhere(self._fence[low[0] : high[0], low[1] : high[1]]) + low
        # Half a cell when upright. A slanted side has to cut the corners of a staircase.
        margin = 0.5 / np.abs(rectangle.axes[0]).sum()
        return bool(rectangle.holds(posts, margin - _ROUNDING).any())

    def _keeps_near(self, rectangle: Rectangle) -> bool:
        """Whether its sides stay within one cell of the required ones."""
        corners = rectangle.centre + _OUTWARDS * rectangle.half_size @ rectangle.axes
        sides = zip(corners, np.roll(corners, 1, axis=0), strict=True)
        points = np.concatenate(
            [np.linspace(a, b, int(np.linalg.norm(a - b) / _SPACING) + 2) for a, b in sides]
        )[:, None]
        cells = points.round().astype(int) + np.argwhere(_ALL_AROUND) - 1
        gaps = np.linalg.norm(np.maximum(np.abs(points - cells) - 0.5, 0), axis=-1)
        is_near = self._required[cells[..., 0] + 2, cells[..., 1] + 2] & (gaps <= 1 - _SPACING / 2)
        return bool(is_near.any(axis=1).all())


class _Shape:
    """Connected cells, cut into upright blocks which are then joined where one rectangle fits."""

    def __init__(self, cells: Cells, offset: tuple[int, int], bounds: _Bounds) -> None:
        self._blocks = sorted(_blocks(cells), key=lambda block: -_length(block))
        self._corners = np.array([_corners(block) for block in self._blocks]) + offset
        self._bounds = bounds
        self._owners = np.full(np.add(cells.shape, 2), -1)  # with a rim, for `_neighbours`
        for number, block in enumerate(self._blocks):
            self._owners[1:, 1:][block] = number
        self._is_left = np.ones(len(self._blocks), bool)

    def rectangles(self) -> list[Rectangle]:
        if whole := self._fitted(self._outline(range(len(self._blocks)))):
            return [whole]
        return [self._grown_from(n) for n in range(len(self._blocks)) if self._is_left[n]]

    def _grown_from(self, first: int) -> Rectangle:
        start = self._start(first)
        outline = self._outline(start)
        rectangle = self._fitted(outline) or _tightest_first(outline)[-1]
        waiting, seen, joined = deque(start), set(start), set()
        while waiting:
            number = waiting.popleft()
            corners = self._corners[number]
            wider = _hull(np.concatenate([outline, corners]))
            is_held = rectangle.holds(corners, _ROUNDING - _WIDENING).all()
            if not (fitted := rectangle if is_held else self._fitted(wider)):
                continue
            rectangle, outline = fitted, wider
            joined.add(number)
            waiting += (found := self._free_neighbours(number, seen))
            seen.update(found)
        bumps = {n for n in seen if self._neighbours(n) <= joined and self._is_low(n, rectangle)}
        self._is_left[list(joined | bumps)] = False
        return rectangle

    def _is_low(self, number: int, rectangle: Rectangle) -> bool:
        """Whether the block is short, and sticks out of the rectangle by one cell at most."""
        block = self._blocks[number]
        outermost = self._corners[number] + _WIDENING * _OUTWARDS
        beyond = np.abs((outermost - rectangle.centre) @ rectangle.axes.T) - rectangle.half_size
        height = np.linalg.norm(np.maximum(beyond, 0), axis=1).max()
        return _length(block) <= _LONGEST_BUMP and bool(height <= 1 + _ROUNDING)

    def _start(self, first: int) -> list[int]:
        """As many blocks round this one as fit. A slanted wall shows its line only over several."""
        nearest = [first]
        for number in nearest:
            if len(nearest) < _LOOK_AHEAD:
                nearest += self._free_neighbours(number, nearest)
        while len(nearest) > 1 and not self._fitted(self._outline(nearest)):
            del nearest[len(nearest) * 3 // 4 :]
        return nearest

    def _outline(self, numbers: Iterable[int]) -> Points:
        return _hull(self._corners[list(numbers)].reshape(-1, 2))

    def _neighbours(self, number: int) -> set[int]:
        rows, columns = self._blocks[number]
        around = self._owners[rows.start : rows.stop + 2, columns.start : columns.stop + 2]
        return set(np.unique(around).tolist()) - {-1, number}

    def _free_neighbours(self, number: int, known: Container[int]) -> list[int]:
        return sorted(n for n in self._neighbours(number) if self._is_left[n] and n not in known)

    def _fitted(self, outline: Points) -> Rectangle | None:
        return next((r for r in _tightest_first(outline) if self._bounds.admit(r)), None)


def _tightest_first(outline: Points) -> list[Rectangle]:
    """The upright rectangle round a convex outline, and the smallest, which lies along a side."""
    sides = np.concatenate([[[0.0, 1.0]], np.roll(outline, 1, axis=0) - outline])
    along = sides / np.linalg.norm(sides, axis=1, keepdims=True)
    axes = np.stack([along, along[:, ::-1] * (1, -1)], axis=1)
    spans = axes @ outline.T
    low, high = spans.min(axis=2), spans.max(axis=2)
    smallest = int((high - low + 1).prod(axis=1).round(6).argmin())
    return [
        Rectangle((low[n] + high[n]) / 2 @ axes[n], (high[n] - low[n]) / 2 + _WIDENING, axes[n])
        for n in dict.fromkeys([smallest, 0])
    ]


def _hull(points: Points) -> Points:
    return np.asarray(points[ConvexHull(points).vertices])


def _corners(block: Block) -> Points:
    rows, columns = block
    bottom, top = rows.start - _MIDDLE, rows.stop - 1 + _MIDDLE
    left, right = columns.start - _MIDDLE, columns.stop - 1 + _MIDDLE
    return np.array([(bottom, left), (bottom, right), (top, right), (top, left)])


def _length(block: Block) -> int:
    return int(max(side.stop - side.start for side in block))


def _blocks(cells: Cells) -> Iterator[Block]:
    """Each stack of equal runs of cells."""
    first_rows: dict[tuple[int, int], int] = {}
    for row, runs in enumerate([*map(_runs, cells), set()]):
        for run in sorted(first_rows.keys() - runs):
            yield slice(first_rows.pop(run), row), slice(*run)
        for run in runs:
            first_rows.setdefault(run, row)


def _runs(row: Cells) -> set[tuple[int, int]]:
    ends = np.flatnonzero(np.diff(row, prepend=False, append=False)).tolist()
    return set(zip(ends[::2], ends[1::2], strict=True))
