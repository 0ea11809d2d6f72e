"""When the simulator may take its next step, so that time never runs away from a controller."""

import math

from patrol_adapt.sim.robot import STEP


class Lockstep:
    """All times are seconds on the wall clock.

    A robot whose controller has sent a command is waited for at every step, until it has been
    silent for `patience`. With nobody to wait for, the simulation runs in real time.
    """

    def __init__(self, speedup: float, patience: float) -> None:
        self.awaited: set[str] = set()
        self._shortest_step = STEP / speedup
        self._patience = patience
        self._controlled: set[str] = set()
        self._stepped_at = self._real_time_until = -math.inf

    def keep_real_time(self, until: float) -> None:
        """Run no faster than real time until then."""
        self._real_time_until = until

    def on_command(self, robot: str) -> None:
        """A robot's controller has answered this step."""
        self._controlled.add(robot)
        self.awaited.discard(robot)

    def wait_left(self, now: float) -> float:
        """Until the next step, unless a command comes first. At most 0 when it is due."""
        may_hurry = self._controlled and now >= self._real_time_until
        interval = self._shortest_step if may_hurry else max(STEP, self._shortest_step)
        return self._stepped_at + max(interval, self._patience if self.awaited else 0.0) - now

    def on_step(self, now: float) -> None:
        """A step was taken, so each controller is awaited again."""
        self._controlled -= self.awaited
        self.awaited = set(self._controlled)
        self._stepped_at = now
