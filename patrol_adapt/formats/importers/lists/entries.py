"""Gives each field of a table its meaning and its value."""

import difflib
import re
from collections import defaultdict
from dataclasses import dataclass, field

from patrol_adapt.formats.fields import as_flag, as_name
from patrol_adapt.formats.importers.lists.cells import NumberReader, looks_numeric
from patrol_adapt.formats.importers.lists.layouts import assumed_headings
from patrol_adapt.formats.importers.lists.meanings import (
    UNITS,
    UNUSED,
    Columns,
    axes_among,
    meaning_of,
    word_and_unit,
)
from patrol_adapt.formats.importers.lists.table import Heading, Row, Table
from patrol_adapt.formats.importers.source import some_of
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError

_TEXTS = "name", "id", "floor", "frame", "kind"
_FLAGS = "charger", "parking"
_AXES = {"x", "y", "latitude", "longitude"}
_TARGET_VALUES = "cost", "attack_time", "detection", "dwell"
_ESSENTIAL = {*_AXES, *_TARGET_VALUES}  # a fault in one refuses the file; others are left out
_LABEL = re.compile(
    r"(waypoint|wp|point|node|goal|pose|target|station|room|table|site|row|place|location|stop)?"
    r"(id|idx|index|no|nr|num|number|seq|sequence|name|label)?"
)
_WHOLE = re.compile(r"(\d+)([.,]0{1,2})?")  # a spreadsheet may write 3 as 3.0
_EMPTY = None, "", "~", "null"
_MISSPELT = 0.8  # likeness; "direction" has 0.78 with "detection"


@dataclass
class Entry:
    """One waypoint, by meanings. Numbers are in metres, seconds and radians or degrees."""

    place: str
    texts: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)  # a flag is 0 or 1


