"""A table of the report, as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

NONE = "–"


@dataclass(frozen=True)
class Link:
    text: str
    path: Path


@dataclass(frozen=True)
class Picture:
    content: bytes  # empty for none
    format: str  # png or jpeg


@dataclass(frozen=True)
class Row:
    """A line of a table, with `tip` shown on hovering over it."""

    cells: Sequence[object]
    is_fault: bool = False
    tip: str = ""


@dataclass(frozen=True)
class Table:
    title: str
    note: str
    columns: Sequence[str]
    rows: Sequence[Row]
    text_columns: int = 1  # the leading ones; the others hold figures
