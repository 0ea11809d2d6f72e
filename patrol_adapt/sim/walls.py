"""Walls from the occupied cells of a map, and the edges that pass too near them."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Edge, EdgeKey, Point, Site
from patrol_adapt.sim.gazebo.rectangles import Cells, Points, Rectangle, cover

_RIM = 2  # cells added round the map, so that its outer walls have room to grow
_ROUTE_CLEARANCE = 0.25  # m beside a route into which no wall grows; more than a robot's radius
_LARGEST_HOLLOW = 6.0  # m^2; a pallet or a shelf that a lidar saw from outside, but not a room


@dataclass(frozen=True)
class Wall:
    """A box that stands for occupied cells."""

    centre: Point
    size: Point  # m along the wall's own x and y
    yaw: float  # rad


def walls_of(grid: OccupancyMap, site: Site | None = None) -> list[Wall]:
    """Few boxes that stand for the occupied cells, since Gazebo pays for each at each step.

    No wall moves by more than a cell, and none towards the site's routes. Small hollows are filled.
    """
    occupied = np.pad(grid.occupied, _RIM)
    kept_open = _near_routes(site, grid) & ~occupied if site else np.zeros_like(occupied)
    allowed = ndimage.binary_dilation(occupied) & ~kept_open
    hollows = _hollows(allowed, kept_open, _LARGEST_HOLLOW / grid.resolution**2)
    allowed |= hollows
    # This also fills the cracks round a hollow, which would each cost a box.
    filled = ndimage.binary_dilation(hollows, mask=ndimage.binary_erosion(allowed), iterations=3)
    required = occupied | filled
    return [_wall(rectangle, grid) for rectangle in cover(required, allowed)]


def _near_routes(site: Site, grid: OccupancyMap) -> Cells:
    on_route = np.zeros(np.add(grid.occupied.shape, 2 * _RIM), bool)
    points = [np.array([w.position for w in site.waypoints])]
    points += [_samples(site, edge, grid) for edge in site.edges]
    cells = grid.to_cells(np.concatenate(points)).round() + _RIM
    inside = cells[((cells >= 0) & (cells < on_route.shape)).all(axis=1)].astype(int)
    on_route[inside[:, 0], inside[:, 1]] = True
    if not on_route.any():
        return on_route
    reach = _ROUTE_CLEARANCE / grid.resolution + math.sqrt(2)
    return np.asarray(ndimage.distance_transform_edt(~on_route) <= reach)


def _hollows(solid: Cells, kept_open: Cells, most_cells: float) -> Cells:
    labels, _ = ndimage.label(~solid)
    is_hollow = np.bincount(labels.ravel()) <= most_cells
    is_hollow[[0, labels[0, 0]]] = False  # the solid, and the outside
    is_hollow[labels[kept_open]] = False
    return np.asarray(is_hollow[labels])


def _wall(rectangle: Rectangle, grid: OccupancyMap) -> Wall:
    x, y = grid.to_metres(rectangle.centre - _RIM).tolist()
    length, width = (2 * grid.resolution * rectangle.half_size).tolist()
    return Wall((x, y), (length, width), math.atan2(*rectangle.axes[0]))


def obstructed_edges(site: Site, grid: OccupancyMap, radius: float) -> list[EdgeKey]:
    """Edges on which a round robot may touch a wall. Errs by up to a cell towards saying so."""
    if not grid.occupied.any():
        return []
    cells = KDTree(grid.to_metres(np.argwhere(grid.occupied)))
    reach = radius + grid.resolution / math.sqrt(2) + grid.resolution / 4

    def touches(edge: Edge) -> bool:
        distances, _ = cells.query(_samples(site, edge, grid), distance_upper_bound=reach)
        return bool(np.isfinite(distances).any())

    return [edge.key for edge in site.edges if touches(edge)]


def _samples(site: Site, edge: Edge, grid: OccupancyMap) -> Points:
    """Points half a cell apart along the edge."""
    # No leg needs more samples than one across the whole map, unless it leaves the map.
    most = 4 * sum(grid.occupied.shape)
    return np.concatenate(
        [
            np.linspace(*leg, min(math.ceil(2 * math.dist(*leg) / grid.resolution) + 1, most))
            for leg in pairwise(site.path(edge))
        ]
    )
