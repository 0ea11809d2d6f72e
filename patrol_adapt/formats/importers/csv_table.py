"""CSV as spreadsheets save it: any common delimiter, title rows, and either decimal mark."""

import csv
import difflib
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from patrol_adapt.formats.fields import as_number, require_at_most
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError

Row = tuple[int, list[str]]  # a line number and its cells

_DELIMITERS = ",;\t| "
_MOST_TITLE_ROWS = 100
_HEADINGS = {
    "name": ("name", "label", "waypoint", "waypointname", "wp", "point", "location", "place"),
    "id": ("id", "sourceid", "waypointid", "index"),
    "x": ("x", "posx", "positionx", "posex", "xpos", "xposition", "xcoord", "xcoordinate"),
    "y": ("y", "posy", "positiony", "posey", "ypos", "yposition", "ycoord", "ycoordinate"),
    "cost": ("cost",),
    "attack_time": ("attacktime",),
    "detection": ("detection",),
    "dwell": ("dwell", "dwelltime"),
}
_COLUMN_BY_HEADING = {heading: key for key, headings in _HEADINGS.items() for heading in headings}
_NOT_MISSPELT = ("direction", "description")
_LENGTHS = {"m": 1.0, "meters": 1.0, "metres": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
_TIMES = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "min": 60.0, "minutes": 60.0, "ms": 0.001}
_UNITS = {
    "x": _LENGTHS,
    "y": _LENGTHS,
    "attack_time": _TIMES,
    "dwell": _TIMES,
    "detection": {"%": 0.01},
}
_WITH_UNIT = re.compile(r"(.*?)(?:[(\[](.*)[)\]]|[ _/](m|cm|mm|ft|s|sec|min|ms))")
_LOOKS_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Column:
    index: int
    unit: float = 1.0  # in metres or seconds


class WaypointTable:
    def __init__(self, text: str) -> None:
        delimiter, header_line, header = _find_header(text)
        self.has_header = header_line > 0
        self.columns, self.ignored = _columns(header, header_line)
        self.rows: list[Row] = []
        for line, cells in _rows(text, delimiter):
            if line > header_line and cells != header and not _is_comment(cells):
                _check_width(line, cells, len(header))
                _check_quotes(line, cells, delimiter)
                require_at_most(len(self.rows) + 1, limits.MAX_WAYPOINTS, "or more rows")
                self.rows.append((line, cells))
        self._decimal_mark = self._shown_decimal_mark() or ("," if delimiter == ";" else ".")

    def text(self, cells: Sequence[str], key: str) -> str:
        column = self.columns.get(key)
        return cells[column.index] if column and column.index < len(cells) else ""

    def number(self, cells: Sequence[str], key: str) -> float | None:
        """None for an empty cell or an absent column."""
        cell = self.text(cells, key)
        if not cell:
            return None
        if _MAYBE_THOUSANDS.fullmatch(cell) and self._decimal_mark not in cell:
            raise InputError(
                f"{key} {cell!r} may have a decimal mark or a thousands separator; write numbers "
                "with one kind of decimal mark and no separators"
            )
        if cell.count(",") == 1 and "." not in cell and _LOOKS_NUMERIC.fullmatch(cell):
            cell = cell.replace(",", ".")
        return as_number(cell, key) * self.columns[key].unit

    def _shown_decimal_mark(self) -> str | None:
        """The mark in the numbers that leave no doubt, if they agree."""
        numbers = (self.text(cells, key) for _, cells in self.rows for key in (*_UNITS, "cost"))
        clear = "".join(cell for cell in numbers if not _MAYBE_THOUSANDS.fullmatch(cell))
        marks = [mark for mark in ".," if mark in clear]
        return marks[0] if len(marks) == 1 else None


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV: {error}") from None


def _find_header(text: str) -> tuple[str, int, list[str]]:
    """The delimiter, and the header with its line. Without a header the line is 0."""
    openings = {d: list(islice(_rows(text, d), _MOST_TITLE_ROWS)) for d in _DELIMITERS}
    for delimiter, rows in openings.items():
        for line, cells in rows:
            keys = [_COLUMN_BY_HEADING.get(_heading(cell)[0]) for cell in cells]
            if "x" in keys and "y" in keys:
                return delimiter, line, cells
    for delimiter, rows in openings.items():
        shapes = {
            tuple(bool(_LOOKS_NUMERIC.fullmatch(cell)) for cell in cells)
            for _, cells in rows
            if not _is_comment(cells)
        }
        if shapes == {(True, True)}:
            return delimiter, 0, ["x", "y"]
        if (False, True, True) in shapes and shapes <= {(False, True, True), (True, True, True)}:
            return delimiter, 0, ["name", "x", "y"]
    raise InputError(
        "the format is not recognised; `patrol import` reads Nav2 route GeoJSON, patrolling_sim "
        ".graph, Open-RMF YAML, RViz waypoints, and CSV with a header row such as name,x,y (metres)"
    )


def _heading(cell: str) -> tuple[str, str]:
    """A heading's bare letters, and its unit if it gives one."""
    heading = unicodedata.normalize("NFKC", cell[:100]).casefold()
    match = _WITH_UNIT.fullmatch(heading)
    words, unit = (match[1], match[2] or match[3] or "") if match else (heading, "")
    return re.sub(r"[\W_]", "", words), unit.strip()


def _columns(header: Sequence[str], line: int) -> tuple[dict[str, Column], list[str]]:
    """The columns we know, and the headings of the others."""
    columns: dict[str, Column] = {}
    ignored = []
    has_name = any(_heading(cell)[0] == "name" for cell in header)
    for index, cell in enumerate(header):
        heading, unit = _heading(cell)
        key = _COLUMN_BY_HEADING.get(heading)
        is_spare_name = key == "name" != heading and (has_name or key in columns)
        if key is None or is_spare_name:
            _refuse_misspelling(cell, heading, line)
            ignored += [cell] if cell else []
        elif key in columns:
            raise InputError(f"line {line}: duplicate column {cell!r}")
        elif unit and key in _UNITS and unit not in _UNITS[key]:
            units = ", ".join(_UNITS[key])
            raise InputError(f"line {line}: the unit of column {cell!r} must be one of {units}")
        else:
            columns[key] = Column(index, _UNITS.get(key, {}).get(unit, 1.0))
    return columns, ignored


def _refuse_misspelling(cell: str, heading: str, line: int) -> None:
    similar = difflib.get_close_matches(heading, _HEADINGS, n=1, cutoff=0.75)
    if similar and heading not in (*_NOT_MISSPELT, *_COLUMN_BY_HEADING):
        raise InputError(f"line {line}: unknown column {cell!r}; did you mean {similar[0]!r}?")


def _is_comment(cells: Sequence[str]) -> bool:
    """A waypoint may be called #1, but it has coordinates."""
    return cells[0].startswith("#") and _count_numbers(cells) < 2


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(bool(_LOOKS_NUMERIC.fullmatch(cell.strip())) for cell in cells)


def _check_quotes(last_line: int, cells: Sequence[str], delimiter: str) -> None:
    """A stray quote in a column that we ignore would swallow the rows below it unseen."""
    swallowed = [line for cell in cells for line in cell.split("\n")[1:]]
    if any(_count_numbers(line.split(delimiter)) >= 2 for line in swallowed):
        raise InputError(f"line {last_line - len(swallowed)}: a quote is not closed")


def _check_width(line: int, cells: Sequence[str], width: int) -> None:
    if len(cells) > width:
        raise InputError(
            f"line {line}: {len(cells)} cells under {width} headings; put quotes around a name or "
            "a number that holds the delimiter"
        )
