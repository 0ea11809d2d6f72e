"""Notices a robot that gets no nearer to its goal."""

import math

_LONGEST_STEP = 1.0  # s; a longer gap is a stalled process or a clock jump, not a stalled robot


class ProgressTimeout:
    """Progress is a new low in any measure of what is left, so rocking to and fro is none."""

    def __init__(self, timeout: float, least_gain: float) -> None:
        self.timeout = timeout  # s
        self._least_gain = least_gain  # m
        self._lowest: dict[str, float] = {}
        self._idle = 0.0

    def reset(self) -> None:
        self._lowest.clear()
        self._idle = 0.0

    def observe(self, elapsed: float, **remaining: float) -> bool:
        """Take in the seconds passed and the metres left by each measure. True for progress."""
        gained = False
        self._idle += min(elapsed, _LONGEST_STEP)
        for measure, value in remaining.items():
            if value < self._lowest.get(measure, math.inf) - self._least_gain:
                gained |= measure in self._lowest
                self._lowest[measure] = value
                self._idle = 0.0
        return gained

    @property
    def complaint(self) -> str:
        """Empty until the timeout has passed."""
        return f"no progress for {self.timeout:g} s" if self._idle >= self.timeout else ""
