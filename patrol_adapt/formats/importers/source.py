"""What a foreign file says, before any choice about speed or targets."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from patrol_adapt.formats.fields import require_at_most
from patrol_adapt.model import limits
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import DEFAULT_FRAME, Point, path_length

_MOST_NAMES_SHOWN = 6
_DECIMALS = 6  # of a metre or a radian; drops the noise that scaling leaves


@dataclass(frozen=True)
class Node:
    id: str
    position: Point
    name: str = ""  # empty when the file gives none
    cost: float | None = None
    attack_time: float | None = None  # s
    detection: float | None = None
    dwell: float = 0.0  # s
    yaw: float | None = None  # rad
    level: str = ""  # a link between two levels is a ride in a lift
    is_station: bool = False  # the file marks it as a place to stop at
    is_charger: bool = False
    is_parking: bool = False
    moved_from: Point | None = None  # where the robot does not fit
    is_added: bool = False  # to carry the routes between the file's own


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
    is_in_degrees: bool = False  # the file says that positions are longitude and latitude
    origin: Point | None = None  # the longitude and latitude that it gives for (0, 0)
    frame_doubt: str = ""  # a note for when the user gives no transform

    def add_node(self, node: Node) -> None:
        if node.id in self.nodes:
            raise InputError(f"duplicate id {node.id!r}")
        require_at_most(len(self.nodes) + 1, limits.MAX_WAYPOINTS, "or more waypoints")
        self.nodes[node.id] = node

    def add_link(self, link: Link) -> None:
        """Add all nodes first."""
        for end in (link.origin, link.destination):
            if end not in self.nodes:
                raise InputError(f"an edge ends at {end!r}, and no waypoint has that id")
        require_at_most(len(self.links) + 1, limits.MAX_EDGES, "or more edges")
        self.links.append(link)

    def take_frame(self, frames: Iterable[str]) -> None:
        """From the frame that each node names, if any."""
        named = sorted({frame.lstrip("/") or self.frame for frame in frames})
        if len(named) > 1:
            raise InputError(f"the nodes are in several frames ({some_of(named)}); use one")
        self.frame = min(named, default=self.frame)

    def round_positions(self) -> None:
        """Call this once they are metres."""
        for key, node in self.nodes.items():
            yaw = None if node.yaw is None else round(node.yaw, _DECIMALS)
            self.nodes[key] = replace(node, position=_rounded(node.position), yaw=yaw)
        self.links = [replace(link, via=tuple(map(_rounded, link.via))) for link in self.links]

    def is_ride(self, link: Link) -> bool:
        return self.nodes[link.origin].level != self.nodes[link.destination].level

    def drawn_length(self, link: Link) -> float:
        origin, destination = self.nodes[link.origin], self.nodes[link.destination]
        return path_length([origin.position, *link.via, destination.position])


def _rounded(point: Point) -> Point:
    return round(point[0], _DECIMALS), round(point[1], _DECIMALS)


def some_of(names: Iterable[str]) -> str:
    """A list that stays short enough for one line."""
    shown = list(names)
    rest = len(shown) - _MOST_NAMES_SHOWN
    return ", ".join(shown[:_MOST_NAMES_SHOWN]) + (f" and {rest} more" if rest > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
