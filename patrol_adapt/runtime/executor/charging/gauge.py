"""A battery's level and rates. Readings count as far as the drain and the charge make plausible."""

import enum
import math
from collections import deque
from dataclasses import dataclass

from patrol_adapt.runtime.executor.charging.readings import BatteryReading, LevelReader, Supply
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.settings import BatterySettings

_READING_LIFE = 60.0  # s; some batteries report only now and then
_SAG_TIME = 30.0  # s; longer than a voltage sags under a load, or stays up after a charge
_STEP = 0.06  # by which a coarse gauge may lag
_JUMP = 0.11  # a change by more than this is no drain, and a lag by more no gauge's steps
_OVERREADING = 0.3  # by which a reading on the charger is too high to be a mere error
_ASSUMED_DRAIN = 1 / 3600  # per s, until it is measured
_ASSUMED_LAG = 0.5  # as `_JUMP`, while the drain is assumed: half an hour without a change
_ASSUMED_GAIN = 3.0  # times the drain, until it is measured
_FASTEST_GAIN = 1 / 60  # per s; a simulator's, and slower than a voltage rises on contact
_SAMPLE_CHANGE = 0.03  # more than a gauge's noise
_SAMPLES_KEPT = 10
_MARGIN = 1.25  # on a measured rate
_IDLE_SHARE = 0.5  # of the patrol's drain, that a robot at rest is taken to have


class Use(enum.Enum):
    """What the robot does with its battery."""

    PATROLLING = enum.auto()
    IDLE = enum.auto()  # or on an errand, which says nothing of the patrol's drain
    AT_CHARGER = enum.auto()  # it may be on the contacts
    CHARGING = enum.auto()


class _Drain:
    """Per second of patrol, from one fall of the level to another."""

    def __init__(self) -> None:
        self.per_second: float | None = None
        self._start: tuple[float, float] | None = None  # level and time
        self._samples: deque[tuple[float, float]] = deque(maxlen=_SAMPLES_KEPT)  # fall and seconds

    def interrupt(self) -> None:
        self._start = None

    def note_fall(self, level: float, now: float) -> None:
        start_level, start_time = self._start = self._start or (level, now)
        fall, seconds = start_level - level, now - start_time
        if fall >= _SAMPLE_CHANGE and seconds >= _SAG_TIME:
            self._start = level, now
            self._samples.append((fall, seconds))
            falls, times = zip(*self._samples, strict=True)
            self.per_second = max(sum(falls) / sum(times), fall / seconds)


@dataclass
class _Stay:
    """At a charger. Only readings from before and after it can be trusted."""

    first_level: float
    last_level: float = 0.0  # as estimated
    seconds: float = 0.0
    charging_seconds: float = 0.0
    seconds_since: float = 0.0


