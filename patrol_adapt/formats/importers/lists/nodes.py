"""From a table of waypoints to a graph."""

import math
from collections.abc import Mapping, Sequence

from patrol_adapt.formats.fields import require_at_most
from patrol_adapt.formats.importers.coordinates import quaternion_yaw
from patrol_adapt.formats.importers.lists.edges import add_edges, edges_from
from patrol_adapt.formats.importers.lists.entries import Entry, EntryReader
from patrol_adapt.formats.importers.lists.meanings import Columns, meaning_of
from patrol_adapt.formats.importers.lists.table import Table
from patrol_adapt.formats.importers.source import Node, SourceGraph, counted
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model import limits
from patrol_adapt.model.errors import (
    InputError,
    require_chance,
    require_non_negative,
    require_positive,
)

_CHECKS = {
    "cost": require_non_negative,
    "attack_time": require_positive,
    "detection": require_chance,
    "dwell": require_non_negative,
}
_LARGEST_RADIANS = 6.3  # a full turn, as people round it
_STOREY = 2.5  # m


def graph_of(table: Table, columns: Columns) -> SourceGraph:
    require_at_most(len(table.rows), limits.MAX_WAYPOINTS, "or more waypoints")
    table.notes.insert(0, f"Took {counted(len(table.rows), 'waypoint')} from {table.title}.")
    reader = EntryReader(table, columns)
    entries = reader.entries()
    graph = SourceGraph(table.format, notes=table.notes, origin=table.origin)
    graph.is_in_degrees = "latitude" in reader.axes
    _settle_headings(entries, table)
    _note_assumptions(entries, graph.notes)
    ids = _add_nodes(graph, entries, reader.axes)
    edges = [
        edge
        for row, entry in zip(table.rows, entries, strict=True)
        for edge in edges_from(entry.texts.get("name") or entry.texts.get("id", ""), row.neighbours)
    ]
    if edges or table.edges:
        add_edges(graph, edges + table.edges, ids)
    if not graph.is_in_degrees:
        graph.take_frame(entry.texts.get("frame", table.frame) for entry in entries)
    return graph


def _settle_headings(entries: Sequence[Entry], table: Table) -> None:
    """Leaves each with a `yaw` in radians, if it has a heading in any form."""
    rows = [entry.numbers for entry in entries]
    if any(abs(row.get("yaw", 0)) > _LARGEST_RADIANS for row in rows):
        table.notes.append("Read the headings as degrees, since some are over 2π.")
        for row in (row for row in rows if "yaw" in row):
            row["yaw"] = math.radians(row["yaw"])
    # A turn on level ground has x = y = 0, which shows the order unless no robot is turned.
    first, third = (max((abs(row.get(q, 0)) for row in rows), default=0) for q in ("q1", "q3"))
    is_w_first = first > third if max(first, third) > 0.05 else table.is_w_first
    for row in rows:
        parts = zip(("wxyz" if is_w_first else "xyzw"), "1234", strict=True)
        row |= {f"q{part}": row[f"q{place}"] for part, place in parts if f"q{place}" in row}
        if "yaw" not in row and (yaw := _turn(row)) is not None:
            row["yaw"] = yaw


def _turn(numbers: Mapping[str, float]) -> float | None:
    """Beside a w, people write z for the quaternion's z. A lone w does not give a heading."""
    z = numbers.get("qz", numbers.get("z"))
    if z is None or "qw" not in numbers:
        return None
    parts = numbers.get("qx", 0.0), numbers.get("qy", 0.0), z, numbers["qw"]
    return quaternion_yaw(*parts) if "qz" in numbers or abs(math.hypot(*parts) - 1) < 0.02 else None


def _note_assumptions(entries: Sequence[Entry], notes: list[str]) -> None:
    if any(entry.numbers.get("wait", 0) > 0 and "dwell" not in entry.numbers for entry in entries):
        notes.append("Took the waiting times as `dwell`, in seconds unless a unit is given.")
    if not all(entry.texts.keys() & {"name", "id"} for entry in entries):
        notes.append("Named waypoints without a name or an id by their order, from 1.")
    heights = [e.numbers["z"] for e in entries if "z" in e.numbers and "floor" not in e.texts]
    if heights and max(heights) - min(heights) > _STOREY:
        notes.append("Took all heights as one floor. If z tells floors, give --columns z=floor.")


def _add_nodes(graph: SourceGraph, entries: Sequence[Entry], axes: Sequence[str]) -> dict[str, str]:
    """Returns the nodes' ids by the file's names and ids, since people count from 0 or from 1."""
    ids = {key: key for entry in entries if (key := entry.texts.get("id"))}
    by_name: dict[tuple[str, str], Entry] = {}
    for number, entry in enumerate(entries, start=1):
        name, floor = entry.texts.get("name", ""), entry.texts.get("floor", "")
        first = by_name.setdefault((name, floor), entry) if name else entry
        if first is not entry and first.numbers == entry.numbers:
            graph.notes.append(f"Took {name!r} once, though it is listed again.")
            continue
        with errors_in(entry.place):
            if first is not entry and "id" not in entry.texts:
                raise InputError(f"duplicate name {name!r}, first used on {first.place}")
            key = entry.texts.get("id") or (f"row {number}" if str(number) in ids else str(number))
            graph.add_node(_node(entry, key, axes))
    return ids | {node.name: node.id for node in graph.nodes.values() if node.name}


def _node(entry: Entry, node_id: str, axes: Sequence[str]) -> Node:
    numbers, kind = entry.numbers, meaning_of(entry.texts.get("kind", ""))
    for key, check in _CHECKS.items():
        if key in numbers:
            check(numbers[key], key)
    return Node(
        id=node_id,
        position=(numbers[axes[0]], numbers[axes[1]]),
        name=entry.texts.get("name", ""),
        cost=numbers.get("cost"),
        attack_time=numbers.get("attack_time"),
        detection=numbers.get("detection"),
        dwell=numbers.get("dwell", max(numbers.get("wait", 0.0), 0.0)),
        yaw=numbers.get("yaw"),
        level=entry.texts.get("floor", ""),
        is_charger=bool(numbers.get("charger")) or kind == "charger",
        is_parking=bool(numbers.get("parking")) or kind == "parking",
    )
