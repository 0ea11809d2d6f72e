"""Gives a file's waypoints their edges on an occupancy map, or makes both from the map alone."""

import math
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import replace
from itertools import count

from patrol_adapt.formats.importers.maps.free_space import Corners, FreeSpace
from patrol_adapt.formats.importers.maps.route_graph import RouteFinder, RouteGraph
from patrol_adapt.formats.importers.maps.shortcuts import with_shortcuts
from patrol_adapt.formats.importers.source import Link, Node, SourceGraph, counted, some_of
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Point

_FARTHEST_MOVE = 2.0  # m; from the middle of a pallet or a rack to the aisle beside it


def link_on_map(
    graph: SourceGraph, space: FreeSpace, stop_length: float, out_of_reach: Container[str] = ()
) -> None:
    """A stop takes as long as `stop_length` metres of driving.

    The robot need not get to the nodes that may be `out_of_reach`, since it can look at them.
    """
    if len({node.level for node in graph.nodes.values()}) > 1:
        raise InputError("a map shows one level; leave out --map or --lift-time")
    graph.notes += space.map.notes
    _check_frames_agree(graph, space)
    if graph.links:
        _lead_round_obstacles(graph, space)
    elif graph.nodes:
        _join_points(graph, space, stop_length, out_of_reach)
    else:
        routes = RouteFinder(space, space.piece(space.main_piece())).graph((), is_whole=True)
        _add_routes(graph, routes)
        graph.notes.append("Drew the routes along the middle of the map's corridors and rooms.")
    if not graph.links:
        raise InputError("the map leaves no way between any two waypoints; check --radius")


def _check_frames_agree(graph: SourceGraph, space: FreeSpace) -> None:
    points = [node.position for node in graph.nodes.values()]
    missed = sum(space.nearest_fit(point, _FARTHEST_MOVE) is None for point in points)
    if missed > len(points) / 2:
        raise InputError(
            f"{missed} of {len(points)} waypoints lie off the map's free space; do the file's and "
            "the map's frames agree? If not, give --transform"
        )


def _join_points(
    graph: SourceGraph, space: FreeSpace, stop_length: float, out_of_reach: Container[str]
) -> None:
    hopeless, count_before = _move_misfits(graph, space), len(graph.nodes)
    if faults := [fault for key, fault in hopeless.items() if key not in out_of_reach]:
        raise InputError(
            f"the robot fits nowhere within {_FARTHEST_MOVE:g} m of "
            f"{counted(len(faults), 'waypoint')}: {'; '.join(faults)}; move them, or check --map "
            "and --radius"
        )
    own = [node for node in graph.nodes.values() if node.id not in hopeless]
    pieces = {node.id: space.piece_at(node.position) for node in own}
    sizes = Counter(pieces.values())
    for piece, size in sizes.items():
        points = list(dict.fromkeys(node.position for node in own if pieces[node.id] == piece))
        if size > 1:
            routes = RouteFinder(space, space.piece(piece)).graph(points, is_whole=False)
            _add_routes(graph, with_shortcuts(routes, space, points, stop_length))
    main = next(node for node in own if pieces[node.id] == sizes.most_common(1)[0][0])
    apart = [node for node in own if pieces[node.id] != pieces[main.id]]
    reasons = space.why_apart([node.position for node in apart], main.position)
    for reason in dict.fromkeys(reasons):
        names = (_label(node) for node, why in zip(apart, reasons, strict=True) if why == reason)
        graph.notes.append(f"The robot cannot get to {', '.join(names)}: {reason}.")
    graph.notes.append(
        "The file has no edges, so they follow the map's corridors, with "
        f"{counted(len(graph.nodes) - count_before, 'junction')} added."
    )


def _move_misfits(graph: SourceGraph, space: FreeSpace) -> dict[str, str]:
    """Returns what is wrong with those that have no room nearby, by id."""
    moved, hopeless = [], {}
    for node in list(graph.nodes.values()):
        if objection := space.objection(node.position):
            x, y = node.position
            if (place := space.nearest_fit(node.position, _FARTHEST_MOVE)) is None:
                hopeless[node.id] = f"{_label(node)!r} at ({x:g}, {y:g}) {objection}"
                continue
            facing = round(math.atan2(y - place[1], x - place[0]), 4)
            yaw = facing if node.yaw is None and not node.is_charger else node.yaw
            graph.nodes[node.id] = replace(
                node, position=place, yaw=yaw, moved_from=node.moved_from or node.position
            )
            moved.append(f"{_label(node)} by {math.dist(place, node.position):.2f} m")
    if moved:
        graph.notes.append(
            f"The robot does not fit at these, and stands aside: {', '.join(moved)}."
        )
    return hopeless


def _add_routes(graph: SourceGraph, routes: RouteGraph) -> None:
    ids: dict[Point, str] = {}
    for node in list(graph.nodes.values()):
        if (first := ids.setdefault(node.position, node.id)) != node.id:
            _add_corridor(graph, first, node.id, ())
    taken = {word for node in graph.nodes.values() for word in (node.id, node.name)}
    rooms, junctions = (_fresh_names(stem, taken) for stem in ("room", "junction"))
    for place in (place for place in routes.places if place not in ids):
        name = next(rooms) if place in routes.rooms else ""
        ids[place] = name or next(junctions)
        graph.add_node(Node(ids[place], place, name, is_added=not graph.is_route_graph))
    for (start, end), via in routes.ways.items():
        _add_corridor(graph, ids[start], ids[end], via)


def _add_corridor(graph: SourceGraph, one: str, other: str, via: Corners) -> None:
    graph.add_link(Link(one, other, via=via))
    graph.add_link(Link(other, one, via=via[::-1]))


def _fresh_names(stem: str, taken: set[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{stem}{number}") not in taken)


def _lead_round_obstacles(graph: SourceGraph, space: FreeSpace) -> None:
    """Gives corners to the file's own edges where the straight line is blocked."""
    ways: dict[tuple[str, str], Corners | None] = {}
    for index, link in enumerate(graph.links):
        if link.via:  # the file draws this way itself
            continue
        low, high = sorted((link.origin, link.destination))
        if (low, high) not in ways:
            ways[low, high] = space.corners(graph.nodes[low].position, graph.nodes[high].position)
        via = ways[low, high] or ()
        graph.links[index] = replace(link, via=via if link.origin == low else via[::-1])
    if bent := sum(map(bool, ways.values())):
        graph.notes.append(f"Led {counted(bent, 'corridor')} around obstacles on the map.")
    blocked = [pair for pair, via in ways.items() if via is None]
    if blocked:
        names = some_of(" – ".join(_label(graph.nodes[end]) for end in pair) for pair in blocked)
        graph.notes.append(
            f"The map shows no way for the robot along {counted(len(blocked), 'corridor')}, kept "
            f"as in the file: {names}. Check them, and --radius."
        )


def _label(node: Node) -> str:
    return node.name or node.id
