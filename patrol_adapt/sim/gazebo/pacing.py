"""When a paused Gazebo may take its next steps, so that time never runs away from a controller."""

import math
from collections.abc import Iterable

from patrol_adapt.sim.robot_body import POSE_PERIOD
from patrol_adapt.sim.world import STEP

STEPS_AT_A_TIME = round(POSE_PERIOD / STEP)  # so that each round brings one pose of each robot

# Wall seconds that a round waits for a command. A pose may be lost, or a controller gone, but a
# robot that was last told to move goes on moving.
_PATIENCE_AT_REST, _PATIENCE_IN_MOTION = 0.2, 5.0


class Pacing:
    """A round ends when Gazebo has done its steps and every robot has had a command."""

    def __init__(self, robots: Iterable[str]) -> None:
        self.has_plan = False  # until then time creeps, which leaves the cores to the planner
        self._is_moving = dict.fromkeys(robots, False)
        self._awaited: set[str] = set()
        self._time: float | None = None  # simulated s
        self._goal = 0.0  # the simulated time at which the round's steps are done
        self._done_at = -math.inf  # on the wall clock

    def on_clock(self, simulated: float, now: float) -> None:
        """Gazebo has got this far."""
        if simulated != self._time:
            self._time, self._done_at = simulated, now

    def on_command(self, robot: str, *, moves: bool) -> None:
        """A robot's controller has answered."""
        self._is_moving[robot] = moves
        self._awaited.discard(robot)

    def on_refusal(self) -> None:
        """Gazebo did not take the request to step."""
        self._goal = 0.0

    def start_round(self, now: float) -> bool:
        """Whether to ask Gazebo for the next steps now."""
        if self._time is None or self._time < self._goal - STEP / 2:
            return False
        if self._awaited or not self.has_plan:
            is_moving = any(self._is_moving[robot] for robot in self._awaited)
            if now - self._done_at < (_PATIENCE_IN_MOTION if is_moving else _PATIENCE_AT_REST):
                return False
        self._goal, self._awaited = self._time + POSE_PERIOD, set(self._is_moving)
        return True
