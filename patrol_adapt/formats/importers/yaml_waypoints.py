"""Waypoints in YAML or JSON, as people write them by hand and as RViz saves them."""

import re
from collections.abc import Mapping, Sequence

from patrol_adapt.formats.fields import as_name, as_number, is_number, require_at_most
from patrol_adapt.formats.importers.column_names import LENGTHS, UNITS, word_and_unit
from patrol_adapt.formats.importers.number_rows import counts_up, is_w_first, unlabelled_columns
from patrol_adapt.formats.importers.source import SourceGraph, counted, some_of
from patrol_adapt.formats.importers.waypoint_list import Entry, add_entries
from patrol_adapt.formats.importers.yaml_edges import add_edges, edges_beside, edges_from
from patrol_adapt.formats.importers.yaml_entry import EDGES_KEY, RawEntry, raw_entry
from patrol_adapt.formats.importers.yaml_lists import WaypointList, find_lists
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError

_LABELS = ("name", "id")
_FRAME_KEY = re.compile(r"(waypoints?|goals?|map|global)?frame(id)?")
_POINT_KEYS = ("position", "translation", "xyz", "point")
_OPTIONAL = ("yaw", "wait", "z", "qx", "qy", "qz", "qw")  # left out where they are no numbers


def read_yaml_waypoints(document: object, selected: str | None = None) -> SourceGraph:
    """`selected` is the key of the list to take, where the file has several."""
    lists = list(find_lists(document))
    chosen = _choose(lists, selected)
    if chosen.problem:
        raise InputError(f"{chosen.title}: {chosen.problem}")
    raws = chosen.entries
    require_at_most(len(raws), limits.MAX_WAYPOINTS, "waypoints")
    is_rviz = all(raw.row_key == "pose" and len(raw.row) == 3 and raw.quaternion for raw in raws)
    graph = SourceGraph("RViz waypoint list" if is_rviz else "YAML waypoint list")
    settings = {word_and_unit(key)[0]: value for key, value in chosen.surroundings.items()}
    columns = _row_columns(raws)
    entries = _entries(raws, columns, _length_unit(settings), is_rviz)
    graph.notes.append(_what_was_taken(chosen, entries, columns))
    add_entries(graph, entries)
    _add_own_edges(graph, chosen, entries)
    usual = next((value for key, value in settings.items() if _FRAME_KEY.fullmatch(key)), "")
    usual = usual if isinstance(usual, str) else ""
    if graph.is_in_degrees:
        origin = raw_entry(settings.get("datum") or settings.get("origin"), 0).values
        if origin.keys() >= {"latitude", "longitude"}:
            east, north = (as_number(origin[k][1], k) for k in ("longitude", "latitude"))
            graph.origin = east, north
    else:
        graph.take_frame(as_name(raw.frame or usual, "frame_id") for raw in raws)
    _note_the_rest(graph, chosen, lists)
    return graph


def _choose(lists: Sequence[WaypointList], selected: str | None) -> WaypointList:
    if not lists:
        raise InputError(
            "the format is not recognised: this is YAML or JSON of an unknown layout; list the "
            "places under `waypoints:`, each as `- {name: gate, x: 0, y: 0}`, or use CSV"
        )
    matches = [each for each in lists if selected in (None, each.title, *each.path)]
    if not matches:
        titles = some_of(each.title for each in lists)
        raise InputError(f"--select: there is no list {selected!r}; the file has {titles}")
    return max(matches, key=lambda each: each.rank)


def _length_unit(settings: Mapping[str, object]) -> float:
    unit = settings.get("units") or settings.get("unit")
    if not isinstance(unit, str):
        return 1.0
    if unit.lower().startswith(("px", "pixel", "cell")):
        raise InputError(f"the positions are in {unit!r}; convert them to metres")
    return LENGTHS.get(unit.lower(), 1.0)


def _row_columns(raws: Sequence[RawEntry]) -> list[str]:
    """What the numbers without keys mean. After a `position`, the third is a height."""
    listed = [raw for raw in raws if raw.row]
    rows = [[as_number(value, "a coordinate") for value in raw.row] for raw in listed]
    if not rows:
        return []
    widths = set(map(len, rows))
    if len(widths) > 1 and widths != {2, 3}:
        raise InputError(f"the waypoints have from {min(widths)} to {max(widths)} numbers each")
    if any(
        raw.quaternion or "yaw" in raw.values or "qw" in raw.values or raw.row_key in _POINT_KEYS
        for raw in listed
    ):
        return ["x", "y"]
    are_whole = all(str(raw.row[0]).isdigit() and "name" not in raw.values for raw in listed)
    if min(len(rows), *widths) > 2 and are_whole and counts_up([row[0] for row in rows]):
        raise InputError("the first number of each waypoint may be an id or x; write {x: 0, y: 0}")
    return unlabelled_columns([row for row in rows if len(row) == max(widths)])


