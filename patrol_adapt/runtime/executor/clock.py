"""An executor's two times."""


class Clock:
    """Waits are timed by `elapsed`, and whatever other nodes have a part in by `stamp`."""

    def __init__(self) -> None:
        self.stamp = 0.0  # s of ROS time, which may jump
        self.elapsed = 0.0  # s that have passed
        self._counted: float | None = None  # the last reading that `elapsed` went by

    def advance(self, now: float, steady: float | None = None) -> bool:
        """Returns whether the time that passes has jumped back, as a steady one never does."""
        counted = now if steady is None else steady
        step = 0.0 if self._counted is None else counted - self._counted
        self.stamp, self._counted = now, counted
        self.elapsed += max(step, 0.0)
        return step < 0
