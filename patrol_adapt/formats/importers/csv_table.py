"""CSV as spreadsheets save it: any common delimiter, title rows, and either decimal mark."""

import difflib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from patrol_adapt.formats.fields import as_number, is_number, require_at_most
from patrol_adapt.formats.importers.column_names import UNITS, column_of, word_and_unit
from patrol_adapt.formats.importers.csv_header import (
    LOOKS_NUMERIC,
    Row,
    assumed_header,
    is_comment,
    read_rows,
    written_header,
)
from patrol_adapt.formats.importers.waypoint_list import position_columns
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError

LABELS = ("name", "id")

# A fault in one of these refuses the file. In any other column, the cell is left out.
_ESSENTIAL = (*LABELS, "x", "y", "cost", "attack_time", "detection", "dwell")
_NOT_MISSPELT = ("direction", "description")
_LABEL_WORDS = re.compile(
    r"^(waypoint|wp|point|node|goal|pose|target|station|room|table|site|row)?"
    r"(id|idx|index|no|nr|num|number|seq|sequence|name|label)?$"
)
_TOTAL = re.compile(r"\b(tota|sum|somm|gesamt)", re.IGNORECASE)
_WHOLE = re.compile(r"(\d+)([.,]0{1,2})?")  # a spreadsheet may write 3 as 3.0
_MAYBE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Column:
    index: int
    unit: float = 1.0  # in metres, seconds or radians


class WaypointTable:
    def __init__(self, text: str) -> None:
        header = written_header(text) or assumed_header(text)
        self.header = header.row
        self.has_header = self.header.line > 0
        self.columns = _columns(self.header)
        self.rows: list[tuple[int, list[str]]] = []  # each with its line
        self.commented_lines: list[int] = []  # those that look like waypoints
        self.has_totals = False  # in a last row, which is left out
        self._take_rows(text, header.delimiter)
        self._leave_out_unusable_columns()
        self.guessed_labels = self._guess_labels()  # the headings, by what they were taken for
        self._decimal_mark = self._shown_decimal_mark() or ("," if header.delimiter == ";" else ".")

    @property
    def ignored(self) -> list[str]:
        """The headings of the unused columns. Those with content but no heading get a number."""
        width = max(len(cells) for _, cells in [self.header[:2], *self.rows])
        unused = (index for index in range(width) if self._is_unused(index))
        return [self._title(i) for i in unused if any(self._cells(i)) or self._heading(i)]

    def text(self, cells: Sequence[str], key: str) -> str:
        """Empty for an absent column."""
        cell = _cell(cells, self.columns[key].index) if key in self.columns else ""
        whole = _WHOLE.fullmatch(cell) if key == "id" else None
        return whole[1] if whole else cell

    def is_unreadable(self, cells: Sequence[str], key: str) -> bool:
        """Whether a column that the site can do without has something other than a number."""
        cell = self.text(cells, key)
        is_needed = key in (*_ESSENTIAL, "latitude", "longitude")
        return bool(cell) and not is_needed and not LOOKS_NUMERIC.fullmatch(cell)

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
        if cell.count(",") == 1 and "." not in cell and LOOKS_NUMERIC.fullmatch(cell):
            cell = cell.replace(",", ".")
        return as_number(cell, key) * self.columns[key].unit

    def _take_rows(self, text: str, delimiter: str) -> None:
        below = (row for row in read_rows(text, delimiter) if row.line > self.header.line)
        wanted = (row for row in below if row.cells != self.header.cells and not _is_remark(row))
        rows = list(islice(wanted, limits.MAX_WAYPOINTS + 1))
        require_at_most(len(rows), limits.MAX_WAYPOINTS, "or more rows")
        self.has_totals = self._ends_in_totals(rows)
        rows = rows[:-1] if self.has_totals else rows
        # A waypoint may be called #3, but among rows 1, 2 and 4 that one is commented out.
        is_numbered = any(LOOKS_NUMERIC.fullmatch(row.cells[0]) for row in rows)
        for row in rows:
            name = self.text(row.cells, "name")
            is_name = not is_numbered and re.fullmatch(r"#\d+", row.cells[0])
            if (is_name or not row.is_marked) and (not is_comment(name) or name[1:].isdigit()):
                self._check_width(row)
                _check_quotes(row, delimiter)
                self.rows.append((row.line, row.cells))
            else:
                self.commented_lines.append(row.line)

    def _ends_in_totals(self, rows: Sequence[Row]) -> bool:
        """A spreadsheet's last row may hold the columns' sums, which is no place for a robot."""
        if len(rows) < 3 or not any(_TOTAL.search(cell) for cell in rows[-1].cells):
            return False

        def add_up(parts: Sequence[Row], axis: str) -> bool:
            cells = (self.text(row.cells, axis).replace(",", ".") for row in parts)
            *values, total = (as_number(c, axis) if is_number(c) else math.nan for c in cells)
            return abs(sum(values) - total) < 0.1

        axes = position_columns(self.columns) or ()
        in_use = [*(row for row in rows[:-1] if not row.is_marked), rows[-1]]
        return any(all(add_up(parts, axis) for axis in axes) for parts in (rows, in_use))

    def _check_width(self, row: Row) -> None:
        """Empty headings may have cells, unless those seem pushed there by a decimal comma."""
        headings = len(self.header.cells)
        if len(row.cells) <= headings:
            return
        is_pushed = row.cells[headings].lstrip("-").isdigit() and "." not in "".join(row.cells)
        if row.width > self.header.width or (is_pushed and not self._is_unused(headings - 1)):
            raise InputError(
                f"line {row.line}: {len(row.cells)} cells under {headings} headings; put quotes "
                "around a name or a number that holds the delimiter"
            )

    def _leave_out_unusable_columns(self) -> None:
        axes = position_columns(self.columns) or ()
        for key, column in list(self.columns.items()):
            is_numeric = any(map(LOOKS_NUMERIC.fullmatch, self._cells(column.index)))
            is_spare = key in ("x", "y", "latitude", "longitude")
            is_height = key == "z" and "qw" not in self.columns
            if key not in axes and (is_spare or is_height or not (is_numeric or key in _ESSENTIAL)):
                del self.columns[key]

    def _guess_labels(self) -> dict[str, str]:
        """Names or ids under other headings: the first column, or one whose heading suggests it."""
        guessed = {}
        for index, heading in enumerate(self.header.cells):
            cells = self._cells(index)
            filled = [cell for cell in cells if cell]
            is_likely = index == 0 or (heading and _LABEL_WORDS.match(word_and_unit(heading)[0]))
            if is_likely and self._is_unused(index) and 0 < len(filled) == len(set(filled)):
                key = "id" if all(map(_WHOLE.fullmatch, filled)) else "name"
                if key not in self.columns and (key == "id" or not _count_numbers(filled)):
                    self.columns[key], guessed[key] = Column(index), self._title(index)
        return guessed

    def _is_unused(self, index: int) -> bool:
        return all(column.index != index for column in self.columns.values())

    def _cells(self, index: int) -> list[str]:
        return [_cell(cells, index) for _, cells in self.rows]

    def _heading(self, index: int) -> str:
        return _cell(self.header.cells, index)

    def _title(self, index: int) -> str:
        heading = self._heading(index)
        return repr(heading) if heading else f"number {index + 1}"

    def _shown_decimal_mark(self) -> str | None:
        """The mark in the numbers that leave no doubt, if they agree."""
        keys = self.columns.keys() - LABELS
        numbers = (self.text(cells, key) for _, cells in self.rows for key in keys)
        clear = "".join(cell for cell in numbers if not _MAYBE_THOUSANDS.fullmatch(cell))
        marks = [mark for mark in ".," if mark in clear]
        return marks[0] if len(marks) == 1 else None


