"""Edges for files that have none, and ways around obstacles for those that do."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.spatial import Delaunay

from patrol_adapt.formats.importers.free_space import Corners, FreeSpace
from patrol_adapt.formats.importers.source import Link, Node, SourceGraph, counted, some_of
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Point, path_length

Pair = tuple[int, int]  # indices of two nodes, the lower first

_WINDING = 1.3  # times the straight line
_TOLERATED_DETOUR = 1.1  # an edge is left out when going by a third waypoint is about as short


def complete_links(graph: SourceGraph, occupancy: OccupancyMap | None, radius: float) -> None:
    if len(graph.nodes) < 2 and not graph.links:
        raise InputError(
            f"the file has {counted(len(graph.nodes), 'waypoint')}; a patrol needs two"
        )
    if occupancy is not None:
        _check_frames_agree(graph, occupancy)
        graph.notes += occupancy.notes
        connect = _route_on_map if graph.links else _link_on_map
        connect(graph, FreeSpace(occupancy, radius))
    elif not graph.links:
        _link_by_straight_lines(graph)
    elif winding := sum(k.least_length > _WINDING * graph.drawn_length(k) for k in graph.links):
        graph.notes.append(
            f"The file makes {counted(winding, 'edge')} much longer than a straight line, which "
            "may cross walls. The cmd_vel driver needs their corners; give --map to find them."
        )


def _check_frames_agree(graph: SourceGraph, occupancy: OccupancyMap) -> None:
    if len({node.level for node in graph.nodes.values()}) > 1:
        raise InputError("a map shows one level; leave out --map or --lift-time")
    cells = np.rint(occupancy.to_cells([node.position for node in graph.nodes.values()]))
    rows, columns = cells[((cells >= 0) & (cells < occupancy.free.shape)).all(axis=1)].astype(int).T
    missed = len(cells) - np.count_nonzero(occupancy.free[rows, columns])
    if missed > len(cells) / 2:
        raise InputError(
            f"{missed} of {len(cells)} waypoints lie off the map's free space; do the file's and "
            "the map's frames agree? If not, give --transform"
        )


def _link_by_straight_lines(graph: SourceGraph) -> None:
    points = [node.position for node in graph.nodes.values()]
    _add_links(graph, dict.fromkeys(_neighbours_in_the_open(points), ()))
    graph.notes.append(
        "The file has no edges, so neighbouring waypoints are joined by straight lines, which may "
        "cross walls and be too quick. Give --map to find real paths."
    )


def _link_on_map(graph: SourceGraph, space: FreeSpace) -> None:
    for node in graph.nodes.values():
        if objection := space.objection(node.position):
            x, y = node.position
            raise InputError(
                f"waypoint {_label(node)!r} at ({x:g}, {y:g}) {objection}; move it, or check "
                "--map and --radius"
            )
    points = [node.position for node in graph.nodes.values()]
    ways = {(a, b): space.corners(points[a], points[b]) for a, b in space.neighbours(points)}
    _add_links(graph, {pair: via for pair, via in ways.items() if via is not None})
    if not graph.links:
        raise InputError("the map leaves no way between any two waypoints; check --radius")
    graph.notes.append("The file has no edges, so they follow collision-free paths on the map.")


def _route_on_map(graph: SourceGraph, space: FreeSpace) -> None:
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


def _neighbours_in_the_open(points: Sequence[Point]) -> set[Pair]:
    centred = np.array(points) - np.mean(points, axis=0)
    if len(points) <= 3:
        return set(combinations(range(len(points)), 2))
    # QJ shakes the points a little, so that rows and repeats of them can be triangulated.
    triangles = Delaunay(centred / (np.abs(centred).max() or 1), qhull_options="QJ").simplices
    return {pair for corners in triangles.tolist() for pair in combinations(sorted(corners), 2)}


def _add_links(graph: SourceGraph, ways: Mapping[Pair, Corners]) -> None:
    nodes = list(graph.nodes.values())
    lengths: list[dict[int, float]] = [{} for _ in nodes]
    for (a, b), via in ways.items():
        lengths[a][b] = lengths[b][a] = path_length([nodes[a].position, *via, nodes[b].position])
    for (a, b), via in sorted(ways.items()):
        if not _is_needless(lengths[a], lengths[b], lengths[a][b]):
            graph.add_link(Link(nodes[a].id, nodes[b].id, via=via))
            graph.add_link(Link(nodes[b].id, nodes[a].id, via=via[::-1]))


def _is_needless(from_a: Mapping[int, float], from_b: Mapping[int, float], direct: float) -> bool:
    """Only two shorter edges may replace one, so the graph stays connected."""
    detours = ((from_a[third], from_b[third]) for third in from_a.keys() & from_b.keys())
    return any(max(legs) < direct and sum(legs) <= _TOLERATED_DETOUR * direct for legs in detours)
