"""The ground that a site and its walls take up."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from patrol_adapt.model.site import Point, Site
from patrol_adapt.runtime.geometry import compose
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim.walls import Wall


class Extent(NamedTuple):
    """An upright rectangle, in metres."""

    centre: Point
    size: Point


def extent_of(site: Site, walls: Sequence[Wall] = ()) -> Extent:
    """The smallest that holds every waypoint, corner and wall."""
    points = [waypoint.position for waypoint in site.waypoints]
    points += [corner for edge in site.edges for corner in edge.via]
    points += [
        compose(Pose(*wall.centre, wall.yaw), Pose(x * wall.size[0], y * wall.size[1]))[:2]
        for wall in walls
        for x, y in product((-0.5, 0.5), repeat=2)
    ]
    xs, ys = zip(*points, strict=True)
    centre = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    return Extent(centre, (max(xs) - min(xs), max(ys) - min(ys)))
