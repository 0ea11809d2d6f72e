"""Counts what happens on the patrol's topics, live or from a bag."""

from collections import deque
from dataclasses import dataclass

from patrol_adapt.model.site import EdgeKey
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.history.sites_and_plans import Key, revision_key
from patrol_adapt.runtime.history.track import edge_of
from patrol_adapt.runtime.records import Event, RobotReport, SiteRevision

_REVISIONS_KEPT = 1000


@dataclass(frozen=True)
class Counts:
    """The totals of a patrol so far."""

    arrivals: int
    updates: int  # site revisions after the first one seen
    switches: int
    hole_estimates: int
    closed_edge_entries: int  # set off on, or strayed into, an edge that it knew to be closed


class EventCounter:
    """Feed it every site, report and estimate, in any order."""

    def __init__(self) -> None:
        self.closed_entries: list[RobotReport] = []
        self._events = dict.fromkeys(Event, 0)
        self._estimates = 0
        self._entries_counted: dict[str, int] = {}  # by run
        self._revisions: dict[str, range] = {}  # from the first seen to the last, by patrol
        self._closed: dict[Key, frozenset[EdgeKey]] = {}
        # Topics keep no order between them, so a departure can come before its site.
        self._unchecked: deque[RobotReport] = deque(maxlen=_REVISIONS_KEPT)

    def on_site(self, revision: SiteRevision) -> None:
        number = revision.revision
        seen = self._revisions.get(revision.patrol_id, range(number, number))
        self._revisions[revision.patrol_id] = range(min(seen.start, number), max(seen.stop, number))
        closed = frozenset(edge.key for edge in revision.site.edges if edge.closed)
        self._closed[revision_key(revision)] = closed
        if len(self._closed) > _REVISIONS_KEPT:
            del self._closed[next(iter(self._closed))]
        for _ in range(len(self._unchecked)):
            self._check(self._unchecked.popleft())

    def on_report(self, report: RobotReport) -> None:
        self._events[report.event] += 1
        if report.event is Event.DEPARTURE:
            self._check(report)
        for edge, number, stamp in report.closed_entries:
            if number > self._entries_counted.get(report.run_id, 0):
                self._entries_counted[report.run_id] = number
                origin, destination = (State(name, 0) for name in edge)
                self.closed_entries.append(
                    RobotReport(
                        robot=report.robot, stamp=stamp, origin=origin, destination=destination
                    )
                )

    def on_estimate(self) -> None:
        self._estimates += 1

    @property
    def counts(self) -> Counts:
        return Counts(
            arrivals=self._events[Event.ARRIVAL],
            updates=sum(map(len, self._revisions.values())),
            switches=self._events[Event.SWITCH],
            hole_estimates=self._estimates,
            closed_edge_entries=len(self.closed_entries),
        )

    def _check(self, departure: RobotReport) -> None:
        closed = self._closed.get(Key(departure.patrol_id, departure.site_revision))
        if closed is None:
            self._unchecked.append(departure)
        elif edge_of(departure) in closed:
            self.closed_entries.append(departure)
