"""Edges that one robot keeps off, whatever its site says."""

from collections.abc import Sequence

from patrol_adapt.model.changes import EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.records import AgendaRecord

# s. A closure that was only overheard is not reported while the planner may be about to confirm it.
PLANNER_PATIENCE = 10.0


class Closures:
    """A blocked edge lasts until the site shows it, and an operator's closure until its opening.

    So a planner that missed a closure, or has lost it, gets it back from the robots.
    """

    def __init__(self) -> None:
        self._blocked_until: dict[EdgeKey, float] = {}
        self._ordered: dict[EdgeKey, int] = {}  # by operators; with the revision known then
        self._unconfirmed_since: dict[EdgeKey, float] = {}
        self._has_agenda = False  # without one, a closure in the site must do as the confirmation

    @property
    def blocked(self) -> frozenset[EdgeKey]:
        """Those that the robot could not pass."""
        return frozenset(self._blocked_until)

    @property
    def ordered(self) -> frozenset[EdgeKey]:
        """Those that an operator closed."""
        return frozenset(self._ordered)

    @property
    def unconfirmed(self) -> frozenset[EdgeKey]:
        """Those that an operator closed, and the planner may not know of."""
        return frozenset(self._unconfirmed_since)

    def missed(self, now: float) -> dict[EdgeKey, int]:
        """The operators' closures that the planner lacks, with the revision known at each."""
        waits = self._unconfirmed_since.items()
        return {key: self._ordered[key] for key, since in waits if now - since >= PLANNER_PATIENCE}

    def reported(self, now: float) -> frozenset[EdgeKey]:
        """The edges to name to the planner as avoided."""
        return frozenset([*self._blocked_until, *self.missed(now)])

    def block(self, site: Site, edge: EdgeKey, until: float) -> None:
        """Avoid both directions of an edge that the robot could not pass."""
        for key in (edge, edge[::-1]):
            if site.is_open(*key):
                self._blocked_until[key] = until

    def hear(
        self, site: Site, changes: Sequence[EdgeChange], now: float, revision: int = 0
    ) -> None:
        """Take the closures from an update meant for the planner, if the planner would too.

        An opening only takes back an operator's closure: the site alone opens other edges.
        """
        if all(change.action is EdgeAction.RETIME for change in changes):
            return
        apply_edge_changes(site, changes)
        for change in changes:
            for key in change.keys:
                if change.action is EdgeAction.CLOSE:
                    if key not in self._ordered:
                        self._unconfirmed_since[key] = now
                    self._ordered[key] = revision
                elif change.action is not EdgeAction.RETIME:
                    self._drop(key)
        self.hand_over(site)

    def take_agenda(self, agenda: AgendaRecord, now: float) -> None:
        """Learn which closures the planner holds, and which an operator has ended."""
        self._has_agenda = True
        for key, known in list(self._ordered.items()):
            if agenda.opened.get(key, 0) > known:
                self._drop(key)
            else:
                self._unconfirmed_since.setdefault(key, now)
        for key in agenda.closed:
            self._ordered[key] = max(self._ordered.get(key, 0), agenda.site_revision)
            self._unconfirmed_since.pop(key, None)

    def renumber(self) -> None:
        """A planner began anew, so any opening that it tells of is later than these closures."""
        self._ordered = dict.fromkeys(self._ordered, 0)

    def hand_over(self, site: Site) -> None:
        """Forget what this site takes care of, or no longer has."""
        self._blocked_until = {k: t for k, t in self._blocked_until.items() if site.is_open(*k)}
        kept = site.edge_by_key if self._has_agenda else site.open_ticks
        for key in self._ordered.keys() - kept.keys():
            self._drop(key)

    def expire(self, now: float) -> bool:
        """Whether a blocked edge has become due for another try."""
        due = [key for key, until in self._blocked_until.items() if until <= now]
        for key in due:
            del self._blocked_until[key]
        return bool(due)

    def _drop(self, key: EdgeKey) -> None:
        self._ordered.pop(key, None)
        self._unconfirmed_since.pop(key, None)
