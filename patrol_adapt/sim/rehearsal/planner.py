"""The real planner in a rehearsal. Its budgets count work, and each job takes all of its own."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.schedule import Schedule
from patrol_adapt.model.site import Site
from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.inbox import Inbox, StandBackError
from patrol_adapt.runtime.planner.diagnostics import planner_health
from patrol_adapt.runtime.planner.jobs import Work
from patrol_adapt.runtime.planner.optimiser import Optimiser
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
        self.planning_seconds = 0.0  # of this computer's processor
        self._network, self._clock, self._may_come = network, clock, may_come
        self._is_stopped = False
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
        self.planner = Planner(state, settings, optimiser, outside, schedule)
        self._inbox = Inbox(self.planner.receive)
        self._beat()
        network.join(self)

    def stop(self) -> None:
        """As when its process is killed."""
        self._network.leave(self)
        self._timer.cancel()
        self._is_stopped = True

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

    def step(self) -> None:
        self.planner.step()
        failure = self.planner.scheduler.failure
        if failure and failure not in self.failures:
            self.failures.append(failure)

    def _beat(self) -> None:
        self.step()
        self.planner.beat()
        self._timer.set(_PERIOD)

    def _save(self, state: PlannerState) -> None:
        if self.disk_error:
            raise self.disk_error
        self.saved = state

    def _submit(self, work: Work) -> Future[Any]:
        return self._do_after(work.seconds, work)

    def _submit_idle(self, work: Work) -> Future[Any]:
        """An answer that can never be needed only takes its time."""
        if not self._may_come(work.site):
            work.cancel()
        return self._do_after(work.seconds / _IDLE_SHARE, work)

    def _do_after(self, seconds: float, work: Work) -> Future[Any]:
        """The work is done only at its end, since a change often cancels it."""
        future: Future[Any] = Future()

        def end() -> None:
            if self._is_stopped:
                return
            work.clock, began = None, time.thread_time()
            try:
                future.set_result(work())
            except Exception as error:  # as a thread pool hands it on
                future.set_exception(error)
            self.planning_seconds += time.thread_time() - began
            self.step()

        self._clock.after(seconds, end)
        return future