def _cell(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _columns(header: Row) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    has_name = any(word_and_unit(cell)[0] == "name" for cell in header.cells)
    for index, cell in enumerate(header.cells):
        (word, unit), key = word_and_unit(cell), column_of(cell)
        if key is None:
            _refuse_misspelling(cell, word, header.line)
        elif key == "name" != word and (has_name or key in columns):
            continue
        elif key in columns:
            if key in _ESSENTIAL:
                raise InputError(f"line {header.line}: duplicate column {cell!r}")
        elif not unit or key not in UNITS or unit in UNITS[key]:
            columns[key] = Column(index, UNITS.get(key, {}).get(unit, 1.0))
        elif key in _ESSENTIAL:
            units = ", ".join(UNITS[key])
            raise InputError(
                f"line {header.line}: the unit of column {cell!r} must be one of {units}"
            )
    return columns


def _refuse_misspelling(cell: str, word: str, line: int) -> None:
    similar = difflib.get_close_matches(word, _ESSENTIAL, n=1, cutoff=0.75)
    if similar and word not in _NOT_MISSPELT and not _LABEL_WORDS.match(word):
        raise InputError(f"line {line}: unknown column {cell!r}; did you mean {similar[0]!r}?")


def _is_remark(row: Row) -> bool:
    """A comment that holds no waypoint."""
    return row.is_marked and _count_numbers([row.cells[0].lstrip("#/"), *row.cells[1:]]) < 2


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(bool(LOOKS_NUMERIC.fullmatch(cell.strip())) for cell in cells)


def _check_quotes(row: Row, delimiter: str) -> None:
    """A stray quote in a column that we ignore would swallow the rows below it unseen."""
    swallowed = [line for cell in row.cells for line in cell.split("\n")[1:]]
    if any(_count_numbers(line.split(delimiter)) >= 2 for line in swallowed):
        raise InputError(f"line {row.line - len(swallowed)}: a quote is not closed")
