"""Nav2 route graphs (GeoJSON)."""

import re

from patrol_adapt.formats.fields import Fields, as_integer, as_list, as_name, as_number, as_point
from patrol_adapt.formats.importers.source import Link, Node, SourceGraph, counted
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import require_non_negative
from patrol_adapt.model.site import DEFAULT_FRAME

_LINES = ("linestring", "multilinestring")
_USUAL_FRAME = re.compile(r"(\w+/)*(map|odom|world|utm|earth)")


def read_nav2_route(document: Fields) -> SourceGraph:
    graph = SourceGraph("Nav2 route graph", is_route_graph=True)
    features = [
        Fields(entry, f"feature {number}")
        for number, entry in enumerate(document.required("features", as_list), start=1)
    ]
    points = [feature for feature in features if _kind(feature) == "point"]
    lines = [feature for feature in features if _is_edge(feature)]
    # Points drawn in a GIS need no ids, as long as no edge refers to them.
    has_ids = lines or any(_part(p, "properties").mapping.get("id") is not None for p in points)
    for number, feature in enumerate(points, start=1):
        with errors_in(feature.place):
            node_id = _part(feature, "properties").required("id", _as_id) if has_ids else number
            graph.add_node(_node(feature, str(node_id)))
    for feature in lines:
        with errors_in(feature.place):
            graph.add_link(_link(_part(feature, "properties"), graph.notes))
    graph.take_frame(_part(point, "properties").optional("frame", as_name, "") for point in points)
    if _is_layout_name(graph.frame, document, lines):
        graph.notes.append(
            f"Took the nodes' frame {graph.frame!r} for the layout's name, and wrote "
            f"`frame: {DEFAULT_FRAME}`. If it is the robot's frame, give --frame."
        )
        graph.frame = DEFAULT_FRAME
    _note_ignored(graph, features, len(features) - len(points) - len(lines))
    return graph


def _is_layout_name(frame: str, document: Fields, lines: list[Fields]) -> bool:
    """The VDA 5050 LIF editor, which Nav2's manual suggests, writes that name as the frame."""
    if _USUAL_FRAME.fullmatch(frame):
        return False
    name = document.mapping.get("name")
    from_editor = name == "graph" and not any(
        "coordinates" in _part(line, "geometry").mapping for line in lines
    )
    is_prose = "layout" in frame.lower() or not re.fullmatch(r"[\w/]+", frame, re.ASCII)
    return from_editor or is_prose or frame == name


def _part(fields: Fields, key: str) -> Fields:
    """GIS editors write null, or text, where Nav2 would find no metadata."""
    value = fields.mapping.get(key)
    return Fields(value if isinstance(value, dict) else {})


def _kind(feature: Fields) -> str:
    return str(_part(feature, "geometry").mapping.get("type")).strip().lower()


def _is_edge(feature: Fields) -> bool:
    """An edge's geometry is never used, so its ends are enough to know it by."""
    has_ends = _part(feature, "properties").mapping.get("startid") is not None
    return _kind(feature) in _LINES or (has_ends and _kind(feature) != "point")


def _as_id(value: object, what: str) -> str:
    return as_name(value if isinstance(value, str) else as_integer(value, what), what)


def _node(feature: Fields, node_id: str) -> Node:
    properties = _part(feature, "properties")
    coordinates = _part(feature, "geometry").required("coordinates", as_list)
    name = properties.optional("name", as_name, "")
    name = name or _part(properties, "metadata").optional("name", as_name, "")
    return Node(node_id, as_point(coordinates[:2], "coordinates"), name)


def _link(properties: Fields, notes: list[str]) -> Link:
    metadata = _part(properties, "metadata")
    percentage = metadata.optional("speed_limit", as_number, 0.0)
    require_non_negative(percentage, "speed_limit")
    if 0 < percentage <= 1:
        notes.append("Read a speed_limit of 1 or less as a share of full speed: 0.85 is 85%.")
        percentage *= 100
    speed_limit = metadata.optional("abs_speed_limit", as_number, 0.0)
    return Link(
        origin=properties.required("startid", _as_id),
        destination=properties.required("endid", _as_id),
        id=properties.optional("id", _as_id, ""),
        least_time=metadata.optional("abs_time_taken", as_number, 0.0),
        speed_limit=speed_limit if speed_limit > 0 else None,
        speed_share=min(percentage / 100, 1.0) or 1.0,  # 0 means no limit
    )


def _note_ignored(graph: SourceGraph, features: list[Fields], other_features: int) -> None:
    keys = {key for feature in features for key in _part(feature, "properties").mapping}
    if "cost" in keys:
        graph.notes.append("Ignored the edges' `cost`, which is a routing score and not a time.")
    if "operations" in keys:
        graph.notes.append("Ignored `operations`; add any time they take as `dwell` or `time`.")
    if other_features:
        graph.notes.append(f"Dropped {counted(other_features, 'feature')} of other geometry.")
