"""Edges that one robot knows to be closed although its site has them open."""

from collections.abc import Sequence
from dataclasses import replace

from patrol_adapt.model.changes import EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.model.site import EdgeKey, Site

# s. The planner takes a reported edge for a blocked one and reopens it later, so a closure that
# was only overheard is not reported while the planner may still be about to confirm it.
PLANNER_PATIENCE = 10.0


class Closures:
    """Each lasts until the site shows it, from when on the planner decides about reopening."""

    def __init__(self) -> None:
        self._blocked_until: dict[EdgeKey, float] = {}
        self._heard_at: dict[EdgeKey, float] = {}

    @property
    def edges(self) -> frozenset[EdgeKey]:
        return frozenset([*self._blocked_until, *self._heard_at])

    def reported(self, now: float) -> frozenset[EdgeKey]:
        """The edges to name to the planner as avoided."""
        ignored = [key for key, at in self._heard_at.items() if now - at >= PLANNER_PATIENCE]
        return frozenset([*self._blocked_until, *ignored])

    def block(self, site: Site, edge: EdgeKey, until: float) -> None:
        """Avoid both directions of an edge that the robot could not pass."""
        for key in (edge, edge[::-1]):
            if site.is_open(*key):
                self._blocked_until[key] = until

    def hear(self, site: Site, changes: Sequence[EdgeChange], now: float) -> None:
        """Take the closures from an update meant for the planner, if the planner would too.

        An opening only takes back an overheard closure: the site alone opens other edges.
        """
        if all(change.action is EdgeAction.RETIME for change in changes):
            return
        changed = apply_edge_changes(_with_closed(site, frozenset(self._heard_at)), changes)
        self._heard_at = {
            key: self._heard_at.get(key, now)
            for key in site.open_ticks
            if changed.edge_by_key[key].closed
        }

    def hand_over(self, site: Site) -> None:
        """Forget what this site has closed, or no longer has."""
        for times in (self._blocked_until, self._heard_at):
            for key in [key for key in times if not site.is_open(*key)]:
                del times[key]

    def expire(self, now: float) -> bool:
        """Whether a blocked edge has become due for another try."""
        due = [key for key, until in self._blocked_until.items() if until <= now]
        for key in due:
            del self._blocked_until[key]
        return bool(due)

    def applied_to(self, site: Site) -> Site:
        """The site with these edges closed."""
        return _with_closed(site, self.edges)


def _with_closed(site: Site, keys: frozenset[EdgeKey]) -> Site:
    if not keys:
        return site
    edges = (replace(edge, closed=True) if edge.key in keys else edge for edge in site.edges)
    return replace(site, edges=tuple(edges))
