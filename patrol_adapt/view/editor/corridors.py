"""Draws a draft's corridors on the floor, clear of walls and of the areas to keep out of."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from skimage.draw import polygon, polygon_perimeter

from patrol_adapt.formats.drawing_rules import Area
from patrol_adapt.formats.importers.maps.free_space import FreeSpace
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Edge, EdgeKey, Point, Waypoint, path_length
from patrol_adapt.view.editor.draft import Draft

Path = tuple[Point, ...]

_FARTHEST_SNAP = 1.0  # m from a click to where the robot fits
_SAME_PLACE = 0.3  # m; about a robot's radius
_STRAIGHT = 1e-3  # m of detour, under which a corner is none
_STANDING_TIME = 1.0  # s for an edge that goes nowhere
_TRIED_WAYS = 8  # to the corridors that are nearest as the crow flies
_DRAWN_NAME = re.compile(r"junction\d+|near_.*")


def floor_of(grid: OccupancyMap, radius: float, keep_out: Sequence[Area]) -> FreeSpace:
    barred = np.zeros_like(grid.free)
    for area in keep_out:
        rows, columns = grid.to_cells(area).T
        barred[polygon(rows, columns, barred.shape)] = True
        barred[polygon_perimeter(rows, columns, barred.shape)] = True
    return FreeSpace(
        replace(grid, free=grid.free & ~barred, occupied=grid.occupied | barred), radius
    )


def standing_place(floor: FreeSpace, point: Point) -> Point:
    if place := floor.nearest_fit(point, _FARTHEST_SNAP):
        return place
    raise InputError(f"the robot does not fit there: the place {floor.objection(point)}")


def way(floor: FreeSpace, points: Sequence[Point]) -> Path:
    """Through these points, with further corners where something is in between."""
    path = [points[0]]
    for start, end in pairwise(points):
        if (corners := floor.corners(start, end)) is None:
            raise InputError("the map shows no way there that is wide enough for the robot")
        path += [*corners, end]
    return tuple(path)


def seconds(draft: Draft, path: Sequence[Point]) -> float:
    driving = path_length(path) / draft.base.speed
    return driving + draft.rules.stop_time * (len(path) - 1) if driving else _STANDING_TIME


def led_along(before: Draft, edge: Edge, after: Draft, path: Path) -> Edge:
    """It keeps what its time had beyond the drive, as for a door."""
    time = edge.time + seconds(after, path) - seconds(before, before.path(edge))
    return _timed(replace(edge, via=path[1:-1]), max(time, path_length(path) / after.base.speed))


def _timed(edge: Edge, time: float) -> Edge:
    return replace(edge, time=max(math.ceil(round(time * 1000, 6)), 1) / 1000)


def _surplus(draft: Draft, edge: Edge) -> float:
    return max(0.0, edge.time - seconds(draft, draft.path(edge)))


def joined(draft: Draft, ends: EdgeKey, path: Path) -> Draft:
    """In the directions that have no edge yet."""
    edges = (
        _timed(Edge(*key, 1.0, points[1:-1]), seconds(draft, points))
        for key, points in ((ends, path), (ends[::-1], path[::-1]))
        if key not in draft.edges
    )
    return draft.with_edges(edges)


def bent(draft: Draft, ends: EdgeKey, path: Path) -> Draft:
    return draft.with_edges(
        led_along(draft, edge, draft, path if edge.key == ends else path[::-1])
        for edge in draft.corridor(ends)
    )


def moved(draft: Draft, floor: FreeSpace, name: str, place: Point) -> Draft:
    """Its corridors keep their corners, but for those that the new place sees past."""
    after = draft.with_point(replace(draft.waypoints[name], x=place[0], y=place[1]))
    for other in draft.neighbours(name):
        first = draft.corridor((name, other))[0]
        rest = list(draft.path(first)[:: 1 if first.origin == name else -1][1:])
        while len(rest) > 1 and floor.corners(place, rest[1]) == ():
            del rest[0]
        path = *way(floor, (place, rest[0])), *rest[1:]
        after = after.with_edges(
            led_along(draft, edge, after, path if edge.origin == name else path[::-1])
            for edge in draft.corridor((name, other))
        )
    return after


class Access(NamedTuple):
    """The way from a corridor to a place."""

    edge: Edge
    leg: int
    path: Path


def nearest_access(draft: Draft, floor: FreeSpace, place: Point) -> Access | None:
    """From the corridor that is nearest by the floor. None if none leads there."""
    starts = sorted(_nearest_points(draft, floor, place), key=lambda a: math.dist(*a.path))
    ways = [each._replace(path=way(floor, each.path)) for each in starts[:_TRIED_WAYS]]
    return min(ways, key=lambda each: seconds(draft, each.path), default=None)


def _nearest_points(draft: Draft, floor: FreeSpace, place: Point) -> Iterator[Access]:
    """One for each open corridor. An end serves where a junction would save less than its stop."""
    piece, near = floor.piece_at(place), draft.rules.stop_time * draft.base.speed
    for key, edge in draft.edges.items():
        if edge.closed or (key > key[::-1] and key[::-1] in draft.edges):
            continue
        path = draft.path(edge)
        feet = [_foot(place, *leg) for leg in pairwise(path)]
        leg = min(range(len(feet)), key=lambda number: math.dist(feet[number], place))
        end = min(path[0], path[-1], key=lambda at: math.dist(at, feet[leg]))
        is_on_it = math.dist(feet[leg], place) <= _SAME_PLACE < math.dist(end, place)
        start = end if math.dist(end, feet[leg]) <= near and not is_on_it else feet[leg]
        if not floor.objection(start) and floor.piece_at(start) == piece:
            yield Access(edge, leg, (start, place))


def _foot(point: Point, start: Point, end: Point) -> Point:
    along = np.subtract(end, start)
    share = np.dot(np.subtract(point, start), along) / (np.dot(along, along) or 1.0)
    x, y = np.round(start + np.clip(share, 0, 1) * along, 4).tolist()
    return x, y


def attached(draft: Draft, waypoint: Waypoint, access: Access) -> Draft:
    """The waypoint stands at the end of the access, or on the corridor if that is so near."""
    start = access.path[0]
    end = next((n for n in access.edge.key if draft.waypoints[n].position == start), None)
    if not end and path_length(access.path) <= _SAME_PLACE:
        return _split(draft, replace(waypoint, x=start[0], y=start[1]), access)
    draft = draft.with_point(waypoint)
    if not end:
        end = draft.fresh_name("junction")
        draft = _split(draft, Waypoint(end, *start), access)
    return joined(draft, (end, waypoint.name), access.path)


def _split(draft: Draft, middle: Waypoint, access: Access) -> Draft:
    """A door may be in either half, so each keeps the time for it."""
    whole, at = draft.path(access.edge), middle.position
    first = *(point for point in whole[: access.leg + 1] if point != at), at
    second = at, *(point for point in whole[access.leg + 1 :] if point != at)
    corridor, halves = draft.corridor(access.edge.key), []
    for edge in corridor:
        paths = (first, second) if edge == access.edge else (second[::-1], first[::-1])
        keys = pairwise((edge.origin, middle.name, edge.destination))
        for (origin, destination), path in zip(keys, paths, strict=True):
            half = replace(edge, origin=origin, destination=destination, via=path[1:-1])
            halves.append(_timed(half, seconds(draft, path) + _surplus(draft, edge)))
    pairs = sorted(halves, key=lambda edge: sorted(edge.key))
    return draft.with_point(middle).with_edges(pairs, without=corridor)


def removed(draft: Draft, name: str) -> Draft:
    """A corridor that only passes the waypoint stays whole. A junction that it needed goes too."""
    neighbours = draft.neighbours(name)
    after = draft.renamed(name, None)
    if _is_passed(draft, name):
        return after.with_edges(_through(draft, name))
    for other in neighbours if len(neighbours) == 1 else ():
        if is_spare(after, other) and _is_passed(after, other) and not _sole_view(after, other):
            return removed(after, other)
    return after


def is_spare(draft: Draft, name: str) -> bool:
    """Whether it was drawn for the routes or for a view, and has no other purpose."""
    own = draft.waypoints[name]
    has_purpose = own.is_target or own.charger or own.parking or own.task or own.visit_every
    return bool(_DRAWN_NAME.fullmatch(name)) and not has_purpose


def _sole_view(draft: Draft, name: str) -> bool:
    return any(each.lookouts == [name] for each in draft.valuables.values())


def _is_passed(draft: Draft, name: str) -> bool:
    neighbours = draft.neighbours(name)
    return len(neighbours) == 2 and not draft.corridor((neighbours[0], neighbours[1]))


def _through(draft: Draft, name: str) -> Iterator[Edge]:
    ends = draft.neighbours(name)
    for origin, destination in ends, ends[::-1]:
        one, other = draft.edges.get((origin, name)), draft.edges.get((name, destination))
        if one and other:
            first, second = draft.path(one), draft.path(other)
            corner = first[-2], first[-1], second[1]
            is_straight = path_length(corner) - math.dist(corner[0], corner[2]) < _STRAIGHT
            path = *(first[:-1] if is_straight else first), *second[1:]
            whole = replace(
                one, destination=destination, via=path[1:-1], closed=one.closed or other.closed
            )
            surplus = _surplus(draft, one) + _surplus(draft, other)
            yield _timed(whole, seconds(draft, path) + surplus)


def rerouted(draft: Draft, before: FreeSpace, floor: FreeSpace) -> Draft:
    """For a floor with less room. What has no place on it any more is moved aside, or goes."""
    for name, own in draft.waypoints.items():
        has_lost_room = floor.objection(own.position) and not before.objection(own.position)
        if name in draft.waypoints and has_lost_room:
            draft = _moved_aside(draft, floor, own)
    for key in draft.edges:
        if key not in draft.edges or key[0] == key[1]:
            continue
        path = draft.path(draft.edges[key])
        if any(floor.corners(*leg) not in ((), before.corners(*leg)) for leg in pairwise(path)):
            try:
                corners = [point for point in path[1:-1] if not floor.objection(point)]
                draft = bent(draft, key, way(floor, (path[0], *corners, path[-1])))
            except InputError:
                draft = draft.with_edges((), without=draft.corridor(key))
                draft = draft.noting(f"Cut {key[0]} – {key[1]}, which has no way round.")
    return draft


def _moved_aside(draft: Draft, floor: FreeSpace, own: Waypoint) -> Draft:
    """Its corridors are then drawn anew."""
    if place := floor.nearest_fit(own.position, _FARTHEST_SNAP):
        after = draft.with_point(replace(own, x=place[0], y=place[1]))
        edges = (edge for key, edge in draft.edges.items() if own.name in key)
        return after.with_edges(led_along(draft, e, after, after.path(e)) for e in edges)
    if own.is_target or own.charger or own.parking or own.task or own.visit_every:
        raise InputError(f"that leaves no room for {own.name}; move or remove it first")
    return removed(draft, own.name).noting(f"Removed {own.name}, which has no room.")
