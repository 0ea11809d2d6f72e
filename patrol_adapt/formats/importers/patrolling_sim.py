"""patrolling_sim's `.graph` files."""

import re
from collections.abc import Iterator

from patrol_adapt.formats.fields import as_integer, as_number, require_at_most
from patrol_adapt.formats.importers.source import Link, Node, SourceGraph, counted
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError, require_non_negative, require_positive

# Three counts, at least six more numbers, and nothing else before the first compass point.
_OPENING = re.compile(r"\s*(\d+\s+){3}([-+.,\deE]+\s+){6,200}[NSEWnsew]{1,3}\s")


def is_patrolling_sim(text: str) -> bool:
    return _OPENING.match(text[:10_000]) is not None


def read_patrolling_sim(text: str) -> SourceGraph:
    graph = SourceGraph("patrolling_sim graph")
    tokens = _Tokens(text)
    count = tokens.integer("the number of vertices")
    require_at_most(count, limits.MAX_WAYPOINTS, "vertices")
    tokens.number("the image's width")
    tokens.number("the image's height")
    resolution = tokens.number("the resolution")
    require_positive(resolution, "the resolution")
    offset = tokens.number("the x offset"), tokens.number("the y offset")
    links: list[tuple[int, Link]] = []
    for number in range(1, count + 1):
        vertex = str(tokens.integer(f"the id of vertex {number} of {count}"))
        x = tokens.number(f"vertex {vertex}: x") * resolution + offset[0]
        y = tokens.number(f"vertex {vertex}: y") * resolution + offset[1]
        with errors_in(f"line {tokens.line}"):
            graph.add_node(Node(vertex, (x, y)))
        degree = tokens.integer(f"vertex {vertex}: the number of neighbours")
        require_at_most(len(links) + degree, limits.MAX_EDGES, "edges")
        links += [_link(tokens, vertex, resolution) for _ in range(degree)]
    tokens.require_end(f"the first line announces {counted(count, 'vertex record')}")
    for line, link in links:
        with errors_in(f"line {line}"):
            graph.add_link(link)
    return graph


class _Tokens:
    def __init__(self, text: str) -> None:
        self.line = 1
        self._words = self._split(text)

    def _split(self, text: str) -> Iterator[str]:
        for match in re.finditer(r"\S+|\n", text):
            if match[0] == "\n":
                self.line += 1
            else:
                yield match[0]

    def word(self, what: str) -> str:
        word = next(self._words, None)
        if word is None:
            raise InputError(f"the file ends before {what}")
        return word

    def number(self, what: str) -> float:
        return as_number(self.word(what), f"line {self.line}: {what}")

    def integer(self, what: str) -> int:
        value = as_integer(self.word(what), f"line {self.line}: {what}")
        require_non_negative(value, f"line {self.line}: {what}")
        return value

    def require_end(self, reason: str) -> None:
        if next(self._words, None) is not None:
            raise InputError(f"line {self.line}: the file goes on, but {reason}")


def _link(tokens: _Tokens, vertex: str, resolution: float) -> tuple[int, Link]:
    """The next neighbour, with the line it stands on."""
    neighbour = str(tokens.integer(f"vertex {vertex}: a neighbour"))
    line = tokens.line
    if not tokens.word(f"vertex {vertex}: a compass point").isalpha():
        raise InputError(
            f"line {tokens.line}: vertex {vertex}: a compass point such as NE belongs here; "
            "is the number of neighbours right?"
        )
    pixels = tokens.number(f"vertex {vertex}: a cost")
    require_non_negative(pixels, f"line {tokens.line}: vertex {vertex}: a cost")
    return line, Link(vertex, neighbour, least_length=pixels * resolution)
