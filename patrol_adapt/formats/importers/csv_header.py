"""The rows of a CSV file, and which of them is the header."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from statistics import mode
from typing import NamedTuple

from patrol_adapt.formats.fields import as_number
from patrol_adapt.formats.importers.column_names import column_of
from patrol_adapt.formats.importers.number_rows import counts_up, unlabelled_columns
from patrol_adapt.formats.importers.waypoint_list import position_columns
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError

LOOKS_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
COMMENT_MARKS = ("#", "//")

_DELIMITERS = ",;\t| "
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A")
_BEFORE_REMARK = re.compile(r"(\S+)\s+(#(?!\d)|//)")
_MOST_TITLE_ROWS = 100
_ASK_FOR_HEADER = "add a header row such as name,x,y (metres)"


class Row(NamedTuple):
    line: int
    cells: list[str]  # without the empty ones at the end
    width: int  # with them

    @property
    def is_marked(self) -> bool:
        """Whether it begins as a comment does."""
        return is_comment(self.cells[0])


@dataclass(frozen=True)
class Header:
    delimiter: str
    row: Row  # on line 0 if the file has none, and these are the columns that it seems to have


def is_comment(cell: str) -> bool:
    return cell.startswith(COMMENT_MARKS) and not _SPREADSHEET_ERROR.fullmatch(cell)


def read_rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not empty."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = _without_remark([cell.strip() for cell in row], delimiter)
            width = len(cells)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(reader.line_num, cells, width)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV: {error}") from None


def _without_remark(cells: list[str], delimiter: str) -> list[str]:
    """A comment may follow a row's last number. #3 is a name."""
    for index, cell in enumerate(cells[1:], start=1):
        rest = " ".join(cells[index : index + 2]) if delimiter == " " else cell
        if (match := _BEFORE_REMARK.match(rest)) and LOOKS_NUMERIC.fullmatch(match[1]):
            return [*cells[:index], match[1]]
    return cells


def written_header(text: str) -> Header | None:
    """The first row that names a position's columns. A comment counts only if no other does."""
    found = []
    for delimiter in _DELIMITERS:
        rows = list(islice(read_rows(text, delimiter), _MOST_TITLE_ROWS))
        for number, row in enumerate(rows):
            below = next((each for each in rows[number + 1 :] if not each.is_marked), None)
            is_remark = row.is_marked and row.cells[0] != "#"
            if delimiter == " " and row.cells[0] in COMMENT_MARKS and below:
                is_remark = len(below.cells) != len(row.cells)
                row = Row(row.line, row.cells[is_remark:], row.width - is_remark)
            columns = {column_of(cell) or "" for cell in row.cells if not cell.endswith(":")}
            if position_columns(columns) and (not is_remark or _heads(row, below)):
                found.append((is_remark, Header(delimiter, row)))
    return min(found, key=lambda each: each[0])[1] if found else None


def _heads(comment: Row, below: Row | None) -> bool:
    """Whether a comment's words stand over the numbers in the row below."""
    if below is None or below.width > comment.width or comment.cells[0].endswith(":"):
        return False
    cells = dict(zip((column_of(cell) or "" for cell in comment.cells), below.cells, strict=False))
    axes = position_columns(cells)
    return axes is not None and all(LOOKS_NUMERIC.fullmatch(cells[axis]) for axis in axes)


def assumed_header(text: str) -> Header:
    """For a file of two or more numbers a row, perhaps after a name."""
    odd_lines = []
    for delimiter in _DELIMITERS:
        plain = (row for row in read_rows(text, delimiter) if not row.is_marked)
        rows = list(islice(plain, limits.MAX_WAYPOINTS))
        # One word among numbers is a faulty x, and taking it for a name would shift every column.
        names = int(sum(not LOOKS_NUMERIC.fullmatch(row.cells[0]) for row in rows) > len(rows) / 2)
        numbers = [row.cells[names:] for row in rows]
        widths = [len(c) if all(map(LOOKS_NUMERIC.fullmatch, c)) else 0 for c in numbers]
        usual = mode(widths or [0])
        odd = [row.line for row, width in zip(rows, widths, strict=True) if width != usual]
        if usual >= 2 and not odd:
            headings = ["name"] * names + _number_columns(numbers, delimiter)
            return Header(delimiter, Row(0, headings, len(headings)))
        odd_lines += odd if usual >= 2 else []
    if odd_lines:
        raise InputError(
            f"line {odd_lines[0]} is neither a header with x and y nor a row of numbers like the "
            f"others; mend it, or {_ASK_FOR_HEADER}"
        )
    raise InputError(
        "the format is not recognised; `patrol import` reads waypoints in YAML or JSON, Nav2 route "
        "GeoJSON, Open-RMF YAML, LIF, tmap2, patrolling_sim .graph, and CSV with a header row "
        "such as name,x,y (metres)"
    )


def _number_columns(cells: Sequence[Sequence[str]], delimiter: str) -> list[str]:
    if len(cells[0]) == 2:
        return ["x", "y"]
    rows = [[as_number(cell.replace(",", "."), "a cell") for cell in row] for row in cells]
    first = [row[0] for row in rows]
    is_whole = [all(cell.lstrip("-").isdigit() for cell in c) for c in zip(*cells, strict=True)]
    rises = all(before < after for before, after in pairwise(first))
    are_distinct = is_whole[0] and min(first) >= 0 and len(set(first)) == len(first)
    are_ids = are_distinct and (rises or not is_whole[1])
    if are_ids or counts_up(first):
        raise InputError(f"the first number in each row may be an id or x; {_ASK_FOR_HEADER}")
    if delimiter == "," and len(is_whole) > 3 and all(is_whole):
        raise InputError(f"the commas may be decimal marks; {_ASK_FOR_HEADER}")
    return unlabelled_columns(rows)
