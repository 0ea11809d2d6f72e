"""Decides which job runs, what it is asked, and which results become plans."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from patrol_adapt.model.changes import apply_edge_changes
from patrol_adapt.model.strategy import settled_fleet
from patrol_adapt.planning.foresight.next_changes import corridor_changes
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.stages import Stage, Stages
from patrol_adapt.planning.tuning import TUNING
from patrol_adapt.runtime.planner.issued_plans import IssuedPlans
from patrol_adapt.runtime.planner.jobs import Job, JobQueue, Submit, Task, Work
from patrol_adapt.runtime.planner.known_plans import KnownPlans
from patrol_adapt.runtime.planner.optimiser import Optimiser, Request
from patrol_adapt.runtime.planner.pasts import DELIVERY_TIME, settled_past
from patrol_adapt.runtime.planner.preparation import Preparation
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.runtime.planner.situation import Situation

RETRY_TIME = 5.0  # s until a plan that is needed, but failed, is tried again
_IDLE_PIECE = 5.0  # times `improve_budget`, for each idle job

# For a situation, the attacks that end from some ROS time on, and a plan's time to arrive.
PastOf = Callable[[Situation, float, float], Past]


@dataclass(frozen=True)
class Running:
    job: Job
    situation: Situation  # that it plans for
    started: float
    work: Work
    result: Future[Any]


@dataclass(frozen=True)
class Proposal:
    stage: Stage
    situation: Situation
    planning_time: float = 0.0  # s


class PlanScheduler:
    """Times are seconds on a steady wall clock, unless they say otherwise."""

    def __init__(
        self,
        settings: PlannerSettings,
        issued: IssuedPlans,
        optimiser: Optimiser,
        *,
        past_of: PastOf,
        submit: Submit,
        submit_idle: Submit | None,
    ) -> None:
        """Without `submit_idle`, which runs work at low priority, idle time goes unused."""
        self.running: Running | None = None
        self.failure = ""  # of the last job
        self.waiting_since: float | None = None  # the oldest change that no plan answers
        self.known = KnownPlans()
        self.preparation = Preparation(self.known, settings.notice_budget)
        self._settings, self._issued, self._optimiser = settings, issued, optimiser
        self._past_of, self._submit = past_of, submit
        self._submit_idle = submit_idle if settings.use_idle_time else None
        self._queue = JobQueue()
        self._queue.add(Job(Task.WARM_UP))
        self._has_switched = issued.latest is not None  # as far as can be known
        if issued.latest:
            self._queue_improvements()
        else:
            self._queue.add(Job(Task.FIRST))

    def note_change(self, stamp: float, now: float) -> None:
        """The site, the robots or the user have called for a new plan, at that ROS time."""
        unanswered = self._queue.first(lambda job: job.task is Task.QUICK)
        if self.running and not self._must_finish(self.running):
            unanswered = self.running.job if self.running.job.task is Task.QUICK else unanswered
            self.cancel()
        self._queue.drop_from(Task.QUICK)
        self._queue.add(Job(Task.QUICK, stamp if unanswered is None else unanswered.since))
        if self.waiting_since is None:
            self.waiting_since = now

    def review(self) -> None:
        """Robots have lost time or their places, which may or may not call for another plan."""
        self._queue.add(Job(Task.REVIEW))

    def cancel(self) -> None:
        """Abandon the work under way."""
        if self.running:
            self.running.work.cancel()
            self.running = None

    def prepared(self, situation: Situation, *, after_revision: int) -> Proposal | None:
        """The answer to the change since that revision, if it was prepared."""
        stages = self.preparation.answer(situation)
        if not stages and self._are_calm(situation) and self._issued.latest_is_for(after_revision):
            stages = self.known.answer(situation)
            fleets = situation.in_use, *(stage.fleet for stage in stages)
            if any(own.timetable for fleet in fleets for own in fleet.values()):
                return None  # the way into a timetable or out of it depends on where the robots are
        if not stages:
            return None
        self.cancel()
        self._queue.drop_from(Task.QUICK)
        self.waiting_since = None
        self.known.remember(situation, stages[-1])
        return self._proposed(Proposal(stages[0], situation))

    def ahead(self, situation: Situation, now: float) -> Proposal | None:
        """The stage that is due before an announced change, if any. Call at every step."""
        self.preparation.follow(situation, now)
        running = self.running
        if running and running.job.task is Task.PREPARE:
            if running.situation.coming != situation.coming:
                self.cancel()
        elif self.preparation.is_wanted(situation):
            self._queue.add(Job(Task.PREPARE))
        stage = self.preparation.due() if self.waiting_since is None else None
        return self._proposed(Proposal(stage, situation)) if stage else None

    def collect(self, stamp: float, now: float) -> Proposal | None:
        """The finished job's plan, if it is one to publish at this ROS time."""
        done = self.running
        if done is None or not done.result.done():
            return None
        self.running, task = None, done.job.task
        if error := done.result.exception():
            self._note_failure(done, error, now)
            return None
        self.failure = self.failure if task.is_idle else ""
        if task is Task.LIST:
            self._queue.add(*(Job(Task.ANTICIPATE, change=each) for each in done.result.result()))
        elif task is not Task.WARM_UP and self._take(done, stages := done.result.result(), now):
            stage = stages[0].sent_after(stamp - done.situation.stamp)
            return self._proposed(Proposal(stage, done.situation, now - done.started), task)
        return None

    def start_next(self, situation: Situation, now: float) -> None:
        """Start the most urgent job that is due. It interrupts idle work, and a follow-up."""
        job, running = self._queue.first(partial(self._is_due, situation, now)), self.running
        if running and running.job.task.rank >= Task.FOLLOW_UP.rank:
            is_overtaken = job is not None and job.task.rank < running.job.task.rank
            if is_overtaken or self.preparation.is_under_way:
                self._queue.add(running.job)
                self.cancel()
        if job and not self.running:
            self._queue.remove(job)
            if job.task is Task.FIRST:  # which answers every change so far
                self._queue.drop_from(Task.QUICK)
            situation, work = self._work(job, situation)
            submit = self._submit
            if job.task.is_idle and self._submit_idle:
                # At low priority a busy computer would leave it few steps, and so nothing to gain.
                work.clock, submit = time.thread_time, self._submit_idle
            self.running = Running(job, situation, now, work, submit(work))

    def _must_finish(self, running: Running) -> bool:
        """Or else a steady stream of updates would leave the robots without a plan for ever."""
        if running.job.task is Task.QUICK and self.waiting_since is not None:
            return running.started - self.waiting_since >= self._settings.max_plan_delay
        return running.job.task.rank < Task.QUICK.rank

    def _is_due(self, situation: Situation, now: float, job: Job) -> bool:
        if job.task.rank < Task.QUICK.rank:
            return now >= job.not_before
        if job.task is Task.QUICK:
            return now >= job.not_before and bool(situation.in_use)
        if job.task is Task.REFINE:  # which then knows whether a robot has moved meanwhile
            return now >= job.not_before or self._issued.is_taken_in()
        if self.waiting_since is not None:
            return False
        if job.task is Task.REVIEW:
            return self._issued.is_taken_in(but=situation.stalled)
        if job.task is Task.PREPARE:
            return self.preparation.is_wanted(situation)
        is_busy = self.preparation.is_under_way or situation.stalled
        if is_busy or self._queue.first(lambda other: other.task is Task.REFINE):
            return False
        if job.task is Task.IMPROVE:
            return not self.known.is_searched(situation)
        return job.task is not Task.FOLLOW_UP or self._are_calm(situation)

    def _are_calm(self, situation: Situation) -> bool:
        """Whether every attack that the last switch could help is over."""
        return self._issued.are_settled(situation.site.longest_attack_time * self._has_switched)

    def _work(self, job: Job, situation: Situation) -> tuple[Situation, Work]:
        """What to run on the other thread, which so touches nothing that changes."""
        if job.task is Task.WARM_UP:
            return situation, Work(lambda _: self._optimiser.warm_up(), situation.site, 0.0)
        if job.task is Task.LIST:
            listing = partial(corridor_changes, situation.site, situation.in_use)
            return situation, Work(listing, situation.site, 0.0)
        request = self._request(job, situation)
        call = partial(self._optimiser.plan, request)
        return request.situation, Work(call, request.situation.site, request.seconds)

    def _request(self, job: Job, situation: Situation) -> Request:
        settings, pace, start = self._settings, self.preparation.pace, self.known.best(situation)
        idle_seconds = _IDLE_PIECE * settings.improve_budget
        if job.task is Task.FIRST:
            return Request(situation=situation, seconds=settings.plan_budget)
        if job.task is Task.IMPROVE:
            start = start or settled_fleet(situation.in_use)
            return Request(situation=situation, seconds=idle_seconds, start=start)
        if job.change:
            changed = situation.on(apply_edge_changes(situation.site, [job.change]))
            past = settled_past(situation, changed.site, DELIVERY_TIME * pace)
            start = self.known.best(changed)
            return Request(situation=changed, seconds=idle_seconds, past=past, start=start)
        if job.task is Task.PREPARE and situation.coming:
            notice, seconds = self.preparation.terms(situation)
            start, past = (
                self.known.best(situation.on(situation.coming.site)),
                Past(fleet={}, histories={}),
            )
            return Request(
                situation=situation, seconds=seconds, past=past, start=start, notice=notice
            )
        seconds = settings.quick_budget
        if job.task not in (Task.QUICK, Task.REVIEW):
            seconds = settings.improve_budget or seconds
        since = situation.stamp if job.since is None else job.since
        if job.task is Task.REFINE:  # its time counts from the change
            seconds = max(seconds / 2, seconds - (situation.stamp - since) / pace)
        past = self._past_of(situation, since, DELIVERY_TIME * pace)
        return Request(situation=situation, seconds=seconds, past=past, start=start)

    def _take(self, done: Running, stages: Stages, now: float) -> bool:
        """Store the result, and say whether to publish it."""
        job, situation, latest = done.job, done.situation, self._issued.latest
        if job.task is Task.PREPARE:
            self.preparation.take(situation, stages)
            return False
        if job.task is Task.ANTICIPATE:
            self.known.add_answer(situation, stages)
            if not self.known.has_room:
                self._queue.drop_from(Task.ANTICIPATE)
            return False
        is_for_those_on_duty = stages[-1].fleet.keys() <= set(situation.robots)
        gain = self.known.remember(situation, stages[-1]) if is_for_those_on_duty else 0.0
        if job.task is Task.IMPROVE:
            if gain <= self._settings.min_gain * situation.site.highest_cost:
                self.known.note_searched(situation)
                self._queue.add(Job(Task.FOLLOW_UP))  # one switch for all the pieces
            self._queue.add(job)
            return False
        if job.task.rank <= Task.QUICK.rank:
            is_overtaken = self._queue.first(lambda other: other.task is Task.QUICK)
            self.waiting_since = done.started if is_overtaken else None
            if job.task is Task.QUICK and self._settings.improve_budget and not is_overtaken:
                self._queue.add(Job(Task.REFINE, job.since, not_before=now + DELIVERY_TIME))
            return True
        if job.task is Task.FOLLOW_UP and not self._are_calm(situation):
            self._queue.add(job)
            return False
        ends_bridge = job.task is Task.FOLLOW_UP and latest and latest.record.is_bridge
        if job.task is Task.REVIEW and not stages[0].is_kept and self._settings.improve_budget:
            self._queue.add(Job(Task.REFINE, situation.stamp, not_before=now + DELIVERY_TIME))
        corrects = job.task is Task.REFINE and self._corrects_forecast(stages[0], situation)
        return not stages[0].is_kept or bool(ends_bridge) or corrects

    def _corrects_forecast(self, kept: Stage, situation: Situation) -> bool:
        """The first answer's peak allowed for a move before it came, which may not be made."""
        first, margin = self._issued.latest, TUNING.heavy_damage * situation.site.highest_cost
        if first is None or first.record.kappa < 1 or first.record.is_bridge:
            return False
        return kept.switch.peak_exposure < first.record.peak_exposure - margin

    def _proposed(self, proposal: Proposal, task: Task | None = None) -> Proposal:
        self._has_switched = task is not Task.FIRST
        self.known.forget_answers()
        self._queue.drop_from(Task.FOLLOW_UP)
        self._queue_improvements(leaves_bridge=proposal.stage.is_bridge)
        return proposal

    def _queue_improvements(self, *, leaves_bridge: bool = True) -> None:
        if self._settings.improve_budget or leaves_bridge:
            self._queue.add(Job(Task.FOLLOW_UP))
        if self._settings.improve_budget and self._submit_idle:
            self._queue.add(Job(Task.IMPROVE), Job(Task.LIST))

    def _note_failure(self, done: Running, error: BaseException, now: float) -> None:
        """One of idle work, such as a closure that leaves no loop, shows if that change comes."""
        task = done.job.task
        if not task.is_idle:
            self.failure = f"{task.value} failed: {type(error).__name__}: {error}"
        is_overtaken = self._queue.first(lambda job: job.task is task)
        if task in (Task.FIRST, Task.QUICK) and not is_overtaken:
            self._queue.add(replace(done.job, not_before=now + RETRY_TIME))
        if task is Task.PREPARE:
            self.preparation.take(done.situation, ())
