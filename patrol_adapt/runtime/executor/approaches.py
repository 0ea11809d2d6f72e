"""Ways onto the graph for a robot that may stand anywhere."""

import math
from itertools import pairwise
from typing import NamedTuple

from patrol_adapt.model.site import Edge, Point, Site, path_length
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.runtime.geometry import distance_to_segment

_AT_WAYPOINT = 0.3  # m
_OFF_GRAPH = 1.0  # m from every edge
_OPEN_EDGE_BONUS = 0.01  # m; decides between an open and a closed edge that overlap
_NEARBY_WAYPOINTS = 3


class Approach(NamedTuple):
    """One way from where a robot stands to a waypoint."""

    waypoint: str
    path: tuple[Point, ...]  # from the robot to the waypoint


def approaches(site: Site, position: Point) -> list[Approach]:
    """The ways to try, best first.

    They keep to the corridor the robot is in and ignore the plan, whose waypoints may all lie
    behind a closure.
    """
    nearby = sorted(site.waypoints, key=lambda waypoint: math.dist(waypoint.position, position))
    direct = [Approach(w.name, (position, w.position)) for w in nearby[:_NEARBY_WAYPOINTS]]
    if path_length(direct[0].path) <= _AT_WAYPOINT or not site.edges:
        return direct[:1]
    distance, edge, segment = min(
        (
            (distance_to_segment(position, *ends) + _OPEN_EDGE_BONUS * edge.closed, edge, segment)
            for edge in site.edges
            for segment, ends in enumerate(pairwise(site.path(edge)))
        ),
        key=lambda candidate: candidate[0],
    )
    along = _along(site, edge, segment, position)
    if distance <= _OFF_GRAPH:
        return along
    return direct + [way for way in along if way not in direct]


def blind_approaches(site: Site, strategy: Strategy) -> list[Approach]:
    """For a driver that finds its own way, and learns its pose only once it has a goal."""
    names = sorted({state.waypoint for members in strategy.closed_classes for state in members})
    return [Approach(name, (site.waypoint(name).position,) * 2) for name in names]


def _along(site: Site, edge: Edge, segment: int, position: Point) -> list[Approach]:
    points = site.path(edge)
    onwards = Approach(edge.destination, (position, *points[segment + 1 :]))
    back = Approach(edge.origin, (position, *points[segment::-1]))
    is_one_way = edge.key[::-1] not in site.edge_by_key
    if is_one_way and not edge.closed:
        return [onwards, back]
    return sorted([onwards, back], key=lambda way: path_length(way.path))
