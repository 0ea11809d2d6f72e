"""VDA 5050 layouts in the Layout Interchange Format (LIF)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import BSpline

from patrol_adapt.formats.fields import (
    Fields,
    as_flag,
    as_integer,
    as_name,
    as_number,
)
from patrol_adapt.formats.importers.source import Link, Node, SourceGraph, counted, some_of
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Point, path_length

_NODE_TYPES, _EDGE_TYPES = "vehicleTypeNodeProperties", "vehicleTypeEdgeProperties"
_LEGS_PER_SPAN = 4  # straight legs for each piece of a curve
_SAMPLES_PER_LEG = 32  # to measure it
_HIGHEST_DEGREE = 20


def read_lif(document: Fields, vehicle: str | None, level: str | None, join: bool) -> SourceGraph:
    """One vehicle type's network on one map, or on all the maps if `join`."""
    graph = SourceGraph("VDA 5050 LIF layout", is_route_graph=True)
    layouts = document.entries("layouts")
    nodes, edges, stations = (
        [entry for layout in layouts for entry in layout.entries(key)]
        for key in ("nodes", "edges", "stations")
    )
    vehicle = _choose_vehicle(edges, vehicle, graph.notes)
    level_of = {key: name for layout in layouts for key, name in _levels(layout).items()}
    levels = _choose_levels(Counter(level_of.values()), level, join, graph.notes)
    for node in nodes:
        properties = _properties(node, _NODE_TYPES, vehicle)
        own_level = level_of[node.required("nodeId", as_name)]
        if properties is not None and own_level in levels:
            parsed = _node(node, properties, own_level)
            with errors_in(node.place):
                graph.add_node(parsed)
    for edge in edges:
        ends = edge.required("startNodeId", as_name), edge.required("endNodeId", as_name)
        if unknown := [end for end in ends if end not in level_of]:
            raise edge.error(f"it ends at {unknown[0]!r}, and no node has that id")
        properties = _properties(edge, _EDGE_TYPES, vehicle)
        if properties is not None and graph.nodes.keys() >= set(ends) and _allows(properties):
            graph.add_link(_link(edge, ends, properties, graph))
    if edges and not graph.links:
        raise InputError("no edge is open to an unloaded vehicle of this type on this map")
    if dropped := len(edges) - len(graph.links):
        graph.notes.append(f"Dropped {counted(dropped, 'edge')} for other vehicles, loads or maps.")
    _mark_stations(graph, stations)
    return graph


def _choose_vehicle(edges: Sequence[Fields], wanted: str | None, notes: list[str]) -> str:
    types = Counter(_type(each) for edge in edges for each in edge.entries(_EDGE_TYPES))
    if wanted is not None and wanted not in types:
        raise InputError(f"--select: no edge is for {wanted!r}; the file has {some_of(types)}")
    vehicle = wanted or max(types, key=types.__getitem__, default="")
    if others := [name for name in types if name != vehicle]:
        notes.append(
            f"Took vehicle type {vehicle}. The file also has {some_of(others)} (--select)."
        )
    return vehicle


def _choose_levels(
    sizes: Counter[str], wanted: str | None, join: bool, notes: list[str]
) -> list[str]:
    if wanted is not None and wanted not in sizes:
        raise InputError(f"--level: no node is on map {wanted!r}; the file has {some_of(sizes)}")
    if join or len(sizes) < 2:
        return list(sizes)
    level = wanted or max(sizes, key=sizes.__getitem__)
    others = some_of(name for name in sizes if name != level)
    notes.append(
        f"Took map {level}. The file also has {others}; choose with --level, or join them with "
        "--lift-time."
    )
    return [level]


def _type(properties: Fields) -> str:
    return properties.optional("vehicleTypeId", as_name, "")


def _levels(layout: Fields) -> dict[str, str]:
    """By node id. A node that names no map is on that of its layout's other nodes."""
    maps = {
        node.required("nodeId", as_name): node.optional("mapId", as_name, "")
        for node in layout.entries("nodes")
    }
    usual = next(filter(None, maps.values()), layout.optional("layoutLevelId", as_name, ""))
    return {key: name or usual for key, name in maps.items()}


def _properties(entry: Fields, key: str, vehicle: str) -> Fields | None:
    """None if the entry is for other vehicles. Editors leave the list empty for all of them."""
    listed = entry.entries(key)
    if not listed:
        return Fields({})
    return next((each for each in listed if not vehicle or _type(each) in (vehicle, "")), None)


def _allows(properties: Fields) -> bool:
    return properties.part("loadRestriction").optional("unloaded", as_flag, True)


def _node(node: Fields, properties: Fields, level: str) -> Node:
    return Node(
        id=node.required("nodeId", as_name),
        position=node.part("nodePosition").position(),
        name=node.optional("nodeName", as_name, ""),
        yaw=properties.optional("theta", as_number, None),
        level=level,
        is_charger=any(
            action.mapping.get("actionType") == "startCharging"
            for action in properties.entries("actions")
        ),
    )


def _link(edge: Fields, ends: tuple[str, str], properties: Fields, graph: SourceGraph) -> Link:
    limit = properties.optional("maxSpeed", as_number, 0.0)
    link = Link(*ends, edge.optional("edgeId", as_name, ""), speed_limit=max(limit, 0) or None)
    trajectory = properties.part("trajectory")
    if len(trajectory.entries("controlPoints")) <= 2:
        return link
    corners, curve = _corners_and_curve(trajectory)
    start, end = (graph.nodes[end].position for end in ends)
    return replace(link, via=tuple(corners[1:-1]), least_length=path_length([start, *curve, end]))


def _corners_and_curve(trajectory: Fields) -> tuple[list[Point], list[Point]]:
    """A few points of a NURBS to drive through, and many to measure it by."""
    controls = trajectory.entries("controlPoints")
    points = [control.position() for control in controls]
    degree = trajectory.optional("degree", as_integer, 1)
    if degree == 1:
        return points, points
    weights = np.array([[control.optional("weight", as_number, 1.0)] for control in controls])
    knots = np.array([as_number(knot, "a knot") for knot in trajectory.listed("knotVector")])
    fits = 1 < degree < min(len(points), _HIGHEST_DEGREE) and len(knots) == len(points) + degree + 1
    if not fits or min(np.diff(knots)) < 0 or knots[-degree - 1] - knots[degree] < 1e-9:
        raise trajectory.error("it needs a rising knotVector of control points + degree + 1 values")
    if weights.min() < 1e-9:
        raise trajectory.error("each weight must be above 0")
    samples = (len(points) - degree) * _LEGS_PER_SPAN * _SAMPLES_PER_LEG + 1
    spline = BSpline(knots, np.hstack([weights * points, weights]), degree)
    weighted = spline(np.linspace(knots[degree], knots[-degree - 1], samples))
    curve = [(x / weight, y / weight) for x, y, weight in weighted.tolist() if weight > 0]
    return curve[::_SAMPLES_PER_LEG], curve


def _mark_stations(graph: SourceGraph, stations: Sequence[Fields]) -> None:
    for station in stations:
        name = station.optional("stationName", as_name, "")
        name = name or station.optional("stationId", as_name, "")
        for value in station.listed("interactionNodeIds"):
            if node := graph.nodes.get(as_name(value, f"{station.prefix}a node's id")):
                graph.nodes[node.id] = replace(node, name=name or node.name, is_station=True)
