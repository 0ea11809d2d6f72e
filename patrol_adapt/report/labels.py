"""Names beside waypoints: as many as fit without covering each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from numpy.typing import NDArray

from patrol_adapt.model.site import Point
from patrol_adapt.report.figures import INK, literal

_MOST_LABELS = 170
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_BACKING = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.7}


class Label(NamedTuple):
    """A name to set beside a point of a plot, if there is room."""

    text: str
    position: Point
    clearance: float  # typographic points from the position
    size: float  # typographic points
    colour: str = INK


def place_labels(
    axes: Axes, labels: Sequence[Label], markers: Sequence[Label], lines: NDArray[np.float64]
) -> None:
    """Earlier labels come first. None covers a marker, and few cover the points along `lines`."""

    def on_page(positions: object) -> NDArray[np.float64]:
        pixels = axes.transData.transform(np.reshape(np.array(positions, dtype=float), (-1, 2)))
        return np.asarray(pixels * 72 / axes.figure.dpi)

    centres, ink = on_page([marker.position for marker in markers]), on_page(lines)
    dots = centres  # a label that is nearer to another dot than to its own would mislead
    halves = np.array([[0.8 * marker.clearance] * 2 for marker in markers])
    left, right = axes.bbox.intervalx * 72 / axes.figure.dpi
    for label in labels[:_MOST_LABELS]:
        half = _half_extent(label)
        gaps = [label.clearance + 1.5 if 0 in side else 0.85 * label.clearance for side in _SIDES]
        offsets = np.array(_SIDES) * (half + np.array(gaps)[:, None])
        spots = on_page(label.position) + offsets
        is_own = np.hypot(*(dots - spots[:, None]).T).min(axis=0) > np.hypot(*offsets.T) - 1
        # Past the frame stand the colour bar and the axis's numbers.
        spots[:, 0] = np.clip(spots[:, 0], left + half[0] + 1, right - half[0] - 1)
        offsets = spots - on_page(label.position)
        free = [
            n
            for n, spot in enumerate(spots)
            if is_own[n]
            and 2 * half[0] < right - left
            and not _overlaps(spot, half, centres, halves)
        ]
        if not free:
            continue
        best = min(free, key=lambda n: _overlaps(spots[n], half, ink, np.ones(2)))
        centres, halves = np.vstack([centres, spots[best]]), np.vstack([halves, half])
        axes.annotate(
            literal(label.text),
            label.position,
            xytext=tuple(offsets[best]),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=label.size,
            color=label.colour,
            bbox=_BACKING,
            zorder=7,
        )


def _half_extent(label: Label) -> NDArray[np.float64]:
    font = FontProperties(size=label.size)
    width, _, _ = text_to_path.get_text_width_height_descent(literal(label.text), font, False)
    return np.array([width / 2 + 1, 0.55 * label.size])


def _overlaps(
    centre: NDArray[np.float64],
    half: NDArray[np.float64],
    centres: NDArray[np.float64],
    halves: NDArray[np.float64],
) -> int:
    return int((np.abs(centres - centre) < halves + half).all(axis=1).sum())
