"""Gives a site's targets the views that a sensor has on a map."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from patrol_adapt.formats.importers.maps.free_space import FreeSpace
from patrol_adapt.formats.importers.maps.sight import Lines, Sensor, Sight
from patrol_adapt.formats.importers.source import Node
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Point, Site, Waypoint
from patrol_adapt.model.targets import Target

_STEP = 0.5  # m between the places tried as a lookout
TIME_TO_FACE = 4.0  # s; half a turn at the executor's default limits


def with_views(site: Site, grid: OccupancyMap, sensor: Sensor) -> Site:
    """In place of those that they have."""
    ends = {edge.destination for edge in site.edges}
    sight = Sight(grid, sensor, [each for each in site.waypoints if each.name in ends], site.edges)
    waypoints = (
        replace(w, seen_from=tuple(v for v in sight.views(w.position) if v.waypoint != w.name))
        if w.is_target
        else w
        for w in site.waypoints
    )
    others = (replace(each, views=sight.views(each.position)) for each in site.other_targets)
    return replace(site, waypoints=tuple(waypoints), other_targets=tuple(others))


def move_to_lookouts(nodes: Sequence[Node], space: FreeSpace, reach: float) -> Iterator[Node]:
    """Each to where it first comes into sight, on the way from the most central other."""
    fits = [at for node in nodes if (at := space.nearest_fit(node.position, reach))]
    piece = space.piece_with_most(fits) if fits else None
    stands = {n.id: at for n in nodes if (at := space.nearest_fit(n.position, reach, piece))}
    places = list(stands.values())
    central = sorted(set(places), key=lambda at: sum(math.dist(at, other) for other in places))
    for node in nodes:
        stand = stands.get(node.id)
        middle = next((at for at in central if at != stand), stand)
        if middle and stand and (corners := space.corners(middle, stand)) is not None:
            x, y = node.position
            at = until_seen((middle, *corners, stand), space, space.map, node.position, reach)[-1]
            facing = round(math.atan2(y - at[1], x - at[0]), 4)
            yield replace(node, position=at, yaw=facing, moved_from=node.position)


def until_seen(
    path: Sequence[Point], space: FreeSpace, grid: OccupancyMap, target: Point, reach: float
) -> tuple[Point, ...]:
    """The path up to where the target first comes into sight, or all of it."""
    lines = Lines(grid, target, reach)
    for number, leg in enumerate(pairwise(path), start=1):
        for x, y in np.linspace(*leg, math.ceil(math.dist(*leg) / _STEP) + 1).round(4).tolist():
            is_near = math.dist((x, y), target) <= reach and not space.objection((x, y))
            if is_near and lines.is_clear_from((x, y)):
                return tuple(dict.fromkeys((*path[:number], (x, y))))
    return tuple(path)


def looked_at(site: Site, places: Mapping[str, Point], grid: OccupancyMap, sensor: Sensor) -> Site:
    """These waypoints become targets at these places, which robots need not drive to.

    Each waypoint stays as `near_` and the name. The robot stops and turns there if it must.
    """
    stands = {name: _fresh_name(f"near_{name}", site) for name in places}
    targets = [
        Target(name, *place, each.cost, each.attack_time, visit_every=each.visit_every)
        for name, place in places.items()
        for each in [site.target(name)]
    ]
    waypoints = (_stand(w, stands[w.name]) if w.name in stands else w for w in site.waypoints)
    edges = (
        replace(
            e,
            origin=stands.get(e.origin, e.origin),
            destination=stands.get(e.destination, e.destination),
        )
        for e in site.edges
    )
    whole = replace(
        site, waypoints=tuple(waypoints), edges=tuple(edges), other_targets=tuple(targets)
    )
    alone = {each.name for each in whole.waypoints if not whole.exits[each.name]}
    kept = replace(
        whole,
        waypoints=tuple(w for w in whole.waypoints if w.name not in alone & {*stands.values()}),
    )
    unseen = {stands[t.name] for t in with_views(kept, grid, sensor).other_targets if not t.views}
    stops: dict[str, dict[str, Any]] = {
        name: {"dwell": TIME_TO_FACE} if name in unseen else {"yaw": None}
        for name in stands.values()
    }
    turning = (replace(each, **stops.get(each.name, {})) for each in kept.waypoints)
    return with_views(replace(kept, waypoints=tuple(turning)), grid, sensor)


def _stand(waypoint: Waypoint, name: str) -> Waypoint:
    return Waypoint(name, waypoint.x, waypoint.y, source_id=waypoint.source_id, yaw=waypoint.yaw)


def _fresh_name(name: str, site: Site) -> str:
    return _fresh_name(f"{name}_", site) if name in site.index else name
