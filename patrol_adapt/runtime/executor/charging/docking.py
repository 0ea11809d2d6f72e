"""One stay at a charger: dock, see that it charges, try again if not, and undock."""

import enum
from collections.abc import Callable

from patrol_adapt.runtime.executor.calls import Call, Dock
from patrol_adapt.runtime.executor.charging.gauge import Gauge, Supply
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.settings import ExecutorSettings

_LEAST_RISE = 0.005
_TOP_UP = 0.05  # that a full battery may lose on the charger before it is watched again
_LONGEST_CALL = 300.0  # s; Nav2 gives up sooner, unless it has died
_DENIED_SHARE = 0.2  # of the timeout, for a battery that itself says that it does not charge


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
        self, charger: str, dock: Dock, gauge: Gauge, settings: ExecutorSettings, clock: Clock
    ) -> None:
        self.charger = charger
        self.phase = Phase.DOCKING
        self.trouble = ""  # why the last try failed
        self.is_trapped = False  # it cannot undock
        self._dock = dock
        self._gauge = gauge
        self._settings = settings
        self._clock = clock
        self._failures = 0
        self._call: Call | None = None
        self._since = self._call_at = clock.elapsed  # of the phase, the call or the last rise
        self._mark = 0.0  # the level then
        self._has_risen = False

    def leave(self) -> None:
        self.interrupt()
        self._failures = 0
        self._enter(Phase.UNDOCKING)

    def interrupt(self) -> None:
        """Stop a robot that docks or undocks. The next step asks again."""
        if self._call and self._call.failure is None:
            self._call.cancel()
            self._call = None

    def step(self) -> None:
        if self.phase is Phase.DOCKING:
            failure = self._outcome(lambda: self._dock.dock(self.charger))
            if failure:
                self._fail(failure, then=Phase.DOCKING)
            elif failure is not None:
                self._enter(Phase.CHARGING)
        elif self.phase is Phase.BACKING_OFF:
            if self._outcome(self._dock.undock) is not None:
                self._enter(Phase.DOCKING)
        elif self.phase is Phase.UNDOCKING:
            self._undock()
        else:
            self._watch(self._gauge.level or 0.0)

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

    def _fail(self, reason: str, then: Phase) -> None:
        self.trouble, self._failures = reason, self._failures + 1
        self._enter(then if self._failures <= self._settings.charge_retries else Phase.FAILED)

    def _undock(self) -> None:
        """A robot that no longer charges is off the contacts, or was never on them."""
        failure = self._outcome(self._dock.undock)
        if failure is None:
            return
        self._failures += 1
        has_tried_enough = self._failures > self._settings.charge_retries
        if not failure or (has_tried_enough and self._gauge.supply is not Supply.CHARGING):
            self.phase, self.is_trapped = Phase.LEFT, False
        else:
            self.trouble, self.is_trapped = failure, has_tried_enough

    def _watch(self, level: float) -> None:
        settings, supply = self._settings, self._gauge.supply
        if self.phase is Phase.FULL:
            if level < self._mark - _TOP_UP:
                self._enter(Phase.CHARGING)
            return
        if level >= self._mark + _LEAST_RISE:
            self._enter(Phase.CHARGING)
            self._has_risen, self.trouble = True, ""
        is_ample = level >= settings.ample_level
        if level >= settings.battery_resume or (is_ample and supply is Supply.FULL):
            self._enter(Phase.FULL)
        elif self._has_stalled():
            if self.phase is Phase.FAILED:
                self._failures = 0
                self._enter(Phase.BACKING_OFF)
            elif is_ample and (self._has_risen or supply is Supply.CHARGING):
                self._enter(Phase.FULL)  # as full as this battery gets
            else:
                self._fail(f"the battery stays at {level:.0%}", then=Phase.BACKING_OFF)

    def _has_stalled(self) -> bool:
        timeout = self._settings.charge_timeout
        is_denied = self._gauge.supply in (Supply.DISCHARGING, Supply.NOT_CHARGING)
        if is_denied and self.phase is Phase.CHARGING and not self._has_risen:
            timeout *= _DENIED_SHARE
        return self._clock.elapsed - self._since >= timeout
