"""One waypoint in a YAML or JSON file, in any of the shapes that people give it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from patrol_adapt.formats.fields import is_number
from patrol_adapt.formats.importers.column_names import column_of, word_and_unit
from patrol_adapt.formats.importers.waypoint_list import position_columns

_POSITION_KEY = re.compile(
    r"pose\w*|\w*pose|\w*position|pos|point|location|coord\w*|translation|goal|target|waypoint|gps"
    r"|xy[a-z]*|header"
)
EDGES_KEY = re.compile(r"edges|links|connections|connectedto|neighbou?rs|adjacen(t|cy)(list)?")
_TURN_KEY = re.compile(r"orientation|orient|rotation|quat(ernion)?|euler|rpy")
_AXES = ("x", "y", "latitude", "longitude")
_PARTS = ("x", "y", "z", "qx", "qy", "qz", "qw")  # of a quaternion
_WIDTHS = range(2, 8)  # numbers in one waypoint


@dataclass
class RawEntry:
    """What a file says about one waypoint, before any of it is converted."""

    line: int
    values: dict[str, tuple[str, object]] = field(default_factory=dict)  # key and value, by column
    row: list[object] = field(default_factory=list)  # numbers without keys, from x on
    row_key: str = ""
    quaternion: list[object] = field(default_factory=list)  # in an order yet to be found
    frame: object = None
    neighbours: object = None
    ignored: list[str] = field(default_factory=list)

    @property
    def has_position(self) -> bool:
        return bool(self.row or position_columns(self.values))

    @property
    def has_coordinate(self) -> bool:
        """True also for a waypoint that lacks something, which must not be passed over."""
        return bool(self.row or self.row_key) or any(axis in self.values for axis in _AXES)


def as_row(value: object) -> list[object]:
    """The numbers in a list or in text such as "1.5, 2". Empty for anything else."""
    if isinstance(value, str):
        value = re.split(r"\s*,\s*|\s+", value.strip(" ()[]"))
    return list(value) if isinstance(value, list) and all(map(is_number, value)) else []


def raw_entry(value: object, line: int, name: str | None = None) -> RawEntry:
    """`name` is the key that the value stands under, if it has one."""
    entry = RawEntry(getattr(value, "line", line))
    if isinstance(value, dict) and len(value) == 1 and name is None:
        [(key, inner)] = value.items()
        if not _POSITION_KEY.fullmatch(word_and_unit(key)[0]) and column_of(key) not in _AXES:
            name, value = key, inner
    if isinstance(value, list) and len(as_row(value[1:])) in _WIDTHS and not as_row(value):
        entry.values["name"], value = ("name", value[0]), value[1:]
    _take_position(entry, value, "")
    if name is not None:
        entry.values.setdefault("id" if "name" in entry.values else "name", ("", name))
    return entry


def _take_position(entry: RawEntry, value: object, key: str) -> None:
    if isinstance(value, dict):
        _take_keys(entry, value)
    elif isinstance(value, list) and value and all(isinstance(part, dict) for part in value):
        keys = [inner for part in value for inner in part]
        if len(keys) == len(set(keys)):  # `- x: 1`, `- y: 2`, rather than a list of waypoints
            _take_keys(entry, {inner: part[inner] for part in value for inner in part})
    elif isinstance(value, list) and [len(as_row(part)) for part in value] == [3, 4]:
        entry.row, entry.quaternion = as_row(value[0])[:2], as_row(value[1])
    elif len(row := as_row(value)) in _WIDTHS and not entry.row:
        entry.row, entry.row_key = row, key
    elif isinstance(value, list):
        entry.row_key = entry.row_key or key


def _take_keys(entry: RawEntry, mapping: Mapping[str, object]) -> None:
    for key, value in mapping.items():
        word, column = word_and_unit(key)[0], column_of(key)
        is_nested = isinstance(value, dict | list) or len(as_row(value)) > 1
        if word in ("frame", "frameid") and not is_nested:
            entry.frame = value
        elif EDGES_KEY.fullmatch(word):
            entry.neighbours = value
        elif is_nested and _TURN_KEY.fullmatch(word):
            _take_turn(entry, key, value)
        elif is_nested and _POSITION_KEY.fullmatch(word) and not entry.has_position:
            _take_position(entry, value, word)
        elif column and (column in _AXES or not is_nested) and _is_free(entry, column, word):
            entry.values[column] = key, value
        elif value is None and "name" not in entry.values and key == next(iter(mapping)):
            entry.values["name"] = "", key  # `- gate:` with x and y at the same depth
        else:
            entry.ignored.append(key)


def _is_free(entry: RawEntry, column: str, word: str) -> bool:
    return column not in entry.values or word == "name"


def _take_turn(entry: RawEntry, key: str, value: object) -> None:
    row = as_row(value)
    parts = {column_of(k): (k, v) for k, v in value.items()} if isinstance(value, dict) else {}
    if "yaw" in parts:
        entry.values["yaw"] = parts["yaw"]
    elif "qw" in parts:
        entry.values["qz"] = "qz", 0.0
        entry.values |= {
            f"q{name[-1]}": part for name, part in parts.items() if name and name in _PARTS
        }
    elif len(row) == 4:
        entry.quaternion = row
    elif len(row) == 3:
        entry.values["yaw"] = key, row[2]  # roll, pitch, yaw
    else:
        entry.ignored.append(key)
