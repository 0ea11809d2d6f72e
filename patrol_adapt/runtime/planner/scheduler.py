"""Decides what the one planning thread works on, and which results become plans."""

import enum
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial

from patrol_adapt.planning.settings import Control
from patrol_adapt.planning.stages import Stage
from patrol_adapt.runtime.planner.answers import Answering, beats
from patrol_adapt.runtime.planner.idle_work import IdleWork, Submit
from patrol_adapt.runtime.planner.issued_plans import IssuedPlans
from patrol_adapt.runtime.planner.job_control import JobControl
from patrol_adapt.runtime.planner.known_plans import KnownPlans
from patrol_adapt.runtime.planner.optimiser import Optimiser, Situation, Stages
from patrol_adapt.runtime.planner.preparation import Preparation, changed
from patrol_adapt.runtime.planner.settings import PlannerSettings

RETRY_TIME = 5.0  # s until a plan that is needed, but failed, is tried again


class Task(enum.Enum):
    WARM_UP = "starting"
    FIRST = "making the first plan"
    QUICK = "answering a change"
    REFINE = "improving the answer"
    PREPARE = "preparing for an announced change"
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
        self,
        settings: PlannerSettings,
        issued: IssuedPlans,
        optimiser: Optimiser,
        submit: Submit,
        submit_idle: Submit | None = None,
    ) -> None:
        """Without `submit_idle`, which runs work at low priority, idle time goes unused."""
        self.job: Job | None = None
        self.failure = ""  # of the last job
        self.waiting_since: float | None = None  # the oldest change that no plan answers
        self._known = KnownPlans()
        self.preparation = Preparation(self._known, settings.notice_budget)
        self.idle: IdleWork | None = None
        if submit_idle and settings.use_idle_time and settings.improve_budget:
            self.idle = IdleWork(self._known, optimiser, submit_idle, settings)
        self._settings = settings
        self._issued = issued
        self._optimiser = optimiser
        self._submit = submit
        self._is_warm = False
        self._overtaken_at: float | None = None  # the first change that the job does not know
        self._retry_at: float | None = None
        self._answering: Answering | None = None
        self._to_follow_up = True
        self._has_switched = issued.latest is not None  # as far as can be known

    def note_change(self, now: float) -> None:
        """The site, the robots or the user call for a new plan."""
        if self.job and not self._must_finish(self.job):
            self.job.control.cancel()
        if self.idle:
            self.idle.cancel()
        if self.waiting_since is None:
            self.waiting_since = now
        if self._overtaken_at is None:
            self._overtaken_at = now
        self._retry_at = self._answering = None

    def cancel(self) -> None:
        """Abandon all work under way."""
        if self.job:
            self.job.control.cancel()
        if self.idle:
            self.idle.cancel()

    def prepared(self, situation: Situation, now: float) -> Proposal | None:
        """The answer to the changes that wait, if it was prepared."""
        announced = self.preparation.answer(situation)
        stages = announced or self._known.answer(situation)
        if not stages:
            return None
        situation = self._with_recent(situation)
        recent, stage = situation.recent, stages[0]
        if not announced:  # it was made for settled robots
            stage = replace(stage, doubt=recent.doubt_if_settled)
            self._answering = Answering(situation, stage, now) if recent.unsettled else None
        self.cancel()
        self.waiting_since = self._overtaken_at = None
        self._to_follow_up = self._has_switched = True
        return Proposal(stage, situation, 0.0)

    def ahead(self, situation: Situation, ros_time: float, now: float) -> Proposal | None:
        """The stage that is due before an announced change, if any. Call at every step."""
        self.preparation.follow(situation, ros_time, now)
        if job := self.job:
            is_stale = job.task is Task.PREPARE and job.situation.coming != situation.coming
            if is_stale or (job.task is Task.FOLLOW_UP and self.preparation.is_under_way):
                job.control.cancel()
                self._to_follow_up = True
        stage = self.preparation.due() if self.waiting_since is None else None
        if stage is None:
            return None
        self._to_follow_up = self._has_switched = True
        return Proposal(stage, situation, 0.0)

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
            if job.task is Task.PREPARE:
                self.preparation.take(job.situation, ())
            self._answering = None
            return None
        self.failure = ""
        stages = job.result.result()
        if not (stages and self._take(job, stages, now)):
            return None
        self._has_switched = job.task is not Task.FIRST
        return Proposal(stages[0], job.situation, now - job.started)

    def start_next(self, situation: Situation, now: float) -> None:
        """Start the most urgent work, unless the thread is busy or nothing is called for."""
        if self.job:
            return
        if self.idle and self.idle.has_better_plan:
            self.idle.has_better_plan, self._to_follow_up = False, True
        task = self._most_urgent(situation, now)
        if task is None:
            if self.idle and self.preparation.is_under_way:
                self.idle.cancel()
            elif self.idle and self.waiting_since is None:
                self.idle.advance(situation)
            return
        if self.idle:
            self.idle.cancel()
        self._overtaken_at = self._retry_at = None
        situation, work = self._work(task, situation, now)
        control = JobControl()
        self.job = Job(task, situation, now, control, self._submit(partial(control.run, work)))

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
        if self._answering and self._settings.improve_budget:
            return Task.REFINE
        if self.preparation.is_under_way:
            return Task.PREPARE if self.preparation.is_wanted(situation) else None
        wanted = self._to_follow_up and (self._settings.improve_budget or latest.record.is_bridge)
        return Task.FOLLOW_UP if wanted and self._are_settled(situation) else None

    def _are_settled(self, situation: Situation) -> bool:
        """Whether every attack that the last switch could help is over."""
        return self._issued.are_settled(situation.site.longest_attack_time * self._has_switched)

    def _work(
        self, task: Task, situation: Situation, now: float
    ) -> tuple[Situation, Callable[[Control], Stages]]:
        """What to run on the planning thread, which so touches nothing that changes."""
        settings, optimiser, answering = self._settings, self._optimiser, self._answering
        if task is Task.WARM_UP:
            return situation, partial(_warm_up, optimiser)
        if task is Task.FIRST:
            return situation, partial(optimiser.first, situation, settings.plan_budget)
        if task is Task.FOLLOW_UP:
            self._to_follow_up, self._answering = False, None
            budget = settings.improve_budget or settings.quick_budget
            candidate = self._known.best(situation)
            return situation, partial(optimiser.follow_up, situation, candidate, budget)
        if task is Task.PREPARE:
            self._answering = None
            situation = self._with_recent(situation)
            situation = replace(situation, start=self._known.best(changed(situation)))
            return situation, partial(
                optimiser.prepare, situation, *self.preparation.terms(situation)
            )
        if answering is None:
            situation = replace(self._with_recent(situation), start=self._known.nearest(situation))
            first = replace(situation, is_provisional=True)
            return situation, partial(optimiser.adapt, first, settings.quick_budget)
        situation, budget = answering.next_terms(settings, now)
        best, sent = self._known.best(situation), answering.sent.fleet
        start = situation.start if best is sent and situation.start else best
        situation = replace(situation, start=start)
        return situation, partial(optimiser.adapt, situation, budget)

    def _with_recent(self, situation: Situation) -> Situation:
        recent = self._issued.recent(situation.stamp, situation.site.longest_attack_time)
        return replace(situation, recent=recent)

    def _take(self, job: Job, stages: Stages, now: float) -> bool:
        """Note what the result leaves to do, and say whether to publish it."""
        self._to_follow_up = True
        if job.task is Task.PREPARE:
            self.preparation.take(job.situation, stages)
            return False
        self._known.remember(job.situation, stages)
        if job.task is Task.FOLLOW_UP:
            return self._are_settled(job.situation)
        if job.task is Task.REFINE and (answering := self._answering):
            self._answering = None
            return beats(stages[0], answering.sent, job.situation.site, self._settings)
        self.waiting_since = self._overtaken_at
        if job.task is Task.QUICK and self._overtaken_at is None:
            self._answering = Answering(job.situation, stages[0], job.started)
        return True


def _warm_up(optimiser: Optimiser, _: Control) -> Stages:
    optimiser.warm_up()
    return ()
