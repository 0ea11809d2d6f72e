"""Keeps a robot to its timetable, from the shared clock alone."""

import math
import statistics
from collections import defaultdict, deque
from functools import partial
from itertools import pairwise

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.model.timetables import DueTimes, due_times
from patrol_adapt.runtime.executor.stopover import stay_time

_DRIVES_KEPT = 3  # for each edge; their median ignores one freak delay
_ROUNDING = 1e-6  # s


class Timekeeper:
    """Times are stamps of the shared clock."""

    def __init__(self) -> None:
        self._drives: defaultdict[EdgeKey, deque[float]] = defaultdict(
            partial(deque, maxlen=_DRIVES_KEPT)
        )
        self._subject: tuple[Site, Strategy] | None = None
        self._table: DueTimes | None = None
        self._due: float | None = None  # at the waypoint where the robot stands
        self._is_finding_place = False  # the wait is for the next lap
        self._last: tuple[State, float] | None = None  # the state before, and its due time

    def note_arrival(self, edge: EdgeKey | None, travel_time: float) -> None:
        """The edge is None for a robot that has joined, and the time 0 if it is not known."""
        self._due = None
        if not edge:
            self._last = None
        elif travel_time:
            self._drives[edge].append(travel_time)

    def wait_left(
        self, site: Site, strategy: Strategy, state: State, now: float, *, is_outdated: bool
    ) -> float:
        """Seconds until the state is due, for a robot that stands in it. At most 0 when it is.

        A robot does not wait for its place in a timetable that a pending plan has outdated.
        """
        table = self._table_for(site, strategy)
        if not table or state not in table.times:
            self._last = None
            return 0.0
        if self._due is None or self._due - now > table.lap:  # or the clock has jumped back
            self._due = self._choose(site, table, state, now)
            self._last = state, self._due
        return 0.0 if is_outdated and self._is_finding_place else self._due - now

    def _table_for(self, site: Site, strategy: Strategy) -> DueTimes | None:
        subject = self._subject
        if not subject or subject[0] is not site or subject[1] is not strategy:
            table = due_times(site, strategy) if strategy.timetable else None
            if table != self._table:
                self._due = self._last = None
            self._subject, self._table = (site, strategy), table
        return self._table

    def _choose(self, site: Site, table: DueTimes, state: State, now: float) -> float:
        """The state's coming time, to wait for, or its last, to catch up with."""
        self._is_finding_place = False
        coming = table.next_due(state, now)
        if self._last:
            before, due = self._last
            due += (table.times[state] - table.times[before]) % table.lap or table.lap
            if -table.lap < now - due <= table.slack + _ROUNDING:
                return due
        wait, behind = coming - now, now - (coming - table.lap) - table.slack
        if behind <= _ROUNDING:
            return coming - table.lap
        if wait < min(_time_before(table, state), table.lap / 2):
            return coming
        quickest = self._quickest_lap(site, table)
        gain = table.lap - quickest  # s for each lap
        if gain < -_ROUNDING:
            return coming - table.lap  # it would lose its place again at once
        self._is_finding_place = wait * gain < behind * quickest
        return coming if self._is_finding_place else coming - table.lap

    def _quickest_lap(self, site: Site, table: DueTimes) -> float:
        """Seconds without waiting, from the robot's own drives as far as it has made them."""
        names = [state.waypoint for state in table.times]
        edges = [site.edge_by_key[key] for key in pairwise([*names, names[0]])]
        known = {
            edge.key: statistics.median_low(self._drives[edge.key]) + stay_time(edge)
            for edge in edges
            if edge.key in self._drives
        }
        ratios = [seconds / site.edge_by_key[key].time for key, seconds in known.items()]
        pace = min(statistics.median(ratios or [1.0]), 1.0)
        return math.fsum(
            known.get(edge.key, pace * edge.time) + site.waypoint(edge.origin).dwell
            for edge in edges
        )


def _time_before(table: DueTimes, state: State) -> float:
    """Seconds that the timetable gives the move into this state."""
    gaps = ((table.times[state] - time) % table.lap for time in table.times.values())
    return min(filter(None, gaps), default=table.lap)