class Gauge:
    """Levels are shares of a full battery.

    Off a charger the level is the highest recent reading, and falls by the drain if that does not.
    On one it follows that reading, or else the measured charge if those have proved false.
    """

    def __init__(self, settings: BatterySettings, clock: Clock) -> None:
        self.level: float | None = None  # until a reading gives one
        self.supply = Supply.UNKNOWN
        self.is_heard = False
        self._clock, self._reader = clock, LevelReader(settings)
        self._reading, self._read_at, self._advanced_at = 0.0, 0.0, clock.elapsed
        self._used = 0.0  # by the drain, in all
        self._highest: deque[tuple[float, float, float]] = deque()  # time, reading and `_used`
        self._low, self._low_used = 0.0, 0.0  # the lowest of those, and `_used` when it came
        self._frozen_at: float | None = None  # a reading that the drain has disproved
        self._jumped_to = 0.0
        self._resolution = _STEP
        self._drain = _Drain()
        self._gain: float | None = None  # per s
        self._stay: _Stay | None = None
        self._overreads = False  # on a charger

    @property
    def doubt(self) -> str:
        """Why the level is a guess, if it is."""
        if self._clock.elapsed - self._read_at > _READING_LIFE:
            return "the battery no longer tells its level"
        return "" if self._frozen_at is None else f"its reading stays at {self._frozen_at:.0%}"

    @property
    def drain(self) -> float:
        """Per second of patrol."""
        return self._drain.per_second or _ASSUMED_DRAIN

    @property
    def step_time(self) -> float:
        """Seconds that a slow charger may take to move the reading at all."""
        return self._resolution / (self._gain or self.drain)

    def patrol_time(self, share: float) -> float:
        """Seconds in which the patrol uses this much. Infinite until that is measured."""
        return share / self._drain.per_second if self._drain.per_second else math.inf

    def charge_time(self, share: float) -> float:
        """Seconds in which a charger gives this much. Infinite until that is measured."""
        return share / self._gain if self._gain else math.inf

    def hear(self, reading: BatteryReading) -> None:
        self.supply, self.is_heard = reading.supply, True
        if (level := self._reader.level(reading)) is None:
            return
        if self.level is None:
            self.level = self._low = level
        elif level != self._reading:
            self._frozen_at = None
            self._resolution = min(self._resolution, abs(level - self._reading))
        self._reading, self._read_at = level, self._clock.elapsed
        while self._highest and self._highest[-1][1] <= level:
            self._highest.pop()
        self._highest.append((self._read_at, level, self._used))

    def advance(self, use: Use) -> None:
        """Call at every step, with what the robot has done since the last."""
        seconds, self._advanced_at = self._clock.elapsed - self._advanced_at, self._clock.elapsed
        if self.level is None:
            return
        while len(self._highest) > 1 and self._highest[0][0] < self._clock.elapsed - _SAG_TIME:
            self._highest.popleft()
        if use is not Use.PATROLLING or self.doubt:
            self._drain.interrupt()
        if use in (Use.AT_CHARGER, Use.CHARGING):
            self._charge(self.level, seconds, is_charging=use is Use.CHARGING)
        else:
            self._run_down(self.level, seconds, is_patrolling=use is Use.PATROLLING)

    def _run_down(self, level: float, seconds: float, *, is_patrolling: bool) -> None:
        if self.doubt:
            use = self.drain * seconds * _MARGIN * (1.0 if is_patrolling else _IDLE_SHARE)
            self._restart_from(max(level - use, 0.0))
            return
        self._used += self.drain * seconds * is_patrolling
        _, highest, used_then = self._highest[0]
        # A higher level, as of a fresh battery, counts once its reading is seen to move.
        is_higher = highest > self._low + _JUMP
        self._jumped_to = (self._jumped_to or highest) if is_higher else 0.0
        if highest < self._low or (is_higher and highest != self._jumped_to):
            if abs(highest - self._low) > _JUMP:
                self._drain.interrupt()
            elif is_patrolling:
                self._drain.note_fall(highest, self._clock.elapsed)
            self._low, self._low_used = highest, used_then
        lag = self._used - self._low_used
        since_read = (self._used - used_then) * bool(self._drain.per_second)
        self.level = max(min(highest - since_read, self._low - lag + _STEP), 0.0)
        if lag > (_STEP + _JUMP if self._drain.per_second else _ASSUMED_LAG):
            self._frozen_at = self._reading
        if self._stay:
            self._stay.seconds_since += seconds
            if self._stay.seconds_since > 2 * _SAG_TIME:  # to settle, and to fill `_highest`
                self._measure_charge(self._stay, highest + self.drain * _SAG_TIME)

    def _charge(self, level: float, seconds: float, *, is_charging: bool) -> None:
        if self._stay and self._stay.seconds_since:
            self._measure_charge(self._stay, level)
        stay = self._stay = self._stay or _Stay(level)
        stay.seconds += seconds
        stay.charging_seconds += seconds * is_charging
        is_fed = is_charging and self.supply is not Supply.DISCHARGING
        _, reading, _ = self._highest[0]
        if self.doubt:
            highest = min(level + is_fed * seconds * (self._gain or self.drain) / _MARGIN, 1.0)
        elif self._overreads:
            gain = self._gain or _ASSUMED_GAIN * self.drain
            highest = min(level + is_charging * seconds * gain, reading)
        else:
            highest = min(level + seconds * _FASTEST_GAIN, reading)
            self._overreads = reading > highest + _OVERREADING
            highest = stay.first_level if self._overreads else highest
        stay.last_level = highest
        self._restart_from(highest)

    def _restart_from(self, level: float) -> None:
        self.level = self._low = level
        self._low_used = self._used

    def _measure_charge(self, stay: _Stay, level: float) -> None:
        self._stay, gained = None, level - stay.first_level
        if self.doubt:
            return
        self._overreads |= stay.last_level > level + _OVERREADING
        if gained > _JUMP and _MARGIN * stay.charging_seconds > stay.seconds:
            self._gain = gained / stay.charging_seconds
