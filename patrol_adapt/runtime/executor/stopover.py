"""A robot's time at a waypoint, from its arrival until it may leave."""

from patrol_adapt.model.site import Edge, Waypoint
from patrol_adapt.runtime.executor.clock import Clock

_STAY_SHARE = 0.9  # leaves the driver time to confirm the arrival


def stay_time(edge: Edge) -> float:
    """An edge from a waypoint straight back to itself means waiting there, for these seconds."""
    return _STAY_SHARE * edge.time if edge.origin == edge.destination and not edge.via else 0.0


class Stopover:
    """First any wait for the timetable, and then the dwell."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._dwell = 0.0
        self._dwell_from = 0.0
        self._drawn_at = 0.0
        self._stay = 0.0

    @property
    def is_waiting(self) -> bool:
        """Whether the dwell has yet to begin."""
        return self._dwell_from > self._clock.elapsed

    @property
    def detail(self) -> str:
        return "early for its timetable" if self.is_waiting else ""

    @property
    def is_over(self) -> bool:
        dwell_ends = self._dwell_from + self._dwell
        return self._clock.elapsed >= max(dwell_ends, self._drawn_at) + self._stay

    def begin(self, waypoint: Waypoint) -> None:
        """The robot has arrived."""
        self._dwell, self._dwell_from = waypoint.dwell, self._clock.elapsed

    def note_move(self, edge: Edge) -> None:
        """The robot has drawn its next move."""
        self._drawn_at, self._stay = self._clock.elapsed, stay_time(edge)

    def step(self, wait_left: float) -> None:
        """The dwell begins in `wait_left` seconds, unless that is 0 or less."""
        now = self._clock.elapsed
        self._dwell_from = now + wait_left if wait_left > 0 else min(self._dwell_from, now)
