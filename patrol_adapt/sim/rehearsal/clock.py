"""A clock that jumps from one event to the next."""

import heapq
from collections.abc import Callable
from itertools import count

Action = Callable[[], object]


class EventClock:
    """Events at one time run in the order in which they were set."""

    def __init__(self, start: float) -> None:
        self.now = 0.0  # s since the start; steady
        self.offset = start  # s of ROS time at the start; changing it steps the ROS clock
        self._events: list[tuple[float, int, Action]] = []
        self._numbers = count()

    @property
    def stamp(self) -> float:
        """ROS time."""
        return self.offset + self.now

    def after(self, seconds: float, action: Action) -> None:
        heapq.heappush(self._events, (self.now + max(seconds, 0.0), next(self._numbers), action))

    def run(self, seconds: float) -> None:
        end = self.now + seconds
        while self._events and self._events[0][0] <= end:
            self.now, _, action = heapq.heappop(self._events)
            action()
        self.now = end


class Timer:
    """Runs its action once, at the time that was set last."""

    def __init__(self, clock: EventClock, action: Action) -> None:
        self._clock, self._action = clock, action
        self._setting = 0

    def set(self, seconds: float) -> None:
        self.cancel()
        setting = self._setting
        self._clock.after(seconds, lambda: setting == self._setting and self._action())

    def cancel(self) -> None:
        self._setting += 1
