"""The pieces that Open-RMF's building files and nav graphs share."""

from collections.abc import Sequence
from dataclasses import dataclass

from patrol_adapt.formats.fields import Fields, as_integer, as_list, as_mapping, as_point
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Point


@dataclass(frozen=True)
class Segment:
    """A lane, door or measurement between two vertices, by their positions in the list."""

    start: int
    end: int
    parameters: Fields


class Level:
    def __init__(self, name: str, value: object) -> None:
        self.name = name
        self._place = f"level {name!r}"
        self._fields = Fields(value, self._place)
        self._vertices = self._fields.optional("vertices", as_list, ())

    def rows(self, key: str) -> list[Sequence[object]]:
        entries = self._fields.optional(key, as_list, ()) if self._fields.mapping.get(key) else ()
        return [as_list(entry, f"{self._place}: an entry of {key}") for entry in entries]

    def segments(self, key: str) -> list[Segment]:
        return [
            self._segment(row, f"{self._place}: {key} entry {number}")
            for number, row in enumerate(self.rows(key), start=1)
        ]

    def vertex(self, index: int) -> Sequence[object]:
        return as_list(self._vertices[index], self.vertex_place(index))

    def point(self, index: int) -> Point:
        """In the file's own coordinates."""
        return as_point(self.vertex(index)[:2], self.vertex_place(index))

    def vertex_place(self, index: int) -> str:
        return f"{self._place}: vertex {index}"

    def _segment(self, row: Sequence[object], place: str) -> Segment:
        if len(row) < 2:
            raise InputError(f"{place} must begin with two vertex numbers")
        start, end = (as_integer(value, f"{place}: a vertex number") for value in row[:2])
        for index in (start, end):
            if not 0 <= index < len(self._vertices):
                raise InputError(f"{place}: there is no vertex {index}")
        return Segment(start, end, parameters(row[2] if len(row) > 2 else None, place))


def parameters(value: object, place: str) -> Fields:
    """A building file writes each parameter as [type, value], and a nav graph as the value."""
    plain = {
        key: typed[1] if isinstance(typed, list) and len(typed) == 2 else typed
        for key, typed in as_mapping(value or {}, f"{place}: the parameters").items()
    }
    return Fields(plain, place)
