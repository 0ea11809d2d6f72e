"""Updates to a site. Each applies whole, or raises InputError and changes nothing."""

import enum
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from patrol_adapt.model.errors import InputError, require_non_negative
from patrol_adapt.model.site import Edge, EdgeKey, Site


class EdgeAction(enum.Enum):
    CLOSE = "close"
    OPEN = "open"
    ADD = "add"
    RETIME = "retime"


@dataclass(frozen=True)
class EdgeChange:
    """A closure, opening, new edge or new time, for both directions unless `one_way`."""

    action: EdgeAction
    origin: str
    destination: str
    time: float | None = None  # s; an added edge without one takes its length at the site's speed
    one_way: bool = False  # otherwise the opposite edge changes too, where there is one

    @property
    def keys(self) -> list[EdgeKey]:
        """The directions that it names, whether or not the site has them."""
        forward = self.origin, self.destination
        return [forward] if self.one_way else [forward, forward[::-1]]


@dataclass(frozen=True)
class CostChange:
    target: str
    cost: float


@dataclass(frozen=True)
class PendingUpdate:
    """An update that is known before it takes effect."""

    name: str  # by which it can be withdrawn
    at: float  # s of ROS time
    edges: tuple[EdgeChange, ...] = ()
    costs: tuple[CostChange, ...] = ()
    source: str = ""  # who says so, for people

    def __post_init__(self) -> None:
        require_non_negative(self.at, "at")

    def applied_to(self, site: Site) -> Site:
        """The site from `at` on, or InputError if a change does not fit."""
        return apply_cost_changes(apply_edge_changes(site, self.edges), self.costs)


def apply_edge_changes(site: Site, changes: Iterable[EdgeChange]) -> Site:
    """The site with all the changes, or InputError if one does not fit."""
    edges = dict(site.edge_by_key)
    for change in changes:
        keys = change.keys
        for name in keys[0]:
            site.waypoint(name)
        if change.action is not EdgeAction.ADD:
            keys = [key for key in keys if key in edges]
        if not keys:
            raise InputError(f"there is no edge {change.origin!r} -> {change.destination!r}")
        for key in keys:
            edges[key] = _changed_edge(site, key, edges.get(key), change)
    changed = tuple(edges.values())
    return site if changed == site.edges else replace(site, edges=changed)


def with_closed(site: Site, keys: Collection[EdgeKey]) -> Site:
    """The site with these edges closed, as far as it has them."""
    if not any(site.is_open(*key) for key in keys):
        return site
    edges = (replace(edge, closed=True) if edge.key in keys else edge for edge in site.edges)
    return replace(site, edges=tuple(edges))


def _changed_edge(site: Site, key: EdgeKey, edge: Edge | None, change: EdgeChange) -> Edge:
    if edge is None:
        length = math.dist(*(site.waypoint(name).position for name in key))
        edge = Edge(*key, time=length / site.speed or site.tick)
    if change.time is not None:
        edge = replace(edge, time=change.time)
    if change.action is not EdgeAction.RETIME:
        return replace(edge, closed=change.action is EdgeAction.CLOSE)
    if change.time is None:
        raise InputError(f"{edge}: re-timing needs a time above 0")
    return edge


def apply_cost_changes(site: Site, changes: Iterable[CostChange]) -> Site:
    """The site with all the new costs, or InputError if one does not fit."""
    changed = site.with_costs({site.target(each.target).name: each.cost for each in changes})
    return site if changed == site else changed
