"""An occupancy grid in the site's frame."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from patrol_adapt.model.site import Point


@dataclass(frozen=True, eq=False)
class OccupancyMap:
    """Cells are indexed [row, column], with row 0 at the bottom as in nav_msgs/OccupancyGrid.

    A cell that is neither free nor occupied is unknown. The grid is never turned, since AMCL and
    Nav2's static layer ignore the yaw of a map's origin.
    """

    free: NDArray[np.bool_]
    occupied: NDArray[np.bool_]
    resolution: float  # m per cell
    origin: Point = (0.0, 0.0)  # the outer corner of cell [0, 0]
    notes: tuple[str, ...] = ()  # what was assumed in reading it

    def to_cells(self, points: ArrayLike) -> NDArray[np.float64]:
        """(x, y) in metres to (row, column). A cell's centre has whole coordinates."""
        offsets = np.asarray(points, dtype=float) - self.origin
        return np.asarray(offsets[..., ::-1] / self.resolution - 0.5)

    def to_metres(self, cells: ArrayLike) -> NDArray[np.float64]:
        """(row, column), whole or not, to (x, y)."""
        offsets = (np.asarray(cells, dtype=float)[..., ::-1] + 0.5) * self.resolution
        return np.asarray(offsets + self.origin)
