"""An occupancy map as a picture for the page."""

import hashlib
import io
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from patrol_adapt.model.occupancy import OccupancyMap

_LONGEST_SIDE = 2048  # pixels
# Unknown, free and occupied. Translucent greys suit a light page and a dark one.
_PALETTE = [0, 0, 0, 128, 140, 160, 112, 124, 144]
_OPACITY = bytes([0, 22, 120])


@dataclass(frozen=True)
class MapPicture:
    png: bytes
    placement: dict[str, object]  # of its lower left corner, and its size in metres


def map_picture(grid: OccupancyMap) -> MapPicture:
    """A large map is shrunk, and its thin walls are kept."""
    step = math.ceil(max(grid.free.shape) / _LONGEST_SIDE)
    cells = _shrunk(np.where(grid.occupied, np.uint8(2), grid.free.astype(np.uint8)), step)
    image = Image.frombytes("P", cells.shape[::-1], cells[::-1].tobytes())
    image.putpalette(_PALETTE)
    file = io.BytesIO()
    image.save(file, "PNG", transparency=_OPACITY)
    height, width = (side * step * grid.resolution for side in cells.shape)
    known = grid.free | grid.occupied
    rows, columns = (np.flatnonzero(known.any(axis) | ~known.any()) for axis in (1, 0))
    placement = {
        "x": grid.origin[0],
        "y": grid.origin[1],
        "width": width,
        "height": height,
        "explored": grid.to_metres([(rows[0], columns[0]), (rows[-1], columns[-1])]).tolist(),
        "cell": step * grid.resolution,
        "version": hashlib.sha256(file.getvalue()).hexdigest()[:12],
    }
    return MapPicture(file.getvalue(), placement)


def _shrunk(cells: NDArray[np.uint8], step: int) -> NDArray[np.uint8]:
    for axis in 0, 1:
        cells = np.maximum.reduceat(cells, np.arange(0, cells.shape[axis], step), axis=axis)
    return cells
