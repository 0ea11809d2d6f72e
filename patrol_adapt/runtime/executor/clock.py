"""An executor's two times."""


class Clock:
    """Waits are timed by `elapsed`, and whatever other nodes have a part in by `stamp`."""

    def __init__(self) -> None:
        self.stamp = 0.0  # s of ROS time, which may jump back
        self.elapsed = 0.0  # s that have passed, which never do
        self._has_begun = False

    def advance(self, now: float) -> bool:
        """Returns whether time has jumped back."""
        step = now - self.stamp if self._has_begun else 0.0
        self.stamp, self._has_begun = now, True
        self.elapsed += max(step, 0.0)
        return step < 0
