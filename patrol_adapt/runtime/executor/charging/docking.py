"""One stay at a charger: dock, see that it charges, try again if not, and undock."""

import enum
import math
from collections.abc import Callable
from functools import partial

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.executor.calls import Call
from patrol_adapt.runtime.executor.charging.berth import Berth
from patrol_adapt.runtime.executor.charging.gauge import Gauge
from patrol_adapt.runtime.executor.charging.readings import Supply
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.settings import ExecutorSettings

_LEAST_RISE = 0.005
_TOP_UP = 0.06  # that a full battery may lose on the charger before it is watched again
_LONGEST_CALL = 300.0  # s; Nav2 gives up sooner, unless it has died
_DENIED_SHARE = 0.2  # of the timeout, where the robot itself says that it does not charge
_CLEAR = 0.2  # m from the contacts; less than any dock's undocking
_FED = Supply.CHARGING, Supply.FULL


class Phase(enum.Enum):
    """How far a stay has got."""

    DOCKING = enum.auto()
    CHARGING = enum.auto()
    BACKING_OFF = enum.auto()  # for another try
    FULL = enum.auto()
    FAILED = enum.auto()  # every try did; it starts over after the timeout
    UNDOCKING = enum.auto()
    LEFT = enum.auto()


class Docking:
    """Call `step` while the robot has no drive under way. It stays until told to `leave`."""

    def __init__(
        self, berth: Berth, gauge: Gauge, settings: ExecutorSettings, clock: Clock
    ) -> None:
        self.berth, self.charger = berth, berth.name
        self.phase = Phase.DOCKING
        self.trouble = ""  # why the last try failed
        self.is_trapped = False  # it cannot undock
        self._gauge = gauge
        self._settings = settings
        self._clock = clock
        self._failures = 0
        self._call: Call | None = None
        self._since = self._call_at = clock.elapsed  # of the phase, the call or the last rise
        self._mark = 0.0  # the level then
        self._has_risen = False  # since it last docked
        self._has_ever_risen = False
        self._was_on = False  # the contacts, when a call last told
        self._contact: Point | None = None  # where the robot was then
        self._is_confirmed = False  # the dock's server knows that the robot is on it

    def leave(self, *, from_start: bool = False) -> None:
        """`from_start` is for a robot that has not docked, but seems to be on the dock."""
        self.interrupt()
        self._failures = 0
        if from_start:
            self._note_contact(is_confirmed=False)
        self._enter(Phase.UNDOCKING)

    def interrupt(self) -> None:
        """Stop a robot that docks or undocks. The next step asks again."""
        if self._call and self._call.failure is None:
            self._call.cancel()
            self._call = None
            if self.phase is Phase.DOCKING and self.berth.seems_docked:
                self._note_contact(is_confirmed=False)

    def step(self) -> None:
        if self.phase is Phase.DOCKING:
            self._dock()
        elif self.phase is Phase.BACKING_OFF:
            if self._get_off() is not None:
                self._enter(Phase.DOCKING)
        elif self.phase is Phase.UNDOCKING:
            self._undock()
        else:
            self._watch(self._gauge.level or 0.0)

    @property
    def _is_docked(self) -> bool:
        """By the dock's own word, or else by the pose, or else by the last call."""
        if (status := self.berth.status) is not None:
            return status
        if self._contact and (position := self.berth.position):
            return math.dist(position, self._contact) < _CLEAR
        return self._was_on

    @property
    def _is_denied(self) -> bool:
        is_unfed = self._gauge.supply in (Supply.DISCHARGING, Supply.NOT_CHARGING)
        return is_unfed or self.berth.status is False

    def _note_contact(self, *, is_confirmed: bool) -> None:
        self._was_on, self._contact = True, self.berth.position
        self._is_confirmed = is_confirmed

    def _enter(self, phase: Phase) -> None:
        self.phase, self._since = phase, self._clock.elapsed
        self._mark, self._has_risen = self._gauge.level or 0.0, False

    def _outcome(self, start: Callable[[], Call]) -> str | None:
        """As `Call.failure`, for a call that this starts and limits in time."""
        now = self._clock.elapsed
        if not self._call:
            if now < self._call_at:
                return None
            self._call, self._since = start(), now
        failure = self._call.failure
        if failure is None and now - self._since > _LONGEST_CALL:
            self._call.cancel()
            failure = f"no answer for {_LONGEST_CALL:g} s"
        if failure is not None:
            self._call, self._call_at = None, now + (self._settings.retry_delay if failure else 0)
        return failure

    def _dock(self) -> None:
        failure = self._outcome(self.berth.dock)
        if failure is None:
            return
        is_on = not failure or self.berth.status or self._gauge.supply is Supply.CHARGING
        if is_on or self.berth.seems_docked:
            self._note_contact(is_confirmed=not failure)
        if is_on:
            self._enter(Phase.CHARGING)
        else:
            self._fail(failure, then=Phase.DOCKING)

    def _fail(self, reason: str, then: Phase) -> None:
        self.trouble, self._failures = reason, self._failures + 1
        self._enter(then if self._failures <= self._settings.charge_retries else Phase.FAILED)

    def _get_off(self) -> str | None:
        """As `Call.failure`. A server that did not dock the robot is first asked to, in place.

        Nav2 would else refuse to undock it, and on Humble reverse one that is not docked.
        """
        if not (self._call or self._is_docked):
            self._was_on, self._contact = False, None
            return ""
        if not self._is_confirmed and self.charger and self.berth.status is None:
            failure = self._outcome(partial(self.berth.dock, in_place=True))
            if failure is None or (failure and self._gauge.supply not in _FED):
                return failure
            self._note_contact(is_confirmed=True)
            return None
        if (failure := self._outcome(self.berth.undock)) is None:
            return None
        self._was_on, self._is_confirmed = bool(failure), False
        return (failure or "it is still on the dock") if self._is_docked else self._get_off()

    def _undock(self) -> None:
        if (failure := self._get_off()) is None:
            return
        self._failures += 1
        has_tried_enough = self._failures > self._settings.charge_retries
        is_held = self.berth.status or self._gauge.supply is not Supply.DISCHARGING
        if not failure or (has_tried_enough and not is_held):
            self.phase, self.is_trapped = Phase.LEFT, False
        else:
            self.trouble, self.is_trapped = failure, has_tried_enough

    def _watch(self, level: float) -> None:
        settings = self._settings
        if self.phase is Phase.FULL:
            if level < self._mark - _TOP_UP:
                self._enter(Phase.CHARGING)
            return
        if level >= self._mark + _LEAST_RISE:
            self._enter(Phase.CHARGING)
            self._has_risen = self._has_ever_risen = True
            self.trouble, self._failures = "", 0
        if level >= settings.battery_resume:
            self._enter(Phase.FULL)
        elif self._has_stalled(level):
            if self.phase is Phase.FAILED:
                self._failures = 0
                self._enter(Phase.BACKING_OFF)
            elif level >= settings.ample_level and self._is_as_full_as_it_gets():
                self._enter(Phase.FULL)
            else:
                self._fail(f"the battery stays at {level:.0%}", then=Phase.BACKING_OFF)

    def _is_as_full_as_it_gets(self) -> bool:
        """Unless the battery says so, a fresh docking must have brought no more."""
        is_retried = self._has_ever_risen and self._failures > 0
        return self._gauge.supply in _FED or (is_retried and not self._is_denied)

    def _has_stalled(self, level: float) -> bool:
        timeout = self._settings.charge_timeout
        if self.phase is Phase.CHARGING and self._is_denied and not self._has_risen:
            timeout *= _DENIED_SHARE
        elif self.phase is Phase.CHARGING and level > self._mark - _LEAST_RISE:
            timeout += self._gauge.step_time
        return self._clock.elapsed - self._since >= timeout
