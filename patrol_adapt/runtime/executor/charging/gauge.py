"""A battery's level and rates, from what its driver reports."""

import enum
import math
from collections import deque
from dataclasses import dataclass

from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.settings import BatterySettings

_HIGHEST_SHARE = 1.5  # a percentage above this is on a scale to 100
_HIGHEST_PERCENT = 110.0  # a higher one is a code, such as 255 for unknown
_NEARLY_EMPTY = 0.1
_READING_LIFE = 60.0  # s; some batteries report only now and then
_ASSUMED_DRAIN = 1 / 3600  # per s, until it is measured
_SAMPLE_CHANGE = 0.03  # more than a gauge's steps and noise
_SAMPLE_TIME = 30.0  # s; longer than the voltage takes to sag under a load
_SAMPLES_KEPT = 10


class Supply(enum.IntEnum):
    """As `power_supply_status` in sensor_msgs/BatteryState."""

    UNKNOWN = 0
    CHARGING = 1
    DISCHARGING = 2
    NOT_CHARGING = 3
    FULL = 4


@dataclass(frozen=True, kw_only=True)
class BatteryReading:
    """The fields of sensor_msgs/BatteryState, as the driver sent them."""

    percentage: float = math.nan
    charge: float = math.nan  # Ah
    capacity: float = math.nan  # Ah
    voltage: float = math.nan  # V
    supply: Supply = Supply.UNKNOWN


class _Rate:
    """How fast a value has risen of late."""

    def __init__(self) -> None:
        self.per_second: float | None = None
        self._start: tuple[float, float] | None = None  # value and time
        self._samples: deque[tuple[float, float]] = deque(maxlen=_SAMPLES_KEPT)  # rise and seconds

    def interrupt(self) -> None:
        self._start = None

    def observe(self, value: float, now: float) -> None:
        start_value, start_time = self._start = self._start or (value, now)
        rise, seconds = value - start_value, now - start_time
        if rise <= -_SAMPLE_CHANGE:
            self._start = value, now
        elif rise >= _SAMPLE_CHANGE and seconds >= _SAMPLE_TIME:
            self._start = value, now
            self._samples.append((rise, seconds))
            rises, times = zip(*self._samples, strict=True)
            self.per_second = max(sum(rises) / sum(times), rise / seconds)


class Gauge:
    """Levels are shares of a full battery."""

    def __init__(self, settings: BatterySettings, clock: Clock) -> None:
        self.supply = Supply.UNKNOWN
        self.is_heard = False
        self._settings = settings
        self._clock = clock
        self._level: float | None = None
        self._read_at = 0.0
        self._is_percent = False
        self._drain, self._gain = _Rate(), _Rate()

    @property
    def level(self) -> float | None:
        """None until a reading gives one. When readings cease, it goes on falling by the drain."""
        if self._level is None or not self.is_stale:
            return self._level
        return max(self._level - self.drain * (self._clock.elapsed - self._read_at), 0.0)

    @property
    def is_stale(self) -> bool:
        return self._clock.elapsed - self._read_at > _READING_LIFE

    @property
    def drain(self) -> float:
        """Per second of patrol."""
        return self._drain.per_second or _ASSUMED_DRAIN

    def patrol_time(self, share: float) -> float:
        """Seconds in which the patrol uses this much. Infinite until that is measured."""
        return share / self._drain.per_second if self._drain.per_second else math.inf

    def charge_time(self, share: float) -> float:
        """Seconds in which a charger gives this much. Infinite until that is measured."""
        return share / self._gain.per_second if self._gain.per_second else math.inf

    def hear(self, reading: BatteryReading) -> None:
        self.supply, self.is_heard = reading.supply, True
        if (level := self._level_of(reading)) is not None:
            self._level, self._read_at = min(max(level, 0.0), 1.0), self._clock.elapsed

    def measure(self, *, is_patrolling: bool, is_docked: bool) -> None:
        """Call at every step. A robot at rest drains less, which says nothing of its way home."""
        for rate, sign, counts in (self._drain, -1, is_patrolling), (self._gain, 1, is_docked):
            if counts and self._level is not None and not self.is_stale:
                rate.observe(sign * self._level, self._clock.elapsed)
            else:
                rate.interrupt()

    def _level_of(self, reading: BatteryReading) -> float | None:
        """A driver that leaves the percentage unset sends 0, so other fields come before that."""
        value, settings = reading.percentage, self._settings
        if 0 < value <= _HIGHEST_PERCENT:
            runs_out = self._is_percent and (self._level or 0.0) < _NEARLY_EMPTY
            self._is_percent = value > _HIGHEST_SHARE or runs_out
            return value / 100 if self._is_percent else value
        if 0 < reading.charge < math.inf and 0 < reading.capacity < math.inf:
            return reading.charge / reading.capacity
        if settings.battery_full_voltage and 0 < reading.voltage < math.inf:
            span = settings.battery_full_voltage - settings.battery_empty_voltage
            return (reading.voltage - settings.battery_empty_voltage) / span
        was_low = self._level is not None and self._level < _NEARLY_EMPTY
        return 0.0 if value == 0 and was_low else None
