"""What a foreign file says, before any choice about speed or targets."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from patrol_adapt.formats.fields import require_at_most
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import DEFAULT_FRAME, Point, path_length

_MOST_NAMES_SHOWN = 6
_DECIMALS = 6  # of a metre; drops the noise that scaling leaves


@dataclass(frozen=True)
class Node:
    id: str
    position: Point
    name: str = ""  # empty when the file gives none
    cost: float | None = None
    attack_time: float | None = None  # s
    detection: float | None = None
    dwell: float = 0.0  # s


@dataclass(frozen=True)
class Link:
    """One direction between two nodes, by their ids."""

    origin: str
    destination: str
    id: str = ""
    via: tuple[Point, ...] = ()
    least_length: float = 0.0  # m, where the file knows that the way is longer than it looks
    least_time: float = 0.0  # s
    speed_limit: float | None = None  # m/s
    speed_share: float = 1.0  # of the robot's speed
    doors: int = 0


@dataclass
class SourceGraph:
    format: str  # for people, such as "Nav2 route graph"
    # A route graph's nodes mostly just shape its lanes; other formats list places to visit.
    is_route_graph: bool = False
    frame: str = DEFAULT_FRAME
    nodes: dict[str, Node] = field(default_factory=dict)  # by id
    links: list[Link] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was assumed or dropped

    def add_node(self, node: Node) -> None:
        if node.id in self.nodes:
            raise InputError(f"duplicate id {node.id!r}")
        require_at_most(len(self.nodes) + 1, limits.MAX_WAYPOINTS, "or more waypoints")
        x, y = (round(value, _DECIMALS) for value in node.position)
        self.nodes[node.id] = replace(node, position=(x, y))

    def add_link(self, link: Link) -> None:
        """Add all nodes first."""
        for end in (link.origin, link.destination):
            if end not in self.nodes:
                raise InputError(f"an edge ends at {end!r}, and no waypoint has that id")
        require_at_most(len(self.links) + 1, limits.MAX_EDGES, "or more edges")
        self.links.append(link)

    def drawn_length(self, link: Link) -> float:
        origin, destination = self.nodes[link.origin], self.nodes[link.destination]
        return path_length([origin.position, *link.via, destination.position])


def some_of(names: Iterable[str]) -> str:
    """A list that stays short enough for one line."""
    shown = list(names)
    rest = len(shown) - _MOST_NAMES_SHOWN
    return ", ".join(shown[:_MOST_NAMES_SHOWN]) + (f" and {rest} more" if rest > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
