"""Waypoints in YAML or JSON, as people write them by hand and as RViz saves them."""

import re
from collections.abc import Mapping, Sequence

from patrol_adapt.formats.fields import as_number
from patrol_adapt.formats.importers.lists.edges import edges_beside
from patrol_adapt.formats.importers.lists.meanings import (
    LENGTHS,
    Columns,
    meaning_of,
    word_and_unit,
)
from patrol_adapt.formats.importers.lists.table import Table
from patrol_adapt.formats.importers.lists.yaml_lists import WaypointList, find_lists, is_nested
from patrol_adapt.formats.importers.lists.yaml_rows import EDGES_KEY, Item
from patrol_adapt.formats.importers.source import some_of
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Point

_FRAME_KEY = re.compile(r"(waypoints?|goals?|map|global)?frame(id)?")


def read_yaml_table(document: object, selected: str | None, columns: Columns) -> Table:
    """`selected` is the key of the list to take, where the file has several."""
    lists = list(find_lists(document, (), {}, columns))
    chosen = _choose(lists, selected)
    for number, item in enumerate(chosen.items, start=1):
        item.row.place = f"line {item.line}: " * bool(item.line) + f"waypoint {number}"
    settings = {word_and_unit(key)[0]: value for key, value in chosen.surroundings.items()}
    frames = (value for key, value in settings.items() if _FRAME_KEY.fullmatch(key))
    is_rviz = all(i.position_key == "pose" and "q4" in dict(i.row.fields) for i in chosen.items)
    table = Table(
        "RViz waypoint list" if is_rviz else "YAML waypoint list",
        chosen.title,
        [item.row for item in chosen.items],
        frame=next((frame for frame in frames if isinstance(frame, str)), ""),
        origin=_degrees(settings.get("datum") or settings.get("origin")),
        length_unit=_length_unit(settings),
        is_w_first=is_rviz,
    )
    _take_the_rest(table, chosen, [each for each in lists if each is not chosen])
    return table


def _choose(lists: Sequence[WaypointList], selected: str | None) -> WaypointList:
    if not lists:
        raise InputError(
            "the format is not recognised: this is YAML or JSON of an unknown layout; list the "
            "places under `waypoints:`, each as `- {name: gate, x: 0, y: 0}`, or name their keys "
            "as in --columns east=x,north=y"
        )
    matches = [each for each in lists if selected in (None, each.title, *each.path)]
    if not matches:
        titles = some_of(each.title for each in lists)
        raise InputError(f"--select: there is no list {selected!r}; the file has {titles}")
    chosen = max(matches, key=lambda each: each.rank)
    if chosen.problem:
        raise InputError(f"{chosen.title}: {chosen.problem}")
    return chosen


def _degrees(value: object) -> Point | None:
    fields = {meaning_of(str(key)): each for key, each in Item(value, 0, Columns()).row.fields}
    if not fields.keys() >= {"latitude", "longitude"}:
        return None
    return as_number(fields["longitude"], "longitude"), as_number(fields["latitude"], "latitude")


def _length_unit(settings: Mapping[str, object]) -> float:
    unit = str(settings.get("units") or settings.get("unit")).lower()
    if unit.startswith(("px", "pixel", "cell")):
        raise InputError(f"the positions are in {unit!r}; convert them to metres")
    return LENGTHS.get(unit, 1.0)


def _take_the_rest(table: Table, chosen: WaypointList, others: Sequence[WaypointList]) -> None:
    if others:
        titles = some_of(f"{each.title} ({len(each.items)})" for each in others)
        table.notes.append(f"Left out other lists of places: {titles}. Choose with --select.")
    ignored, known = [], {key for each in others for key in each.path}
    for key, value in chosen.surroundings.items():
        if is_nested(value) and EDGES_KEY.fullmatch(word_and_unit(key)[0]):
            table.edges += edges_beside(value, key)
        elif is_nested(value) and key not in known:
            ignored.append(repr(key))
    if ignored:
        table.notes.append(f"Ignored these keys: {some_of(ignored)}.")
