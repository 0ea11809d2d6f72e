"""CSV as spreadsheets save it: any common delimiter, title rows, comments, units and totals."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from statistics import mode
from typing import NamedTuple

from patrol_adapt.formats.fields import as_number, is_number
from patrol_adapt.formats.importers.lists.cells import looks_numeric
from patrol_adapt.formats.importers.lists.layouts import has_leading_names
from patrol_adapt.formats.importers.lists.meanings import Columns, axes_among, meaning_of
from patrol_adapt.formats.importers.lists.table import Heading, Row, Table
from patrol_adapt.formats.importers.source import some_of
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError

_DELIMITERS = ",;\t| "
_COMMENT = re.compile(r"//|#(?![A-Z/0]+[!?]$|N/A$)")  # but not a spreadsheet's error
_BEFORE_REMARK = re.compile(r"(\S+)\s+(#(?!\d)|//)")
_TOTAL = re.compile(r"\b(tota|sum|somm|gesamt)", re.IGNORECASE)
_MOST_TITLE_ROWS = 100


class Line(NamedTuple):
    number: int
    cells: list[str]  # without the empty ones at the end
    width: int  # with them

    @property
    def is_marked(self) -> bool:
        return bool(_COMMENT.match(self.cells[0]))


class Header(NamedTuple):
    delimiter: str
    line: Line  # the rows follow it
    headings: Sequence[str]  # none for rows whose layout is yet to be found


def read_csv_table(text: str, columns: Columns) -> Table:
    header = _given_header(text, columns) or written_header(text, columns) or _no_header(text)
    meanings = [columns.meaning(heading) for heading in header.headings]
    below = (line for line in _lines(text, header.delimiter) if line.number > header.line.number)
    wanted = (line for line in below if line.cells != header.line.cells and not _is_remark(line))
    lines = list(islice(wanted, limits.MAX_WAYPOINTS + 1))
    table = Table("CSV waypoint list", "the file", [])
    table.decimal_mark = "," if header.delimiter == ";" else "."
    headings = list(header.headings)
    axes = [meanings.index(axis) for axis in axes_among(meanings) or ()]
    if lines and _is_row_of_units(lines[0], axes):
        units = zip_longest(headings, lines.pop(0).cells[: len(headings)], fillvalue="")
        headings = [
            f"{name} ({unit.strip('()[]')})" if unit.strip("-") else name for name, unit in units
        ]
    if _ends_in_totals(lines, axes):
        table.notes.append(f"Dropped line {lines.pop().number}, which holds the columns' totals.")
    skipped = _commented_out(lines, meanings.index("name") if "name" in meanings else 0)
    if skipped:
        table.notes.append(f"Skipped what is commented out on line {some_of(map(str, skipped))}.")
    for line in (line for line in lines if line.number not in skipped):
        _check(line, header, columns)
        table.rows.append(_row(line, [] if columns.order else headings))
    return table


def _lines(text: str, delimiter: str) -> Iterator[Line]:
    """Those that are not empty."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = _without_remark([cell.strip() for cell in row], delimiter)
            if filled := [index for index, cell in enumerate(cells) if cell]:
                yield Line(reader.line_num, cells[: filled[-1] + 1], len(cells))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV: {error}") from None


def _without_remark(cells: list[str], delimiter: str) -> list[str]:
    """A comment may follow a row's last number. #3 is a name."""
    for index, cell in enumerate(cells[1:], start=1):
        rest = " ".join(cells[index : index + 2]) if delimiter == " " else cell
        if (match := _BEFORE_REMARK.match(rest)) and looks_numeric(match[1]):
            return [*cells[:index], match[1]]
    return cells


def _has_position(line: Line, meanings: Sequence[str]) -> bool:
    cells = dict(zip(meanings, line.cells, strict=False))
    axes = axes_among(cells)
    return axes is not None and all(looks_numeric(cells[axis]) for axis in axes)


def _given_header(text: str, columns: Columns) -> Header | None:
    """The rows begin with the first that fits --columns. Commas may be decimal marks."""
    meanings = [*map(meaning_of, columns.order)]
    for delimiter in ";\t|, " if meanings else "":
        for line in islice(_lines(text, delimiter), _MOST_TITLE_ROWS):
            if _has_position(line, meanings):
                return Header(delimiter, Line(line.number - 1, [], 0), columns.order)
    if meanings:
        raise InputError(f"--columns: no row has numbers as in {','.join(columns.order)}")
    return None


