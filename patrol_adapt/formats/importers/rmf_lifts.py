"""The lifts that join an Open-RMF building's levels."""

import cmath
from collections.abc import Callable, Mapping
from itertools import permutations

from patrol_adapt.formats.fields import Fields, as_number
from patrol_adapt.formats.importers.source import Link, SourceGraph, some_of
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Point


def add_rides(
    graph: SourceGraph,
    lifts: Fields,
    marked: Mapping[str, str],
    place: Callable[[Fields], Point | None],
) -> None:
    """Links the nodes in each lift's cabin. `marked` has the lift of the nodes that name one.

    `place` gives a lift's centre, or None for a nav graph, which marks every cabin.
    """
    used = []
    for name in dict.fromkeys([*lifts.mapping, *marked.values()]):
        lift = lifts.part(name)
        cabins = {key for key, marked_lift in marked.items() if marked_lift == name}
        if "width" in lift.mapping and (centre := place(lift)):
            cabins |= _nodes_inside(graph, lift, complex(*centre))
        doors = lift.part("level_doors").mapping
        stops = [
            node
            for key, node in graph.nodes.items()
            if key in cabins and (not doors or doors.get(node.level))
        ]
        for start, end in permutations(stops, 2):
            if start.level != end.level:
                graph.add_link(Link(start.id, end.id, name))
                used.append(name)
    if not used:
        raise InputError("no lift has lanes into its cabin on two levels; leave out --lift-time")
    graph.notes.append(f"Joined the levels by {some_of(dict.fromkeys(used))}.")


def _nodes_inside(graph: SourceGraph, lift: Fields, centre: complex) -> set[str]:
    width, depth = lift.required("width", as_number), lift.required("depth", as_number)
    turn = cmath.rect(1, -lift.optional("yaw", as_number, 0.0))
    offsets = {key: (complex(*node.position) - centre) * turn for key, node in graph.nodes.items()}
    return {k for k, at in offsets.items() if abs(at.real) < width / 2 and abs(at.imag) < depth / 2}
