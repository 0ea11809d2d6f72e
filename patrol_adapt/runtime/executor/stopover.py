"""A robot's time at a waypoint, from its arrival until it may leave."""

from collections.abc import Callable

from patrol_adapt.model.site import Edge, Waypoint
from patrol_adapt.runtime.executor.calls import Call, StartTask
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.drivers.driver import Driver, DriveStatus
from patrol_adapt.runtime.executor.turn import Turn

_STAY_SHARE = 0.9  # leaves the driver time to confirm the arrival


def stay_time(edge: Edge) -> float:
    """An edge from a waypoint straight back to itself means waiting there, for these seconds."""
    return _STAY_SHARE * edge.time if edge.origin == edge.destination and not edge.via else 0.0


class Stopover:
    """First any wait for the timetable, and then the dwell, which holds the turn and the task."""

    def __init__(
        self,
        driver: Driver,
        clock: Clock,
        start_task: StartTask,
        note_task: Callable[[str, str, float], None],
    ) -> None:
        """`note_task` gets the waypoint, why its task failed if it did, and the arrival's stamp."""
        self._driver = driver
        self._clock = clock
        self._start_task = start_task
        self._note_task = note_task
        self._dwell = self._dwell_from = 0.0
        self._drawn_at = self._stay = 0.0
        self._arrived_at = 0.0  # stamp
        self._owes_task: Waypoint | None = None
        self._turn: Turn | None = None
        self._call: Call | None = None

    @property
    def is_waiting(self) -> bool:
        """Whether the dwell has yet to begin."""
        return self._dwell_from > self._clock.elapsed

    @property
    def is_dwelling(self) -> bool:
        return 0 <= self._clock.elapsed - self._dwell_from < self._dwell

    @property
    def is_over(self) -> bool:
        return self._clock.elapsed >= self.due_times[-1]

    @property
    def due_times(self) -> tuple[float, float, float]:
        """When the dwell begins, when it ends, and when the robot may leave."""
        dwell_ends = self._dwell_from + self._dwell
        return self._dwell_from, dwell_ends, max(dwell_ends, self._drawn_at) + self._stay

    @property
    def detail(self) -> str:
        return "early for its timetable" if self.is_waiting else ""

    def begin(self, waypoint: Waypoint, frame: str, *, is_visit: bool) -> None:
        """The robot has arrived. It turns only where a dwell gives it the time."""
        self._dwell, self._dwell_from = waypoint.dwell, self._clock.elapsed
        self._arrived_at = self._clock.stamp
        self._owes_task = waypoint if is_visit and waypoint.task else None
        if is_visit and waypoint.dwell and waypoint.yaw is not None:
            self._turn = Turn(self._driver, waypoint.position, waypoint.yaw, frame)

    def note_move(self, edge: Edge) -> None:
        """The robot has drawn its next move."""
        self._drawn_at, self._stay = self._clock.elapsed, stay_time(edge)

    def follow(self, status: DriveStatus) -> None:
        """Take in the driver's answer."""
        if self._turn:
            self._turn.advance(status)

    def step(self, wait_left: float) -> None:
        """The dwell begins in `wait_left` seconds, unless that is 0 or less."""
        now = self._clock.elapsed
        self._dwell_from = now + wait_left if wait_left > 0 else min(self._dwell_from, now)
        if self.is_waiting:
            return
        if self._owes_task:
            self._work(self._owes_task)
        if not self.is_dwelling:
            self._end(f"it was not done within the dwell of {self._dwell:g} s")

    def cut_short(self, reason: str) -> None:
        """A task that is not done by now has failed."""
        self._dwell_from = min(self._dwell_from, self._clock.elapsed)
        self._end(reason)

    def _work(self, waypoint: Waypoint) -> None:
        failure = self._turn.failure if self._turn else ""
        if failure == "":
            self._call = self._call or self._start_task(waypoint.task)
            failure = self._call.failure
        if failure is not None:
            self._end(failure)

    def _end(self, failure: str) -> None:
        if self._turn:
            self._turn.cancel()
        if self._call and self._call.failure is None:
            self._call.cancel()
        if waypoint := self._owes_task:
            reason = failure and f"{waypoint.task}: {failure}"
            self._note_task(waypoint.name, reason, self._arrived_at)
        self._owes_task = self._turn = self._call = None
