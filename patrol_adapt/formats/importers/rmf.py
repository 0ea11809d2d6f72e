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
from patrol_adapt.formats.importers.rmf_coordinates import (
    Convert,
    converter,
    is_geographic,
    reference_level,
)
from patrol_adapt.formats.importers.rmf_levels import Level, Segment, parameters
from patrol_adapt.formats.importers.rmf_lifts import add_rides
from patrol_adapt.formats.importers.source import Link, Node, SourceGraph, some_of
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Point

Choice = tuple[str, int]  # a level's name and a graph's index

_FRAME_DOUBT = (
    "Positions are in the frame of the Open-RMF drawing, which is the robot's only if the two were "
    "aligned. Otherwise give --transform, with X Y YAW or the fleet adapter's configuration."
)


def read_rmf(
    document: Fields, level_name: str | None, graph_index: int | None, join_levels: bool = False
) -> SourceGraph:
    """One graph on one level, or on all that have it if `join_levels`."""
    if "format_version" in document.mapping:
        raise InputError(
            "this is an Open-RMF Site Editor file; export its nav graph there, and import that"
        )
    levels = {
        as_name(name, "a level's name"): Level(as_name(name, "a level's name"), value)
        for name, value in document.required("levels", as_mapping).items()
    }
    lanes = _lanes_by_graph(levels)
    is_building = any(_is_drawn(levels[name], found[0]) for (name, _), found in lanes.items())
    if graph_index is not None and not is_building:
        raise InputError("a nav graph file holds one graph; leave out --graph")
    reference = reference_level(document, levels)
    first = _choose(lanes, reference.name, level_name, graph_index)
    chosen = [choice for choice in lanes if choice[1] == first[1]] if join_levels else [first]
    graph = SourceGraph(f"Open-RMF {'building' if is_building else 'nav graph'}", True)
    graph.is_in_degrees = is_building and is_geographic(document)
    graph.frame_doubt = _FRAME_DOUBT
    if others := [choice for choice in lanes if choice not in chosen]:
        graph.notes.append(_choice_note(chosen, others, is_building))

    def convert(level: Level) -> Convert | None:
        return converter(document, reference, level, graph.notes) if is_building else None

    def place_lift(lift: Fields) -> Point | None:
        """A lift is drawn on a floor of its own choosing."""
        floor = levels.get(lift.optional("reference_floor_name", as_name, ""), reference)
        to_metres = None if graph.is_in_degrees else convert(floor)
        return to_metres(lift.position()) if to_metres else None

    cabins: dict[str, str] = {}
    for choice in chosen:
        level, prefix = levels[choice[0]], f"{choice[0]}/" * join_levels
        cabins |= _add_vertices(graph, level, lanes[choice], prefix, convert(level))
        _add_lanes(graph, level, lanes[choice], prefix)
    if join_levels:
        add_rides(graph, document.part("lifts"), cabins, place_lift)
    elif document.mapping.get("lifts") and len(levels) > 1:
        graph.notes.append("The file has lifts; give --lift-time to join its levels by them.")
    return graph


def _add_vertices(
    graph: SourceGraph, level: Level, lanes: Sequence[Segment], prefix: str, convert: Convert | None
) -> dict[str, str]:
    """Returns the lift of each node that is marked as standing in one."""
    used, cabins = sorted({end for lane in lanes for end in (lane.start, lane.end)}), {}
    for index in used:
        point, key = level.point(index), f"{prefix}{index}"
        position = convert(point) if convert else point
        options = _options(level, index)
        marks = (options.optional(key, as_flag, False) for key in ("is_charger", "is_parking_spot"))
        node = Node(key, position, _name(level, index), level=level.name)
        graph.add_node(replace(node, is_charger=next(marks), is_parking=next(marks)))
        if lift := options.optional("lift", as_name, "") or options.optional(
            "lift_cabin", as_name, ""
        ):
            cabins[key] = lift
    unused = sorted(set(range(len(level.rows("vertices")))) - set(used))
    if names := [name for index in unused if (name := _name(level, index))]:
        graph.notes.append(f"Dropped named vertices that are not on this graph: {some_of(names)}.")
    return cabins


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


def _choice_note(chosen: Sequence[Choice], others: Sequence[Choice], is_building: bool) -> str:
    taken = ", ".join(name for name, _ in chosen)
    if not is_building:
        names = ", ".join(name for name, _ in others)
        return f"Took level {taken}. The file also has {names}; choose with --level."
    return (
        f"Took level {taken}, graph {chosen[0][1]}. The file also has {_listed(others)}; choose "
        "with --level and --graph."
    )


def _options(level: Level, index: int) -> Fields:
    options = next((part for part in level.vertex(index) if isinstance(part, dict)), {})
    return parameters(options, level.vertex_place(index))


def _name(level: Level, index: int) -> str:
    vertex = level.vertex(index)
    if len(vertex) > 3:
        return as_name(vertex[3] or "", f"{level.vertex_place(index)}: the name")
    return _options(level, index).optional("name", as_name, "")


def _add_lanes(graph: SourceGraph, level: Level, lanes: Sequence[Segment], prefix: str) -> None:
    doors = _end_points(level, level.segments("doors"))
    for lane, ends in zip(lanes, _end_points(level, lanes), strict=True):
        speed_limit = lane.parameters.optional("speed_limit", as_number, 0.0)
        link = Link(
            f"{prefix}{lane.start}",
            f"{prefix}{lane.end}",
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
