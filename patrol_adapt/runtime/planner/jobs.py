"""The planner's one queue of work."""

import enum
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass
from typing import Any

from patrol_adapt.evaluation import _kernels
from patrol_adapt.model.changes import EdgeChange
from patrol_adapt.model.site import Site
from patrol_adapt.planning.settings import Control


class Task(enum.Enum):
    """The most urgent first."""

    WARM_UP = "starting"
    FIRST = "making the first plan"
    QUICK = "answering a change"
    REFINE = "improving the answer"
    REVIEW = "checking the plan against where the robots are"
    PREPARE = "preparing for an announced change"
    FOLLOW_UP = "improving the settled patrol"
    IMPROVE = "improving the plan in idle time"
    LIST = "listing what may change"
    ANTICIPATE = "preparing answers"

    @property
    def rank(self) -> int:
        return list(Task).index(self)

    @property
    def is_idle(self) -> bool:
        """Whether it runs at low priority. What it finds is stored, and not published."""
        return self.rank >= Task.IMPROVE.rank


@dataclass(frozen=True)
class Job:
    task: Task
    since: float | None = None  # s of ROS time; when the change came that it answers
    change: EdgeChange | None = None  # that it prepares an answer for
    not_before: float = 0.0  # s on the wall clock


class JobQueue:
    """By task, and then in the order of coming."""

    def __init__(self) -> None:
        self._jobs: list[Job] = []

    def add(self, *jobs: Job) -> None:
        self._jobs += (job for job in jobs if job not in self._jobs)
        self._jobs.sort(key=lambda job: job.task.rank)

    def remove(self, job: Job) -> None:
        self._jobs = [other for other in self._jobs if other is not job]

    def drop_from(self, task: Task) -> None:
        """The jobs of this task, and all that are less urgent."""
        self._jobs = [job for job in self._jobs if job.task.rank < task.rank]

    def first(self, is_due: Callable[[Job], bool]) -> Job | None:
        return next(filter(is_due, self._jobs), None)


class Work(Control):
    """A job for another thread to call. Cancelling ends it at once, as a change waits for it."""

    def __init__(self, call: Callable[[Control], Any], site: Site, seconds: float) -> None:
        """It plans for the site, and may take so long."""
        super().__init__()
        self.site, self.seconds = site, seconds
        self._call, self._interrupt = call, _kernels.Interrupt()

    def cancel(self) -> None:
        super().cancel()
        self._interrupt.trigger()

    def __call__(self) -> Any:
        """After `cancel`, the evaluator raises CancelledError in mid-step."""
        if self.cancelled:
            raise CancelledError
        _kernels.heed(self._interrupt)
        try:
            return self._call(self)
        finally:
            _kernels.heed(None)


Submit = Callable[[Work], Future[Any]]
