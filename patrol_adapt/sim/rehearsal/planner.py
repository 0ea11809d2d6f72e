"""The real planner in a rehearsal. Its plans arrive as much later as their work takes."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.schedule import Schedule
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.settings import Control
from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.inbox import Inbox, StandBackError
from patrol_adapt.runtime.planner.diagnostics import planner_health
from patrol_adapt.runtime.planner.optimiser import Optimiser, Situation, Stages
from patrol_adapt.runtime.planner.planner import Planner, Surroundings
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.runtime.planner.state import PlannerState
from patrol_adapt.runtime.records import (
    RobotReport,
)
from patrol_adapt.sim.rehearsal.clock import EventClock, Timer
from patrol_adapt.sim.rehearsal.network import Network

_PERIOD = 1.0  # s between heartbeats
_IDLE_SHARE = 0.1  # of a core; what Linux gives the idle thread's priority on a busy computer


class RehearsedPlanner:
    """`saved` is what its state file would hold."""

    def __init__(
        self,
        state: PlannerState,
        settings: PlannerSettings,
        optimiser: Optimiser,
        *,
        schedule: Schedule | None,
        may_come: Callable[[Site], bool],
        network: Network,
        clock: EventClock,
    ) -> None:
        """`may_come` tells whether an answer that is prepared for a site can ever be needed."""
        self.saved = state
        self.disk_error: OSError | None = None  # that every save raises
        self.refusal = ""  # why it has stood back, if it has
        self.failures: list[str] = []  # of jobs, each once
        self.work = _TimedWork(optimiser, may_come, counts_steps=settings.steps >= 0)
        self._network, self._clock = network, clock
        self._jobs: list[tuple[Control | None, Callable[[], None]]] = []  # and what ends each
        self._timer = Timer(clock, self._beat)
        outside = Surroundings(
            ros_time=lambda: clock.stamp,
            wall_time=lambda: clock.now,
            submit=self._submit,
            submit_idle=self._submit_idle,
            save=self._save,
            publish=network.publish,
            is_time_simulated=False,
        )
        self.planner = Planner(state, settings, self.work, outside, schedule)
        self._inbox = Inbox(self.planner.receive)
        self._beat()
        network.join(self)

    def stop(self) -> None:
        """As when its process is killed."""
        self._network.leave(self)
        self._timer.cancel()
        self._jobs.clear()

    def health(self) -> list[Health]:
        return list(planner_health(self.planner))

    def hear(self, record: object) -> None:
        try:
            if isinstance(record, RobotReport):
                self._inbox.hear(record, self._clock.now)
            else:
                with suppress(InputError):  # the node logs a refusal, and carries on
                    self.planner.receive(record)
        except StandBackError as error:
            self.refusal = str(error)
            self.stop()
        self._end_cancelled_jobs()

    def step(self) -> None:
        self.planner.step()
        failure = self.planner.scheduler.failure
        if failure and failure not in self.failures:
            self.failures.append(failure)
        self._end_cancelled_jobs()

    def _beat(self) -> None:
        self.step()
        self.planner.beat()
        self._timer.set(_PERIOD)

    def _save(self, state: PlannerState) -> None:
        if self.disk_error:
            raise self.disk_error
        self.saved = state

    def _submit(self, work: Callable[[], Any]) -> Future[Any]:
        """The work is done now, and its result is held back."""
        done = _outcome(work)
        return self._end_later(self.work.seconds, lambda: done)

    def _submit_idle(self, work: Callable[[], Any]) -> Future[Any]:
        """It takes its whole budget, and is done only then, since a change often cancels it."""
        with self.work.skipping():
            skipped = _outcome(work)
        control, is_needed = self.work.control, self.work.is_needed
        return self._end_later(
            self.work.seconds / _IDLE_SHARE,
            lambda: _outcome(work) if is_needed and control and not control.cancelled else skipped,
        )

    def _end_later(self, seconds: float, outcome: Callable[[], Future[Any]]) -> Future[Any]:
        future: Future[Any] = Future()

        def end() -> None:
            if job in self._jobs:
                self._jobs.remove(job)
                done = outcome()
                if error := done.exception():
                    future.set_exception(error)
                else:
                    future.set_result(done.result())
                self.step()

        job = self.work.control, end
        self._jobs.append(job)
        self._clock.after(seconds, end)
        return future

    def _end_cancelled_jobs(self) -> None:
        for control, end in self._jobs:
            if control and control.cancelled:
                self._clock.after(0.0, end)


def _outcome(work: Callable[[], Any]) -> Future[Any]:
    """As a thread pool hands it on."""
    done: Future[Any] = Future()
    try:
        done.set_result(work())
    except Exception as error:
        done.set_exception(error)
    return done


class _TimedWork:
    """An `Optimiser` that notes how long its last call takes, on a core of its own."""

    def __init__(
        self, optimiser: Optimiser, may_come: Callable[[Site], bool], *, counts_steps: bool
    ) -> None:
        self.seconds = 0.0  # of the last job
        self.control: Control | None = None  # the same
        self.is_needed = True  # whether its result can ever be used
        self.total = 0.0  # s that this computer has spent
        self._optimiser = optimiser
        self._may_come = may_come
        self._counts_steps = counts_steps
        self._skips = False

    @contextmanager
    def skipping(self) -> Iterator[None]:
        """Meanwhile a call only notes its budget, and finds nothing."""
        self.seconds, self.control, self.is_needed, self._skips = 0.0, None, True, True
        try:
            yield
        finally:
            self._skips = False

    def warm_up(self) -> None:
        self._optimiser.warm_up()

    def first(self, situation: Situation, budget: float, control: Control) -> Stages:
        return self._timed(self._optimiser.first, [situation], budget, control)

    def adapt(self, situation: Situation, budget: float, control: Control) -> Stages:
        self.is_needed = not self._skips or self._may_come(situation.site)
        return self._timed(self._optimiser.adapt, [situation], budget, control)

    def follow_up(
        self, situation: Situation, candidate: Fleet | None, budget: float, control: Control
    ) -> Stages:
        return self._timed(self._optimiser.follow_up, [situation, candidate], budget, control)

    def improve(
        self,
        situation: Situation,
        best: Fleet | None,
        afresh: bool,
        budget: float,
        control: Control,
    ) -> Stages:
        return self._timed(self._optimiser.improve, [situation, best, afresh], budget, control)

    def prepare(
        self, situation: Situation, notice: float, budget: float, control: Control
    ) -> Stages:
        return self._timed(self._optimiser.prepare, [situation, notice], budget, control)

    def _timed(
        self,
        method: Callable[..., Stages],
        subject: Sequence[object],
        budget: float,
        control: Control,
    ) -> Stages:
        """Counted steps stand for the budget, so that such a run repeats exactly."""
        self.seconds, self.control = budget, control
        if self._skips:
            return ()
        control.clock, began = time.thread_time, time.thread_time()
        try:
            return method(*subject, budget, control)
        finally:
            spent = time.thread_time() - began
            self.total += spent
            self.seconds = budget if self._counts_steps else spent
