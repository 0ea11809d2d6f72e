"""Keeps a robot to its timetable, from the shared clock alone."""

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.model.timetables import DueTimes, due_times


class Timekeeper:
    """Times are stamps of the shared clock."""

    def __init__(self) -> None:
        self.is_falling_back = False  # to its place in the timetable
        self._subject: tuple[Site, Strategy] | None = None
        self._table: DueTimes | None = None
        self._start: float | None = None  # of the move from the waypoint where the robot stands
        self._last_start: float | None = None

    def note_arrival(self, *, is_move: bool) -> None:
        """A robot that has joined has made no move."""
        self._last_start, self._start = self._start if is_move else None, None

    def wait_left(self, site: Site, strategy: Strategy, state: State, now: float) -> float:
        """Seconds until a robot that stands in the state may go on. At most 0 when it may."""
        before, table = self._table, self._table_for(site, strategy)
        longest_wait = table.lap if table and table == before else 0.0  # the clock may jump back
        if self._start is None or self._start - now > longest_wait:
            self._start, self.is_falling_back = now, False
            if table and state in table.times:
                self._start = table.waits_until(state, now, self._last_start)
                self.is_falling_back = table.falls_back(state, now, self._start)
        return self._start - now

    def _table_for(self, site: Site, strategy: Strategy) -> DueTimes | None:
        subject = self._subject
        if not subject or subject[0] is not site or subject[1] is not strategy:
            self._subject, self._table = (site, strategy), due_times(site, strategy)
        return self._table