def written_header(text: str, columns: Columns) -> Header | None:
    """The first row that names a position's columns. A comment counts only if no other does."""
    found = []
    for delimiter in _DELIMITERS:
        lines = list(islice(_lines(text, delimiter), _MOST_TITLE_ROWS))
        for index, line in enumerate(lines):
            below = next((each for each in lines[index + 1 :] if not each.is_marked), None)
            is_remark = line.is_marked and line.cells[0] != "#"
            if delimiter == " " and line.cells[0] in ("#", "//") and below:
                is_remark = len(below.cells) != len(line.cells)
                line = Line(line.number, line.cells[is_remark:], line.width - is_remark)
            meanings = ["" if cell.endswith(":") else columns.meaning(cell) for cell in line.cells]
            heads = below and below.width <= line.width and _has_position(below, meanings)
            if axes_among(meanings) and (not is_remark or (heads and line.cells[0][-1] != ":")):
                found.append((is_remark, Header(delimiter, line, line.cells)))
    return min(found, key=lambda each: each[0])[1] if found else None


def _no_header(text: str) -> Header:
    """For a file of two or more numbers a row, perhaps after a name."""
    odd_lines = []
    for delimiter in _DELIMITERS:
        plain = (line for line in _lines(text, delimiter) if not line.is_marked)
        lines = list(islice(plain, limits.MAX_WAYPOINTS))
        names = int(has_leading_names([line.cells for line in lines]))
        widths = [
            len(x.cells) - names if all(map(looks_numeric, x.cells[names:])) else 0 for x in lines
        ]
        if (usual := mode(widths or [0])) >= 2:
            odd = [line.number for line, width in zip(lines, widths, strict=True) if width != usual]
            if not odd:
                return Header(delimiter, Line(0, [], 0), ())
            odd_lines += odd
    if odd_lines:
        raise InputError(
            f"line {odd_lines[0]} is neither a header with x and y nor a row of numbers like the "
            "others; add a header row such as name,x,y (metres), or give --columns name,x,y"
        )
    raise InputError(
        "the format is not recognised; `patrol import --help` lists the formats. A CSV file needs "
        "a header row such as name,x,y (metres), or --columns name,x,y"
    )


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(map(looks_numeric, cells))


def _is_remark(line: Line) -> bool:
    """A comment that holds no waypoint."""
    return line.is_marked and _count_numbers([line.cells[0].lstrip("#/"), *line.cells[1:]]) < 2


def _is_row_of_units(line: Line, axes: Sequence[int]) -> bool:
    units = ["".join(line.cells[axis : axis + 1]).strip("()[]") for axis in axes]
    return not _count_numbers(line.cells) and all(
        u.isalpha() or u in ("°", "-") for u in units or [""]
    )


def _ends_in_totals(lines: Sequence[Line], axes: Sequence[int]) -> bool:
    """A spreadsheet's last row may hold the columns' sums, which is no place for a robot."""
    if len(lines) < 3 or not axes or not any(map(_TOTAL.search, lines[-1].cells)):
        return False

    def add_up(parts: Sequence[Line], axis: int) -> bool:
        cells = ("".join(line.cells[axis : axis + 1]).replace(",", ".") for line in parts)
        *values, total = (as_number(c, "a cell") if is_number(c) else math.nan for c in cells)
        return abs(sum(values) - total) < 0.1

    in_use = [*(line for line in lines[:-1] if not line.is_marked), lines[-1]]
    is_placed = any("".join(lines[-1].cells[axis : axis + 1]) for axis in axes)
    return not is_placed or any(all(add_up(p, axis) for axis in axes) for p in (lines, in_use))


def _commented_out(lines: Sequence[Line], name: int) -> dict[int, Line]:
    """A waypoint may be called #3, but among rows 1, 2 and 4 that one is commented out."""
    is_numbered = any(looks_numeric(line.cells[0]) for line in lines)

    def is_comment(cell: str, may_be_name: bool) -> bool:
        return bool(_COMMENT.match(cell)) and not (may_be_name and cell[1:].isdigit())

    return {
        line.number: line
        for line in lines
        if is_comment(line.cells[0], not is_numbered)
        or is_comment("".join(line.cells[name : name + 1]), True)
    }


def _check(line: Line, header: Header, columns: Columns) -> None:
    """For cells that a decimal comma has pushed aside, and rows that a stray quote swallows."""
    swallowed = [part for cell in line.cells for part in cell.split("\n")[1:]]
    if any(_count_numbers(part.split(header.delimiter)) >= 2 for part in swallowed):
        raise InputError(f"line {line.number - len(swallowed)}: a quote is not closed")
    count = len(header.line.cells)
    if 0 < count < len(line.cells):
        is_pushed = line.cells[count].lstrip("-").isdigit() and "." not in "".join(line.cells)
        if line.width > header.line.width or (is_pushed and columns.meaning(header.headings[-1])):
            raise InputError(
                f"line {line.number}: {len(line.cells)} cells under {count} headings; put quotes "
                "around a name or a number that holds the delimiter"
            )


def _row(line: Line, headings: Sequence[str]) -> Row:
    fields: list[tuple[Heading, object]] = []
    for index, (heading, cell) in enumerate(zip_longest(headings, line.cells, fillvalue="")):
        if heading or cell:
            fields.append((heading or (f"column {index + 1}" if headings else index), cell))
    return Row(f"line {line.number}", fields)
