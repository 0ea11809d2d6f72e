"""A CSV file with one waypoint in each row."""

import math
import re
from collections.abc import Sequence

from patrol_adapt.formats.fields import as_name
from patrol_adapt.formats.importers.csv_table import WaypointTable
from patrol_adapt.formats.importers.source import Node, SourceGraph, some_of
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import (
    InputError,
    require_chance,
    require_non_negative,
    require_positive,
)

_TOTAL = re.compile(r"\b(tota|sum|somm|gesamt)", re.IGNORECASE)
_CHECKS = {
    "cost": require_non_negative,
    "attack_time": require_positive,
    "detection": require_chance,
    "dwell": require_non_negative,
}


def read_csv_waypoints(text: str) -> SourceGraph:
    table = WaypointTable(text)
    graph = SourceGraph("CSV waypoint list")
    line_by_name: dict[str, int] = {}
    for number, (line, cells) in enumerate(table.rows, start=1):
        with errors_in(f"line {line}"):
            node = _node(table, cells, str(number))
            if node.name and line_by_name.setdefault(node.name, line) != line:
                first = line_by_name[node.name]
                raise InputError(f"duplicate name {node.name!r}, first used on line {first}")
            graph.add_node(node)
    _drop_totals(graph)
    if not table.has_header:
        graph.notes.append(f"Found no header, and took the columns as {', '.join(table.columns)}.")
    if table.ignored:
        graph.notes.append(f"Ignored these columns: {some_of(map(repr, table.ignored))}.")
    return graph


def _drop_totals(graph: SourceGraph) -> None:
    """A spreadsheet's last row may hold the columns' sums, which is no place to send a robot."""
    if len(graph.nodes) < 3:
        return
    *others, last = graph.nodes.values()
    sums = [sum(node.position[axis] for node in others) for axis in (0, 1)]
    if _TOTAL.search(f"{last.name} {last.id}") and math.dist(sums, last.position) < 0.1:
        del graph.nodes[last.id]
        graph.notes.append("Dropped the last row, which holds the columns' totals.")


def _node(table: WaypointTable, cells: Sequence[str], default_id: str) -> Node:
    x, y = table.number(cells, "x"), table.number(cells, "y")
    if x is None or y is None:
        raise InputError(f"the row that begins {cells[0][:40]!r} lacks x or y")
    values = {key: table.number(cells, key) for key in _CHECKS}
    for key, value in values.items():
        if value is not None:
            _CHECKS[key](value, key)
    return Node(
        id=as_name(table.text(cells, "id"), "id") or default_id,
        position=(x, y),
        name=as_name(table.text(cells, "name"), "name"),
        cost=values["cost"],
        attack_time=values["attack_time"],
        detection=values["detection"],
        dwell=values["dwell"] or 0.0,
    )
