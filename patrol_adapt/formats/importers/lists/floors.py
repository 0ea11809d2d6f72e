"""Keeps the floors of a list of waypoints apart."""

import math
import re
from itertools import permutations

from patrol_adapt.formats.importers.source import Link, SourceGraph, some_of
from patrol_adapt.model.errors import InputError

_LIFT = re.compile(r"lift|elevator", re.IGNORECASE)
_CABIN = 3.0  # m between the stops of one lift, seen from above


def choose_floors(graph: SourceGraph, wanted: str | None, *, join: bool) -> None:
    """Keeps the wanted floor, or adds the rides that `join` asks for."""
    floors = list(dict.fromkeys(node.level for node in graph.nodes.values()))
    listed = some_of(floor or "(none)" for floor in floors)
    if wanted is not None:
        if wanted not in floors:
            raise InputError(f"--level: no waypoint is on floor {wanted!r}; the file has {listed}")
        graph.nodes = {key: node for key, node in graph.nodes.items() if node.level == wanted}
        graph.links = [k for k in graph.links if {k.origin, k.destination} <= graph.nodes.keys()]
        graph.notes.append(f"Took floor {wanted} of {listed}.")
    elif len(floors) > 1 and not join:
        raise InputError(
            f"the waypoints are on several floors or maps ({listed}); take one with --level, or "
            "join them with --lift-time. If they are no floors, skip the field: --columns floor=-"
        )
    elif len(floors) > 1 and not graph.links:
        _add_rides(graph)


def _add_rides(graph: SourceGraph) -> None:
    stops = [node for node in graph.nodes.values() if _LIFT.search(node.name)]
    for start, end in permutations(stops, 2):
        if start.level != end.level and math.dist(start.position, end.position) < _CABIN:
            graph.add_link(Link(start.id, end.id))
    if not graph.links:
        raise InputError(
            "--lift-time: no lift joins the floors; give each floor a waypoint whose name has "
            "`lift` or `elevator`, one above the other"
        )
    cabins = dict.fromkeys(graph.nodes[link.origin].name for link in graph.links)
    graph.notes.append(f"Joined the floors by {some_of(cabins)}.")
