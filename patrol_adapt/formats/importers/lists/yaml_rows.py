"""One waypoint of a YAML or JSON file as a row, from any of the shapes that people give it."""

import re
from collections.abc import Mapping

from patrol_adapt.formats.fields import is_number
from patrol_adapt.formats.importers.lists.meanings import Columns, axes_among, word_and_unit
from patrol_adapt.formats.importers.lists.table import Row

EDGES_KEY = re.compile(r"edges|links|connections|connectedto|neighbou?rs|adjacen(t|cy)(list)?")
_POSITION_KEY = re.compile(
    r"pose\w*|\w*pose|\w*position|pos|point|location|coord\w*|translation|goal|target|waypoint|gps"
    r"|xy[a-z]*"
)
_POINT_KEYS = "position", "translation", "xyz", "point"  # whose third number is a height
_TURN_KEY = re.compile(r"orientation|orient|rotation|quat(ernion)?|euler|rpy")
_AXES = "x", "y", "latitude", "longitude"
_WIDTHS = range(2, 8)  # numbers in one waypoint


def as_numbers(value: object) -> list[object]:
    """Those in a list or in text such as "1.5, 2". Empty for anything else."""
    if isinstance(value, str):
        value = re.split(r"\s*,\s*|\s+", value.strip(" ()[]"))
    return list(value) if isinstance(value, list) and all(map(is_number, value)) else []


class Item:
    """A value that may be a waypoint. `name` is the key that it stands under, if it has one."""

    def __init__(self, value: object, line: int, columns: Columns, name: str | None = None) -> None:
        self.line = getattr(value, "line", line)
        self.row, self._columns = Row(""), columns
        self.position_key = ""  # that its numbers stand under
        if isinstance(value, dict) and len(value) == 1 and name is None:
            [(key, inner)] = value.items()
            if not _POSITION_KEY.fullmatch(word_and_unit(key)[0]) and not columns.meaning(key):
                name, value = key, inner
        self._take_position(value, "")
        if name is not None:
            self.row.fields.append(("id" if "name" in self._meanings else "name", name))

    @property
    def has_position(self) -> bool:
        return bool(self.row.unlabelled or axes_among(self._meanings))

    @property
    def is_bare(self) -> bool:
        """Whether it is numbers alone, which could be anything."""
        return bool(self.row.unlabelled) and not self.position_key

    @property
    def has_coordinate(self) -> bool:
        """True also for a waypoint that lacks something, which must not be passed over."""
        return self.has_position or bool(self.position_key or self._meanings & set(_AXES))

    @property
    def _meanings(self) -> set[str]:
        return {self._columns.meaning(key) for key, _ in self.row.fields if isinstance(key, str)}

    def _take_position(self, value: object, key: str) -> None:
        parts, numbers = value if isinstance(value, list) else [], as_numbers(value)
        if isinstance(value, dict):
            self._take_keys(value)
        elif parts and all(isinstance(part, dict) for part in parts):
            merged = {inner: part[inner] for part in parts for inner in part}
            if len(merged) == sum(map(len, parts)):  # `- x: 1`, `- y: 2`, and no list of waypoints
                self._take_keys(merged)
        elif [len(as_numbers(part)) for part in parts[:3]] == [3, 4]:
            self._take_position(parts[0], "position")
            self._take_turn("orientation", parts[1])
        elif key in _POINT_KEYS and len(numbers) in (2, 3) and not self._columns.order:
            self.row.fields += zip("xyz", numbers, strict=False)
        elif len(numbers or as_numbers(parts[1:])) in _WIDTHS or (parts and self._is_given(parts)):
            self.row.fields += enumerate(numbers or parts)
        self.position_key = self.position_key or (key if parts or numbers else "")

    def _is_given(self, parts: list[object]) -> bool:
        is_flat = not any(isinstance(part, dict | list) for part in parts)
        return is_flat and len(parts) == len(self._columns.order)

    def _take_keys(self, mapping: Mapping[str, object]) -> None:
        for key, value in mapping.items():
            word = word_and_unit(key)[0]
            is_nested = isinstance(value, dict | list) or len(as_numbers(value)) > 1
            if EDGES_KEY.fullmatch(word):
                self.row.neighbours = value
            elif is_nested and _TURN_KEY.fullmatch(word):
                self._take_turn(key, value)
            elif is_nested and _POSITION_KEY.fullmatch(word) and not self.has_position:
                self._take_position(value, word)
            elif word == "header" and isinstance(value, dict):
                self.row.fields.append(("frame_id", value.get("frame_id")))
            elif value is None and not self.row.fields and not self._columns.meaning(key):
                self.row.fields.append(("label", key))  # `- gate:` with x and y at the same depth
            else:
                self.row.fields.append((key, value))

    def _take_turn(self, key: str, value: object) -> None:
        numbers = as_numbers(value)
        if isinstance(value, dict):
            for part, number in ({"z": 0} | value if "w" in value else value).items():
                is_axis = word_and_unit(part)[0] in ("x", "y", "z")
                self.row.fields.append((f"q{part}" if is_axis else part, number))
        elif len(numbers) == 4:
            self.row.fields += zip(("q1", "q2", "q3", "q4"), numbers, strict=True)
        else:
            self.row.fields.append(("yaw", numbers[2]) if len(numbers) == 3 else (key, value))
