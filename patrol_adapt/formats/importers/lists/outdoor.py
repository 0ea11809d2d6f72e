"""What people outdoors have: GPX, KML, and the missions of QGroundControl and Mission Planner."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any
from xml.etree import ElementTree

from patrol_adapt.formats.fields import Fields, as_integer, as_list, as_number
from patrol_adapt.formats.importers.lists.table import Row, Table
from patrol_adapt.formats.importers.source import counted, some_of
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError

Place = tuple[str | None, object, object]  # name, latitude, longitude

_TRACK_TOLERANCE = 2.0  # m that a thinned track may stray; about a receiver's own error
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")  # its encoding is that of the bytes, not the text
# MAVLink's numbers. The first parameter of a waypoint or a timed loiter is its seconds.
_GO_TO_COMMANDS = {16: True, 17: False, 18: False, 19: True, 82: True}  # whether it waits
_GLOBAL_FRAMES = 0, 3, 5, 6, 10, 11


def read_gpx(text: str, selected: str | None) -> Table:
    import gpxpy
    from gpxpy.gpx import GPXException

    try:
        gpx = gpxpy.parse(_DECLARATION.sub("", text))
    except (GPXException, ValueError) as error:
        raise InputError(f"not valid GPX: {' '.join(str(error).split())}") from None
    gpx.simplify(_TRACK_TOLERANCE)
    lists: dict[str, Sequence[Any]] = {
        "waypoints": gpx.waypoints,
        **{route.name or f"route {n}": route.points for n, route in enumerate(gpx.routes, 1)},
        **{
            track.name or f"track {n}": [point for part in track.segments for point in part.points]
            for n, track in enumerate(gpx.tracks, 1)
        },
    }
    places = {k: [(p.name, p.latitude, p.longitude) for p in each] for k, each in lists.items()}
    return _chosen("GPX file", places, selected)


def read_kml(text: str, selected: str | None) -> Table:
    from fastkml import KML, Placemark
    from fastkml.utils import find_all

    try:
        ElementTree.fromstring(text := _DECLARATION.sub("", text))  # fastkml reads past damage
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which are not used
            document = KML.parse(io.BytesIO(text.encode()), strict=False, validate=False)
    except (SyntaxError, ValueError, AttributeError) as error:
        raise InputError(f"not valid KML: {' '.join(str(error).split())}") from None
    lists: dict[str, list[Place]] = {"placemarks": []}
    for number, mark in enumerate(find_all(document, of_type=Placemark), start=1):
        assert isinstance(mark, Placemark)
        points = list(_corners(mark.geometry.__geo_interface__)) if mark.geometry else []
        if len(points) == 1:
            lists["placemarks"].append((mark.name, points[0][1], points[0][0]))
        else:
            title = mark.name if mark.name and mark.name not in lists else f"path {number}"
            lists[title] = [(None, point[1], point[0]) for point in points]
    return _chosen("KML file", lists, selected)


def _corners(shape: object) -> Iterator[Sequence[float]]:
    """Of a GeoJSON geometry."""
    if isinstance(shape, Mapping):
        yield from _corners(shape.get("coordinates") or shape.get("geometries") or ())
    elif isinstance(shape, Sequence) and shape and isinstance(shape[0], int | float):
        yield shape
    elif isinstance(shape, Sequence):
        for part in shape:
            yield from _corners(part)


def _chosen(kind: str, lists: Mapping[str, Sequence[Place]], selected: str | None) -> Table:
    """By default the first that has two places. Tools repeat names, so each gets an id."""
    sizes = {title: f"{title} ({len(places)})" for title, places in lists.items() if places}
    title = selected or next((title for title in sizes if len(lists[title]) > 1), None)
    if title is None:
        raise InputError(f"the {kind} has no two places; a patrol needs two")
    if title not in sizes:
        raise InputError(f"--select: there is no list {title!r}; it has {some_of(sizes.values())}")
    keys = "name", "lat", "lon"
    rows = [
        Row(f"point {number}", [("id", number), *zip(keys, place, strict=True)])
        for number, place in enumerate(dict.fromkeys(map(_tidy, lists[title])), start=1)
    ]
    table = Table(kind, title, rows)
    if others := [size for other, size in sizes.items() if other != title]:
        table.notes.append(
            f"Left out other lists of places: {some_of(others)}. Choose with --select."
        )
    return table


def _tidy(place: Place) -> Place:
    return " ".join((place[0] or "").split()), place[1], place[2]


def read_mission(text: str) -> Table:
    """Each line has an index, a flag, the frame, the command, and seven parameters."""
    items = []
    for number, line in list(enumerate(text.strip().split("\n"), start=1))[1:]:
        if (cells := re.split(r"[\s,;]+", line.strip())) != [""] and not cells[0].startswith("#"):
            items.append((f"line {number}", cells[2:4], cells[4:11]))
    return _mission("Mission Planner mission", items)


def read_plan(document: Fields) -> Table:
    items = []
    for item in _simple_items(document.part("mission")):
        parameters = [*item.listed("params"), *item.optional("coordinate", as_list, ())]
        items.append((item.place, [item.mapping.get(k) for k in ("frame", "command")], parameters))
    return _mission("QGroundControl plan", items)


def _simple_items(mission: Fields) -> Iterator[Fields]:
    """A survey holds its own."""
    for item in mission.entries("items"):
        survey = item.part("TransectStyleComplexItem").entries("Items")
        if item.mapping.get("type") == "ComplexItem" and not survey:
            raise item.error("this pattern has no waypoints in the file; draw them by themselves")
        yield from survey or [item]


def _mission(kind: str, items: Iterable[tuple[str, Sequence[object], Sequence[object]]]) -> Table:
    """Each item has its place in the file, its frame and command, and its parameters."""
    rows: dict[tuple[float, float], Row] = {}
    others = 0
    for place, codes, parameters in items:
        with errors_in(place):
            if len(parameters) < 6:
                raise InputError("a mission's item needs a frame, a command and seven parameters")
            frame, command = (as_integer(code, "a frame or a command") for code in codes)
            if command not in _GO_TO_COMMANDS:
                others += 1
                continue
            if frame not in _GLOBAL_FRAMES:
                raise InputError(f"frame {frame} is not one of latitude and longitude")
            north, east = (as_number(value or 0, "a coordinate") for value in parameters[4:6])
        if north or east:  # zeros stand for wherever the vehicle is
            wait = parameters[0] if _GO_TO_COMMANDS[command] else None
            rows.setdefault(
                (north, east), Row(place, [("lat", north), ("lon", east), ("wait", wait)])
            )
    notes = [f"Ignored {counted(others, 'command')} other than to go to a place."]
    return Table(kind, "the mission", list(rows.values()), notes if others else [])
