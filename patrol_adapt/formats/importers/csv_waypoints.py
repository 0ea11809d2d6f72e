"""A CSV file with one waypoint in each row."""

from collections.abc import Sequence

from patrol_adapt.formats.fields import as_name
from patrol_adapt.formats.importers.csv_table import LABELS, WaypointTable
from patrol_adapt.formats.importers.source import SourceGraph, some_of
from patrol_adapt.formats.importers.waypoint_list import Entry, add_entries, position_columns
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError


def read_csv_waypoints(text: str) -> SourceGraph:
    table = WaypointTable(text)
    graph = SourceGraph("CSV waypoint list")
    add_entries(graph, [_entry(table, *row) for row in table.rows])
    if table.has_totals:
        graph.notes.append("Dropped the last row, which holds the columns' totals.")
    for key in table.columns:
        if faulty := [str(line) for line, cells in table.rows if table.is_unreadable(cells, key)]:
            graph.notes.append(f"Ignored {key} on line {some_of(faulty)}, where it is no number.")
    if not table.has_header:
        graph.notes.append(f"Found no header, and took the columns as {', '.join(table.columns)}.")
    for key, title in table.guessed_labels.items():
        graph.notes.append(f"Took column {title} as the waypoints' {key}s.")
    if ignored := table.ignored:
        graph.notes.append(f"Ignored these columns: {some_of(ignored)}.")
    if lines := table.commented_lines:
        graph.notes.append(f"Skipped what is commented out on line {some_of(map(str, lines))}.")
    return graph


def _entry(table: WaypointTable, line: int, cells: Sequence[str]) -> Entry:
    place = f"line {line}"
    with errors_in(place):
        keys = [k for k in table.columns if k not in LABELS and not table.is_unreadable(cells, k)]
        values = {key: table.number(cells, key) for key in keys}
        numbers = {key: number for key, number in values.items() if number is not None}
        if not position_columns(numbers):
            axes = " or ".join(position_columns(table.columns) or ())
            raise InputError(f"the row that begins {cells[0][:40]!r} lacks {axes}")
        name, label = (as_name(table.text(cells, key), key) for key in LABELS)
    return Entry(place, numbers, name, label)
