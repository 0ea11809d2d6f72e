"""Decides what the one planning thread works on, and which results become plans."""

import enum
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

from patrol_adapt.evaluation.reports import Evaluation
from patrol_adapt.planning.settings import Control
from patrol_adapt.planning.stages import Stage
from patrol_adapt.runtime.planner.issued_plans import IssuedPlans
from patrol_adapt.runtime.planner.optimiser import Optimiser, Situation, Stages
from patrol_adapt.runtime.planner.settings import PlannerSettings

Submit = Callable[[Callable[[], Stages]], Future[Stages]]  # runs the work on another thread
RETRY_TIME = 5.0  # s until a plan that is needed, but failed, is tried again
_ROUNDING = 1e-9


class Task(enum.Enum):
    WARM_UP = "starting"
    FIRST = "making the first plan"
    QUICK = "answering a change"
    REFINE = "improving the answer"
    FOLLOW_UP = "improving the settled patrol"


@dataclass(frozen=True)
class Job:
    task: Task
    situation: Situation
    started: float
    control: Control
    result: Future[Stages]


@dataclass(frozen=True)
class Proposal:
    stage: Stage
    situation: Situation
    planning_time: float  # s


class PlanScheduler:
    """Times are seconds on a steady wall clock."""

    def __init__(
        self, settings: PlannerSettings, issued: IssuedPlans, optimiser: Optimiser, submit: Submit
    ) -> None:
        self.job: Job | None = None
        self.failure = ""  # of the last job
        self.waiting_since: float | None = None  # the oldest change that no plan answers
        self._settings = settings
        self._issued = issued
        self._optimiser = optimiser
        self._submit = submit
        self._is_warm = False
        self._overtaken_at: float | None = None  # the first change that the job does not know
        self._retry_at: float | None = None
        self._to_refine: Proposal | None = None
        self._to_follow_up = True
        self._long_run: Stage | None = None  # the best one known for the present situation

    def note_change(self, now: float) -> None:
        """The site, the robots or the user call for a new plan."""
        if self.job and not self._must_finish(self.job):
            self.job.control.cancel()
        if self.waiting_since is None:
            self.waiting_since = now
        if self._overtaken_at is None:
            self._overtaken_at = now
        self._retry_at = self._to_refine = self._long_run = None

    def collect(self, now: float) -> Proposal | None:
        """The finished job's plan, if it is one to publish."""
        job = self.job
        if job is None or not job.result.done():
            return None
        self.job, self._is_warm = None, True
        if job.control.cancelled:
            return None
        if error := job.result.exception():
            self.failure = f"{job.task.value} failed: {type(error).__name__}: {error}"
            if job.task in (Task.FIRST, Task.QUICK) and self._overtaken_at is None:
                self._retry_at = now + RETRY_TIME
            self._to_refine = None
            return None
        self.failure = ""
        stages = job.result.result()
        if not stages:
            return None
        proposal = Proposal(stages[0], job.situation, now - job.started)
        return proposal if self._take(job.task, proposal, stages[-1]) else None

    def start_next(self, situation: Situation, now: float) -> None:
        """Start the most urgent work, unless the thread is busy or nothing is called for."""
        task = None if self.job else self._most_urgent(situation, now)
        if task is None:
            return
        if task is Task.REFINE and self._to_refine:
            situation = self._to_refine.situation
        elif task is Task.FOLLOW_UP:
            self._to_follow_up = False
        self._overtaken_at = self._retry_at = None
        control = Control()
        result = self._submit(partial(self._work, task, situation, self._long_run, control))
        self.job = Job(task, situation, now, control, result)

    def _must_finish(self, job: Job) -> bool:
        """Or else a steady stream of updates would leave the robots without a plan for ever."""
        if job.task is Task.QUICK and self.waiting_since is not None:
            return job.started - self.waiting_since >= self._settings.max_plan_delay
        return job.task in (Task.WARM_UP, Task.FIRST)

    def _most_urgent(self, situation: Situation, now: float) -> Task | None:
        latest = self._issued.latest
        if not self._is_warm:
            return Task.WARM_UP
        if self._retry_at is not None and now < self._retry_at:
            return None
        if latest is None:
            return Task.FIRST
        if self.waiting_since is not None:
            return Task.QUICK
        if self._to_refine:
            return Task.REFINE
        wanted = self._to_follow_up and (self._settings.improve_budget or latest.record.is_bridge)
        return Task.FOLLOW_UP if wanted and self._are_settled(situation) else None

    def _are_settled(self, situation: Situation) -> bool:
        return self._issued.are_settled(situation.site.longest_attack_time)

    def _work(
        self, task: Task, situation: Situation, long_run: Stage | None, control: Control
    ) -> Stages:
        """Runs on the planning thread, and so touches nothing that changes."""
        settings = self._settings
        if task is Task.WARM_UP:
            self._optimiser.warm_up()
            return ()
        if task is Task.FIRST:
            return self._optimiser.first(situation, settings.plan_budget, control)
        if task is Task.QUICK:
            return self._optimiser.adapt(situation, settings.quick_budget, control)
        budget = settings.improve_budget or settings.quick_budget
        if task is Task.REFINE:
            return self._optimiser.adapt(situation, budget, control)
        candidate = long_run.fleet if long_run else None
        return self._optimiser.follow_up(situation, candidate, budget, control)

    def _take(self, task: Task, proposal: Proposal, last: Stage) -> bool:
        """Note what the result leaves to do, and say whether to publish it."""
        self._to_follow_up = True
        if task is Task.FOLLOW_UP:
            return self._are_settled(proposal.situation)
        if self._overtaken_at is None:
            known = [stage for stage in (self._long_run, last) if stage]
            self._long_run = min(known, key=lambda stage: _standing(stage.evaluation))
        if task is Task.REFINE:
            quick, self._to_refine = self._to_refine, None
            gain = self._settings.min_gain * proposal.situation.site.highest_cost
            may_replace = not self._issued.is_taken_up()
            return quick is not None and may_replace and _beats(proposal.stage, quick.stage, gain)
        self.waiting_since = self._overtaken_at
        if task is Task.QUICK and self._overtaken_at is None and self._settings.improve_budget:
            self._to_refine = proposal
        return True


def _standing(evaluation: Evaluation) -> tuple[float, float]:
    """The exposure, and that of the targets not lost, since one lost target can pin the first."""
    steals = [s for name, s in evaluation.targets.items() if name not in evaluation.lost_targets]
    return evaluation.exposure, max(steals, default=0.0)


def _beats(stage: Stage, rival: Stage, gain: float) -> bool:
    """Whether the switch is clearly safer than its rival, or as safe and ends clearly better."""
    saved = rival.switch.peak_exposure - stage.switch.peak_exposure
    if saved > gain:
        return True
    if (
        saved < -_ROUNDING
        or not stage.evaluation.lost_targets.keys() <= rival.evaluation.lost_targets.keys()
    ):
        return False
    pairs = zip(_standing(rival.evaluation), _standing(stage.evaluation), strict=True)
    gains = [before - after for before, after in pairs]
    return gains[0] >= -_ROUNDING and max(gains) > gain
