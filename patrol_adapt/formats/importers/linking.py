"""Edges for files that have none, where no map shows the walls."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from scipy.spatial import Delaunay

from patrol_adapt.formats.importers.source import Link, Node, SourceGraph, counted
from patrol_adapt.model.site import Point

Pair = tuple[int, int]  # indices of two nodes, the lower first

_WINDING = 1.3  # times the straight line
_TOLERATED_DETOUR = 1.1  # an edge is left out when going by a third waypoint is about as short


def link_without_map(graph: SourceGraph) -> None:
    if all(map(graph.is_ride, graph.links)):
        _link_by_straight_lines(graph)
    elif winding := sum(k.least_length > _WINDING * graph.drawn_length(k) for k in graph.links):
        graph.notes.append(
            f"The file makes {counted(winding, 'edge')} much longer than a straight line, which "
            "may cross walls. The cmd_vel driver needs their corners; give --map to find them."
        )


def _link_by_straight_lines(graph: SourceGraph) -> None:
    for level in dict.fromkeys(node.level for node in graph.nodes.values()):
        nodes = [node for node in graph.nodes.values() if node.level == level]
        _add_links(graph, nodes, _neighbours_in_the_open([node.position for node in nodes]))
    graph.notes.append(
        "The file has no edges, so neighbouring waypoints are joined by straight lines, which may "
        "cross walls and be too quick. Give --map to find real paths."
    )


def _neighbours_in_the_open(points: Sequence[Point]) -> set[Pair]:
    centred = np.array(points) - np.mean(points, axis=0)
    if len(points) <= 3:
        return set(combinations(range(len(points)), 2))
    # QJ shakes the points a little, so that rows and repeats of them can be triangulated.
    triangles = Delaunay(centred / (np.abs(centred).max() or 1), qhull_options="QJ").simplices
    return {pair for corners in triangles.tolist() for pair in combinations(sorted(corners), 2)}


def _add_links(graph: SourceGraph, nodes: Sequence[Node], pairs: set[Pair]) -> None:
    lengths: list[dict[int, float]] = [{} for _ in nodes]
    for a, b in pairs:
        lengths[a][b] = lengths[b][a] = math.dist(nodes[a].position, nodes[b].position)
    for a, b in sorted(pairs):
        if not _is_needless(lengths[a], lengths[b], lengths[a][b]):
            graph.add_link(Link(nodes[a].id, nodes[b].id))
            graph.add_link(Link(nodes[b].id, nodes[a].id))


def _is_needless(from_a: Mapping[int, float], from_b: Mapping[int, float], direct: float) -> bool:
    """Only two shorter edges may replace one, so the graph stays connected."""
    detours = ((from_a[third], from_b[third]) for third in from_a.keys() & from_b.keys())
    return any(max(legs) < direct and sum(legs) <= _TOLERATED_DETOUR * direct for legs in detours)
