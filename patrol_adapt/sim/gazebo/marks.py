"""What is painted on the floor: routes and waypoints."""

import math
from itertools import pairwise
from xml.etree.ElementTree import Element

from patrol_adapt.model.site import Site
from patrol_adapt.runtime.geometry import bearing
from patrol_adapt.sim import sdf
from patrol_adapt.sim.gazebo.extent import extent_of

PAINT = 0.002  # m from one layer of marks to the next

_ROUTE_WIDTH, _WAYPOINT_RADIUS, TARGET_RADIUS = 0.12, 0.2, 0.35  # m, before scaling
_SMALL_SITE = 20.0  # m
_ROUTE, _WAYPOINT, _TARGET = (0.1, 0.5, 0.45), (0.05, 0.35, 0.3), (0.45, 0.02, 0.02)


def routes_and_waypoints(site: Site) -> Element:
    """One model with a line for each edge and a disc for each waypoint."""
    model, link = sdf.fixture("marks")
    scale = scale_of(site)
    legs = {tuple(sorted(leg)) for edge in site.edges for leg in pairwise(site.path(edge))}
    for number, (start, end) in enumerate(sorted(legs)):
        if length := math.dist(start, end):
            middle = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
            line = sdf.box(length, scale * _ROUTE_WIDTH, PAINT)
            line["pose"] = sdf.pose(*middle, PAINT, yaw=bearing(start, end))
            sdf.add_visual(link, f"route_{number}", line, _ROUTE)
    for name, position in site.positions.items():
        kind, radius, colour = (
            ("target", TARGET_RADIUS, _TARGET)
            if name in site.target_index
            else ("waypoint", _WAYPOINT_RADIUS, _WAYPOINT)
        )
        disc = sdf.cylinder(scale * radius, PAINT)
        disc["pose"] = sdf.pose(*position, 2 * PAINT)
        sdf.add_visual(link, f"{kind}[{sdf.entity_name(name)}]", disc, colour)
    return model


def scale_of(site: Site) -> float:
    """On a large site the marks grow, so as to show from afar."""
    return max(*extent_of(site).size, _SMALL_SITE) / _SMALL_SITE
