"""What the planner does while no change waits: it improves the plan, then prepares answers."""

import enum
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from patrol_adapt.model.changes import EdgeChange, apply_edge_changes
from patrol_adapt.planning.memory import evaluation_seconds
from patrol_adapt.planning.next_changes import corridor_changes
from patrol_adapt.planning.settings import Control
from patrol_adapt.runtime.planner.job_control import JobControl
from patrol_adapt.runtime.planner.known_plans import KnownPlans
from patrol_adapt.runtime.planner.optimiser import Optimiser, Situation, Stages
from patrol_adapt.runtime.planner.settings import PlannerSettings

Submit = Callable[[Callable[[], Any]], Future[Any]]  # runs the work on another thread

_PIECE = 4.0  # times `improve_budget`, for each improvement and each answer
_LONGER = 3  # a large site needs long pieces to add memory
_EVALUATIONS_PER_ANSWER = 5000  # of the running plan, for mending, exploring and exact figures


@dataclass(frozen=True)
class _Job:
    activity: str
    control: Control
    result: Future[Any]
    take: Callable[[Any], None]


class _Search(enum.Enum):
    """The ways of improving a plan, in order. Each goes on until it stalls."""

    SHORT = enum.auto()
    LONG = enum.auto()
    AFRESH = enum.auto()  # a first plan that was made in haste can be hard to grow from


class IdleWork:
    """Publishes nothing: what it finds goes into `known`. It ends when nothing is left to gain."""

    def __init__(
        self,
        known: KnownPlans,
        optimiser: Optimiser,
        submit: Submit,
        settings: PlannerSettings,
    ) -> None:
        self.prepared = 0  # answers that follow on from the running plan
        self.has_better_plan = False  # the scheduler clears this once it has looked
        self._known = known
        self._optimiser = optimiser
        self._submit = submit
        self._budget = _PIECE * settings.improve_budget
        self._job: _Job | None = None
        self._situation: Situation | None = None
        self._searches: deque[_Search] = deque()
        self._has_gained = False
        self._to_prepare: deque[EdgeChange] | None = None

    @property
    def activity(self) -> str:
        """Empty when there is none."""
        return self._job.activity if self._job and not self._job.control.cancelled else ""

    def cancel(self) -> None:
        """Urgent work is due. The interrupted piece is done again later, if still wanted."""
        if self._job:
            self._job.control.cancel()

    def advance(self, situation: Situation) -> None:
        """Takes a finished piece in, and starts the next."""
        if situation.running is None:
            return
        if not (self._situation and _is_same(self._situation, situation)):
            self.cancel()
            self._situation, self._to_prepare, self.prepared = situation, None, 0
            is_done = situation.running[0] != situation.site or self._known.is_searched(situation)
            self._searches = deque(() if is_done else _Search)
        if job := self._job:
            if not job.result.done():
                return
            self._job = None
            if not job.control.cancelled:
                # A failure, such as a closure that leaves no loop, shows if that change comes.
                job.take(() if job.result.exception() else job.result.result())
        if self.has_better_plan:
            return
        if self._searches:
            self._improve(situation, self._searches)
        elif self._to_prepare is None:
            work = partial(corridor_changes, situation.site, situation.running[1])
            self._start("listing what may change", work, self._take_list)
        elif self._to_prepare:
            self._prepare(situation, self._to_prepare)

    def _improve(self, situation: Situation, searches: deque[_Search]) -> None:
        best, is_afresh = self._known.best(situation), searches[0] is _Search.AFRESH

        def take(stages: Stages) -> None:
            # It goes on from its own gains, as the robots may take hours to switch to them.
            if not (stages and self._known.is_gain(situation, stages[-1])):
                searches.popleft()
            elif is_afresh:
                searches[0] = _Search.LONG
            if stages:
                self._known.remember(situation, stages)
                self._has_gained = True
            if not searches:  # one switch for all the pieces
                self._known.note_searched(situation)
                self.has_better_plan, self._has_gained = self._has_gained, False

        budget = self._budget * (1 if searches[0] is _Search.SHORT else _LONGER)
        work = partial(self._optimiser.improve, situation, best, is_afresh, budget)
        self._start("improving the plan in idle time", work, take)

    def _take_list(self, changes: list[EdgeChange]) -> None:
        self._to_prepare = deque(changes)

    def _prepare(self, situation: Situation, changes: deque[EdgeChange]) -> None:
        site = apply_edge_changes(situation.site, [changes[0]])
        changed = replace(situation, site=site, positions={})
        changed = replace(changed, start=self._known.nearest(changed))
        assert situation.running
        needed = _EVALUATIONS_PER_ANSWER * evaluation_seconds(*situation.running)
        budget = min(max(self._budget, needed), _LONGER * self._budget)

        def take(stages: Stages) -> None:
            changes.popleft()
            if stages:
                self._known.remember(changed, stages, is_prepared=True)
                self.prepared += 1
            if not self._known.has_room_beyond(situation):
                changes.clear()

        work = partial(self._optimiser.adapt, changed, budget)
        self._start("preparing answers", work, take)

    def _start(
        self, activity: str, work: Callable[[Control], object], take: Callable[[Any], None]
    ) -> None:
        control = JobControl()
        # At low priority a busy computer would leave it few steps, and so nothing to gain.
        control.clock = time.thread_time
        self._job = _Job(activity, control, self._submit(partial(control.run, work)), take)


def _is_same(one: Situation, other: Situation) -> bool:
    """But for the robots' places."""
    return (one.site, one.robots, one.running) == (other.site, other.robots, other.running)
