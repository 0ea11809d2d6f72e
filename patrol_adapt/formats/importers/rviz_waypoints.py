"""Waypoints saved by RViz's Nav2 panel."""

from patrol_adapt.formats.fields import Fields, as_list, as_mapping, as_name, as_point
from patrol_adapt.formats.importers.source import Node, SourceGraph


def read_rviz_waypoints(document: Fields) -> SourceGraph:
    graph = SourceGraph("RViz waypoint list")
    for key, entry in document.required("waypoints", as_mapping).items():
        name = as_name(key, "a waypoint's name")
        fields = Fields(entry, f"waypoint {name!r}")
        position = as_point(fields.required("pose", as_list)[:2], f"{fields.prefix}pose")
        graph.add_node(Node(name, position, name))
    graph.notes.append("Dropped the waypoints' orientations: a patrol faces the way it drives.")
    return graph
