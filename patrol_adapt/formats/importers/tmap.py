"""Topological maps of STRANDS and LCAS: `tmap2`, and the lists of nodes before it."""

import re

from patrol_adapt.formats.fields import Fields, as_name, as_number
from patrol_adapt.formats.importers.coordinates import quaternion_yaw, rigid_transform
from patrol_adapt.formats.importers.source import Link, Node, SourceGraph
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError

_TEXT_NODE = re.compile(
    r"\s+([^\n:]+?)\s+waypoint:\s+([^\n]+)(?:\s+edges:(.*?))?\s*(vertices:.*)?", re.DOTALL
)


def parse_text_tmap(text: str) -> list[object]:
    """The oldest form, which is no YAML, as the list that took its place. Empty for other text."""
    _, *blocks = re.split(r"(?m)^node:", text)
    nodes: list[object] = []
    for number, block in enumerate(blocks, start=1):
        match = _TEXT_NODE.fullmatch(block)
        pose = match[2].split(",") if match else []
        if not match or len(pose) != 7:
            if not nodes:
                return []
            raise InputError(f"node {number} needs a name, and a waypoint of seven numbers")
        parts = dict(zip("xyz", pose, strict=False)), dict(zip("xyzw", pose[3:], strict=True))
        ends = (line.partition(",")[0].strip() for line in (match[3] or "").split("\n"))
        edges = [{"node": end} for end in ends if end]
        placed = {"position": parts[0], "orientation": parts[1]}
        nodes.append({"node": {"name": match[1], "pose": placed, "edges": edges}})
    return nodes


def is_tmap(document: object) -> bool:
    nodes = document.get("nodes") if isinstance(document, dict) else document
    first = nodes[0] if isinstance(nodes, list) and nodes else None
    node = first.get("node") if isinstance(first, dict) else None
    return isinstance(node, dict) and "pose" in node


def read_tmap(document: object) -> SourceGraph:
    """Nodes in the map's own frame are moved into its parent frame."""
    graph = SourceGraph("topological map (tmap2)", is_route_graph=True)
    fields = Fields(document if isinstance(document, dict) else {"nodes": document})
    nodes = [entry.part("node") for entry in fields.entries("nodes")]
    placement, frames = fields.part("transformation"), set()
    parent = placement.optional("parent", as_name, graph.frame)
    own_frame = _first(placement, "topo_frame_id", "child")
    x, y = (placement.part("translation").optional(axis, as_number, 0.0) for axis in "xy")
    to_parent = rigid_transform(x, y, _yaw(placement.part("rotation")) or 0.0)
    for entry in nodes:
        name, pose = entry.required("name", as_name), entry.part("pose")
        node = Node(
            name, pose.part("position").position(), name, yaw=_yaw(pose.part("orientation"))
        )
        frame = _first(entry, "nav_frame", "parent_frame") or _first(placement, "topo_frame_id")
        if frame and (frame == own_frame or frame.endswith(".topo_frame_id}")):
            node, frame = to_parent.moved_node(node), parent
        frames.add(frame or parent)
        with errors_in(entry.place):
            graph.add_node(node)
    graph.take_frame(frames)
    edges = [(entry, edge) for entry in nodes for edge in entry.entries("edges")]
    for entry, edge in edges:
        link = _link(entry.required("name", as_name), edge)
        with errors_in(edge.place):
            graph.add_link(link)
    if edges:
        graph.notes.append(
            "Ignored the edges' actions and restrictions. Raise the `time` of an edge whose action "
            "is slower than driving, and delete those that this robot may not take."
        )
    return graph


def _first(fields: Fields, *keys: str) -> str:
    return next((name for key in keys if (name := fields.optional(key, as_name, ""))), "")


def _yaw(quaternion: Fields) -> float | None:
    return quaternion_yaw(*(quaternion.optional(part, as_number, 0.0) for part in "xyzw"))


def _link(origin: str, edge: Fields) -> Link:
    limit = edge.optional("top_vel", as_number, 0.0)
    limit = edge.part("properties").optional("max_speed", as_number, limit)
    ends = origin, edge.required("node", as_name)
    return Link(*ends, _first(edge, "edge_id"), speed_limit=max(limit, 0) or None)