def _entries(
    raws: Sequence[RawEntry], columns: Sequence[str], metres: float, is_rviz: bool
) -> list[Entry]:
    turns = [[as_number(part, "orientation") for part in raw.quaternion] for raw in raws]
    w_first = any(turns) and is_w_first(list(filter(None, turns)), otherwise=is_rviz)
    order = ("qw", "qx", "qy", "qz") if w_first else ("qx", "qy", "qz", "qw")
    entries = []
    for number, (raw, turn) in enumerate(zip(raws, turns, strict=True), start=1):
        place = f"line {raw.line}: " * bool(raw.line) + f"waypoint {number}"
        values = {c: (c, v) for c, v in zip(columns, raw.row, strict=False) if c} | raw.values
        with errors_in(place):
            numbers = _numbers(values, metres) | dict(zip(order, turn, strict=False))
            name, label = (_label(values, key) for key in _LABELS)
        entries.append(Entry(place, numbers, name, label))
    return entries


def _add_own_edges(graph: SourceGraph, chosen: WaypointList, entries: Sequence[Entry]) -> None:
    """Edges go by the names and ids that the file gives, since people count from 0 or from 1."""
    ids = {entry.id: entry.id for entry in entries if entry.id}
    ids |= {node.name: node.id for node in graph.nodes.values() if node.name}
    edges = [
        edge
        for raw, entry in zip(chosen.entries, entries, strict=True)
        for edge in edges_from(entry.name or entry.id, raw.neighbours)
    ]
    for key, value in chosen.surroundings.items():
        if _holds_edges(key) and isinstance(value, dict | list):
            edges += edges_beside(value, key)
    if edges:
        add_edges(graph, edges, ids)


def _holds_edges(key: str) -> bool:
    return bool(EDGES_KEY.fullmatch(word_and_unit(key)[0]))


def _label(values: Mapping[str, tuple[str, object]], column: str) -> str:
    key, value = values.get(column, ("", None))
    return "" if value is None else as_name(value, key or "its key")


def _numbers(values: Mapping[str, tuple[str, object]], metres: float) -> dict[str, float]:
    numbers = {}
    for column, (key, value) in values.items():
        is_unusable = column in _OPTIONAL and not is_number(value)
        if column in _LABELS or value in (None, "~", "null") or is_unusable:
            continue
        unit, units = word_and_unit(key)[1], UNITS.get(column, {})
        if unit and units and unit not in units:
            raise InputError(f"the unit of {key!r} must be one of {', '.join(units)}")
        numbers[column] = as_number(value, key) * units.get(unit, metres if column in "xy" else 1)
    return numbers


def _what_was_taken(chosen: WaypointList, entries: Sequence[Entry], columns: Sequence[str]) -> str:
    taken = f"Took {counted(len(entries), 'waypoint')} from {chosen.title}"
    if columns:
        widest = max(len(raw.row) for raw in chosen.entries)
        meanings = [column or "unused" for column in columns] + ["unused"] * widest
        return f"{taken}, reading their numbers as {', '.join(meanings[:widest])}."
    used = dict.fromkeys(column for entry in entries for column in entry.numbers if column != "z")
    return f"{taken}, with {', '.join(used)}."


def _note_the_rest(graph: SourceGraph, chosen: WaypointList, lists: Sequence[WaypointList]) -> None:
    others = [each for each in lists if each is not chosen]
    if others:
        titles = some_of(f"{each.title} ({len(each.entries)})" for each in others)
        graph.notes.append(f"Left out other lists of places: {titles}. Choose with --select.")
    known = {key for each in others for key in each.path}
    known |= set(filter(_holds_edges, chosen.surroundings))
    ignored = [key for raw in chosen.entries for key in raw.ignored]
    ignored += [
        key
        for raw in chosen.entries
        for column, (key, value) in raw.values.items()
        if column in _OPTIONAL and not is_number(value)
    ]
    ignored += [k for k, v in chosen.surroundings.items() if isinstance(v, dict | list)]
    if keys := [repr(key) for key in dict.fromkeys(ignored) if key not in known]:
        graph.notes.append(f"Ignored these keys: {some_of(keys)}.")
