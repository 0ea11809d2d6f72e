"""Takes the robots through the stages that come before an announced change."""

import math
from collections import deque

from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.foresight.settling import stage_time
from patrol_adapt.planning.stages import Stage, Stages
from patrol_adapt.planning.tuning import TUNING
from patrol_adapt.runtime.planner.known_plans import KnownPlans, can_join
from patrol_adapt.runtime.planner.situation import Situation

_PACE_SPAN = 1.0  # s on the wall clock over which the pace of ROS time is measured
_OVERRUN = 1.3  # the share of its budget that planning may really take
_STILL_OF_USE = 0.9  # of its time ahead, that must be left for a stage that is late
_LEAST_BUDGET = 0.2  # s


class Preparation:
    """For the next `Situation.coming`.

    The scheduler runs the planning and sends what is due. The long-run plan goes into `known`.
    """

    def __init__(self, known: KnownPlans, budget: float) -> None:
        """`budget` is the most wall time, in s, to plan for. 0 turns preparing off."""
        self.is_under_way = False  # other improvements must wait
        self._known, self._budget = known, budget
        self._planned_for: Situation | None = None
        self._stages: deque[Stage] = deque()  # still to be sent
        self._answer: Stages = ()  # from the change on
        self._fleets: list[Fleet] = []  # that the robots may be running by now
        self._now = 0.0
        self.pace = 1.0  # s of ROS time in one of the wall clock
        self._clocks: tuple[float, float] | None = None  # ROS and wall, when last compared
        self._running: Fleet | None = None
        self._running_since = 0.0
        self._stage_time = math.inf

    @property
    def stages_left(self) -> int:
        return len(self._stages)

    def follow(self, situation: Situation, wall: float) -> None:
        """Call at every step, after `answer`. It drops a preparation that no longer fits."""
        self._now = now = situation.stamp
        self._measure_pace(wall)
        if situation.in_use and situation.in_use != self._running:
            self._running, self._running_since = situation.in_use, now
            self._stage_time = stage_time(situation.site, self._running)
        planned = self._planned_for
        if planned and not (_is_same(planned, situation) and self._are_on_course(situation)):
            self._planned_for = None  # the robots keep the stage that they are in
            self._stages.clear()
        window = (TUNING.early_stages + 1) * self._stage_time + 2 * self._budget * self.pace
        is_near = bool(self._budget and self._running and self._left(situation) <= window)
        self.is_under_way = is_near or self._planned_for is not None

    def answer(self, situation: Situation) -> Stages:
        """What to send if this is the change, and the robots have been sent every stage."""
        if self._planned_for is None or self._stages or not self._are_on_course(situation):
            return ()
        expected = _changed(self._planned_for)
        has_come = (expected.site, set(expected.robots)) == (situation.site, set(situation.robots))
        return (
            self._answer
            if has_come and self._answer and can_join(situation, self._answer[0].fleet)
            else ()
        )

    def is_wanted(self, situation: Situation) -> bool:
        """It waits for the attacks that the last switch could help to end, while there is time."""
        if not self.is_under_way or self._planned_for:
            return False
        is_calm = self._now - self._running_since >= situation.site.longest_attack_time
        spare = self._left(situation) - self._stage_time
        return is_calm or spare <= self._stage_time + _OVERRUN * self._budget * self.pace

    def terms(self, situation: Situation) -> tuple[float, float]:
        """The notice that will be left after planning, and the wall time to plan for."""
        left = self._left(situation)
        spare = left - self._stage_time
        seconds = (spare if spare > 0 else left) / self.pace / 2
        budget = min(self._budget, max(_LEAST_BUDGET, seconds))
        return max(0.0, left - _OVERRUN * budget * self.pace), budget

    def take(self, situation: Situation, stages: Stages) -> None:
        """The result of planning. Without stages, the change is answered when it comes."""
        early = [stage for stage in stages if stage.before_change]
        needed = _STILL_OF_USE * early[0].ahead if early else 0.0
        if needed > max(self._left(situation), _STILL_OF_USE * situation.site.longest_attack_time):
            return  # too late for these stages, so fewer are planned next
        self._planned_for, self._stages = situation, deque(early)
        self._fleets, self._answer = [situation.in_use], stages[len(early) :]
        if self._answer:
            self._known.remember(_changed(situation), self._answer[-1])

    def due(self) -> Stage | None:
        """The stage to send now. Each goes out as late as is safe, as it costs some protection."""
        if not (self._planned_for and self._stages):
            return None
        latency = self.pace * _LEAST_BUDGET
        if self._left(self._planned_for) > self._stages[0].ahead + latency:
            return None
        self._fleets.append(self._stages[0].fleet)
        return self._stages.popleft()

    def _are_on_course(self, situation: Situation) -> bool:
        """Whether each robot runs what the stages were planned from, or one of them."""
        running = situation.in_use
        return all(any(own == f.get(robot) for f in self._fleets) for robot, own in running.items())

    def _left(self, situation: Situation) -> float:
        return situation.coming.at - self._now if situation.coming else math.inf

    def _measure_pace(self, wall: float) -> None:
        """A simulator may run much faster than real time."""
        if self._clocks and wall - self._clocks[1] >= _PACE_SPAN:
            self.pace = max(1.0, (self._now - self._clocks[0]) / (wall - self._clocks[1]))
            self._clocks = None
        if self._clocks is None and self._now:
            self._clocks = self._now, wall


def _changed(situation: Situation) -> Situation:
    assert situation.coming
    return situation.on(situation.coming.site)


def _is_same(one: Situation, other: Situation) -> bool:
    return (one.site, one.robots, one.coming) == (other.site, other.robots, other.coming)