class EntryReader:
    """Adds what it assumes to the table's notes."""

    def __init__(self, table: Table, columns: Columns) -> None:
        self._table = table
        self._values: dict[Heading, list[object]] = defaultdict(list)
        for heading, value in (each for row in table.rows for each in row.fields):
            self._values[heading] += [value] if value not in _EMPTY else []
        self._headings = self._chosen_headings(columns)
        self._meanings = {key: self._usable_meaning(key) for key in self._values}
        filled = [meaning for key, meaning in self._meanings.items() if self._values[key]]
        self.axes = axes_among(filled) or ("x", "y")
        self._spare = _AXES - set(self.axes)
        self._guess_labels()
        used = (key for key, meaning in self._meanings.items() if meaning not in ("", *_TEXTS))
        self._reader = NumberReader(
            (v for key in used for v in self._values[key]), table.decimal_mark
        )
        self._unreadable: dict[str, list[str]] = defaultdict(list)

    def entries(self) -> list[Entry]:
        entries = [self._entry(row) for row in self._table.rows]
        notes = self._table.notes
        for meaning, places in self._unreadable.items():
            notes.append(f"Ignored {meaning} on {some_of(places)}, where it is no number.")
        unused = (key for key, meaning in self._meanings.items() if meaning in ("", *self._spare))
        if titles := [repr(key) for key in unused if isinstance(key, str)]:
            notes.append(f"Ignored these fields: {some_of(titles)}.")
        return entries

    def _chosen_headings(self, columns: Columns) -> dict[Heading, str]:
        keys = (key for key in self._values if isinstance(key, str))
        headings: dict[Heading, str] = {key: columns.heading(key) for key in keys}
        rows = [row.unlabelled for row in self._table.rows if row.unlabelled]
        named, order = set(map(meaning_of, headings.values())), list(columns.order)
        if order and not rows:
            raise InputError("--columns: this file has keys; rename one as in --columns east=x")
        if rows and not order:
            has_turn = not named.isdisjoint(("yaw", "qw", "q4"))  # so a third number is a height
            rows = [row[:2] for row in rows] if has_turn and looks_numeric(rows[0][0]) else rows
            order = assumed_headings(rows, are_named="name" in named)
            self._table.notes.append(f"Read each waypoint's values as --columns {','.join(order)}.")
        given: dict[Heading, str] = dict(enumerate(order))
        return {key: headings.get(key) or given.get(key, UNUSED) for key in self._values}

    def _usable_meaning(self, key: Heading) -> str:
        heading, values = self._headings[key], self._values[key]
        (word, unit), meaning = word_and_unit(heading), meaning_of(heading)
        has_numbers = any(map(looks_numeric, values))
        similar = difflib.get_close_matches(word, _TARGET_VALUES, n=1, cutoff=_MISSPELT)
        if similar and not meaning and (has_numbers or not values):
            raise InputError(
                f"unknown field {key!r}; did you mean {similar[0]!r}? "
                f"If not, give --columns {key}=-"
            )
        if unit and unit not in UNITS.get(meaning, [unit]):
            if meaning in _ESSENTIAL:
                raise InputError(f"the unit of {key!r} must be one of {', '.join(UNITS[meaning])}")
            return ""
        is_nested = any(isinstance(value, dict | list) for value in values)
        is_unfit = has_numbers if meaning == "frame" else is_nested and meaning not in _ESSENTIAL
        return "" if is_unfit else meaning

    def _guess_labels(self) -> None:
        """Unique names or ids under other headings: the first, or one that suggests it."""
        for number, (key, values) in enumerate(self._values.items()):
            is_free = not self._meanings[key] and self._headings[key] != UNUSED
            is_likely = number == 0 or _LABEL.fullmatch(word_and_unit(str(key))[0])
            texts = {str(value) for value in values if not isinstance(value, dict | list)}
            if is_free and is_likely and 0 < len(values) == len(texts):
                meaning = "id" if all(map(_WHOLE.fullmatch, texts)) else "name"
                is_fitting = meaning == "id" or not any(map(looks_numeric, texts))
                if is_fitting and meaning not in self._meanings.values():
                    self._meanings[key] = meaning
                    self._table.notes.append(f"Took {key!r} as the waypoints' {meaning}s.")

    def _entry(self, row: Row) -> Entry:
        entry, seen = Entry(row.place), set[str]()
        with errors_in(row.place):
            for key, value in sorted(row.fields, key=lambda each: not self._is_plain(each[0])):
                meaning = self._meanings[key]
                if meaning in seen and meaning in _ESSENTIAL:
                    raise InputError(f"duplicate field {key!r}; skip one with --columns {key}=-")
                if meaning not in ("", *seen, *self._spare) and value not in _EMPTY:
                    self._take(entry, key, value)
                seen |= {meaning} - self._spare
            if not entry.numbers.keys() >= set(self.axes):
                raise InputError(f"the waypoint lacks {' or '.join(self.axes)}")
        return entry

    def _is_plain(self, key: Heading) -> bool:
        """`name` wins over `label`."""
        return word_and_unit(self._headings[key])[0] == self._meanings[key]

    def _take(self, entry: Entry, key: Heading, value: object) -> None:
        meaning = self._meanings[key]
        if meaning in _TEXTS:
            whole = _WHOLE.fullmatch(str(value)) if meaning in ("id", "floor") else None
            text = str(value) if isinstance(value, int | float) else value
            entry.texts[meaning] = whole[1] if whole else as_name(text, meaning)
        elif meaning in _FLAGS:
            what = f"{key!r}, unless you give --columns {key}=-,"
            entry.numbers[meaning] = str(value).lower() == "x" or as_flag(value, what)
        elif meaning in _ESSENTIAL or self._reader.can_read(value, meaning):
            usual = self._table.length_unit if meaning in ("x", "y") else 1.0
            factor = UNITS.get(meaning, {}).get(word_and_unit(self._headings[key])[1], usual)
            entry.numbers[meaning] = self._reader.read(value, meaning, factor)
        else:
            self._unreadable[meaning].append(entry.place)
