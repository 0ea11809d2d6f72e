"""Rows of named fields, as a file has them and before any is given a meaning."""

from dataclasses import dataclass, field

from patrol_adapt.formats.importers.lists.edges import ListedEdge
from patrol_adapt.model.site import Point

Heading = str | int  # a value without one has its place among those, from 0


@dataclass
class Row:
    place: str  # such as "line 3"
    fields: list[tuple[Heading, object]] = field(default_factory=list)
    neighbours: object = None

    @property
    def unlabelled(self) -> list[object]:
        return [value for heading, value in self.fields if isinstance(heading, int)]


@dataclass
class Table:
    format: str  # for people
    title: str  # where in the file the rows stand
    rows: list[Row]
    notes: list[str] = field(default_factory=list)
    edges: list[ListedEdge] = field(default_factory=list)
    frame: str = ""  # for rows that name none
    origin: Point | None = None  # the longitude and latitude of (0, 0)
    length_unit: float = 1.0  # m, for headings that give none
    decimal_mark: str = "."  # if the numbers do not show it
    is_w_first: bool = False  # in quaternions, if the numbers do not show it
