"""Open-RMF building files and the nav graphs generated from them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from patrol_adapt.formats.fields import (
    Fields,
    as_flag,
    as_integer,
    as_mapping,
    as_name,
    as_number,
    suggestion,
)
from patrol_adapt.formats.importers.rmf_coordinates import reference_level, to_metres
from patrol_adapt.formats.importers.rmf_levels import Level, Segment, parameters
from patrol_adapt.formats.importers.source import Link, Node, SourceGraph, some_of
from patrol_adapt.model.errors import InputError

Choice = tuple[str, int]  # a level's name and a graph's index


def read_rmf(document: Fields, level_name: str | None, graph_index: int | None) -> SourceGraph:
    levels = {
        as_name(name, "a level's name"): Level(name, value)
        for name, value in document.required("levels", as_mapping).items()
    }
    lanes = _lanes_by_graph(levels)
    is_building = any(_is_drawn(levels[name], found[0]) for (name, _), found in lanes.items())
    if graph_index is not None and not is_building:
        raise InputError("a nav graph file holds one graph; leave out --graph")
    reference = reference_level(document, levels)
    choice = _choose(lanes, reference.name, level_name, graph_index)
    level = levels[choice[0]]
    graph = SourceGraph(f"Open-RMF {'building' if is_building else 'nav graph'}", True)
    if len(lanes) > 1:
        graph.notes.append(_choice_note(choice, list(lanes), is_building))
    convert = to_metres(document, reference, level, graph.notes) if is_building else None
    for index in sorted({end for lane in lanes[choice] for end in (lane.start, lane.end)}):
        point = level.point(index)
        graph.add_node(Node(str(index), convert(point) if convert else point, _name(level, index)))
    _add_lanes(graph, level, lanes[choice])
    unused = (
        index for index in range(len(level.rows("vertices"))) if str(index) not in graph.nodes
    )
    if names := [name for index in unused if (name := _name(level, index))]:
        graph.notes.append(f"Dropped named vertices that are not on this graph: {some_of(names)}.")
    return graph


def _lanes_by_graph(levels: Mapping[str, Level]) -> dict[Choice, list[Segment]]:
    lanes: dict[Choice, list[Segment]] = {}
    for name, level in levels.items():
        for lane in level.segments("lanes"):
            index = lane.parameters.optional("graph_idx", as_integer, 0)
            lanes.setdefault((name, index), []).append(lane)
    if not lanes:
        raise InputError("no level has lanes; draw some in the traffic editor")
    return lanes


def _is_drawn(level: Level, lane: Segment) -> bool:
    """A building's vertices are [x, y, z, name, ...], and a nav graph's [x, y, {...}]."""
    return len(level.vertex(lane.start)) > 3 or "graph_idx" in lane.parameters.mapping


def _choose(
    lanes: Mapping[Choice, Sequence[Segment]], reference: str, level: str | None, index: int | None
) -> Choice:
    """What is left open goes to the reference level, and then to the graph with most lanes."""
    matches = [c for c in lanes if level in (None, c[0]) and index in (None, c[1])]
    if not matches:
        wanted = [f"level {level!r}"] * (level is not None) + [f"graph {index}"] * (
            index is not None
        )
        names = {name for name, _ in lanes}
        hint = suggestion(level, names) if level and level not in names else ""
        raise InputError(
            f"there are no lanes in {', '.join(wanted)}; the file has {_listed(list(lanes))}{hint}"
        )
    return max(matches, key=lambda choice: (choice[0] == reference, len(lanes[choice])))


def _listed(choices: Sequence[Choice]) -> str:
    return ", ".join(f"level {name} graph {index}" for name, index in sorted(choices))


def _choice_note(choice: Choice, choices: Sequence[Choice], is_building: bool) -> str:
    others = [other for other in choices if other != choice]
    if not is_building:
        names = ", ".join(name for name, _ in others)
        return f"Took level {choice[0]}. The file also has {names}; choose with --level."
    return (
        f"Took level {choice[0]}, graph {choice[1]}. The file also has {_listed(others)}; choose "
        "with --level and --graph."
    )


def _name(level: Level, index: int) -> str:
    vertex, place = level.vertex(index), level.vertex_place(index)
    if len(vertex) > 3:
        return as_name(vertex[3] or "", f"{place}: the name")
    options = vertex[2] if len(vertex) > 2 and isinstance(vertex[2], dict) else {}
    return parameters(options, place).optional("name", as_name, "")


def _add_lanes(graph: SourceGraph, level: Level, lanes: Sequence[Segment]) -> None:
    doors = _end_points(level, level.segments("doors"))
    for lane, ends in zip(lanes, _end_points(level, lanes), strict=True):
        speed_limit = lane.parameters.optional("speed_limit", as_number, 0.0)
        link = Link(
            str(lane.start),
            str(lane.end),
            speed_limit=speed_limit if speed_limit > 0 else None,
            doors=_crossings(ends, doors) or int(bool(lane.parameters.mapping.get("door_name"))),
        )
        graph.add_link(link)
        keys = ("bidirectional", "is_bidirectional")
        if any(lane.parameters.optional(key, as_flag, False) for key in keys):
            graph.add_link(replace(link, origin=link.destination, destination=link.origin))


def _end_points(level: Level, segments: Sequence[Segment]) -> NDArray[np.complex128]:
    ends = [complex(*level.point(end)) for s in segments for end in (s.start, s.end)]
    return np.array(ends, dtype=complex).reshape(-1, 2)


def _crossings(lane: NDArray[np.complex128], doors: NDArray[np.complex128]) -> int:
    """Two segments cross when the ends of each lie on opposite sides of the other."""
    door_sides = np.sign(((doors - lane[0]) * (lane[1] - lane[0]).conjugate()).imag)
    lane_sides = np.sign(((lane - doors[:, :1]) * np.diff(doors).conjugate()).imag)
    return int(np.count_nonzero((np.diff(door_sides) != 0) & (np.diff(lane_sides) != 0)))
