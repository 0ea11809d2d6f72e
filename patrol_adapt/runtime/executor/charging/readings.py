"""What a battery's driver reports, and the level that it means."""

import enum
import math
from dataclasses import dataclass

from patrol_adapt.runtime.executor.settings import BatterySettings

_HIGHEST_SHARE = 1.5  # a percentage above this is on a scale to 100
_HIGHEST_PERCENT = 110.0  # a higher one is a code, such as 255 for unknown
_NEARLY_EMPTY = 0.1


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


class LevelReader:
    """Takes one battery's readings in order, since a small value may be on either scale."""

    def __init__(self, settings: BatterySettings) -> None:
        self._settings = settings
        self._is_percent = self._was_low = False

    def level(self, reading: BatteryReading) -> float | None:
        """As a share of a full battery, if the reading gives one."""
        if (level := self._unlimited(reading)) is None:
            return None
        self._was_low = level < _NEARLY_EMPTY
        return min(max(level, 0.0), 1.0)

    def _unlimited(self, reading: BatteryReading) -> float | None:
        """A driver that leaves the percentage unset sends 0, so other fields come before that."""
        value, settings = reading.percentage, self._settings
        if 0 < value <= _HIGHEST_PERCENT:
            self._is_percent = value > _HIGHEST_SHARE or (self._is_percent and self._was_low)
            return value / 100 if self._is_percent else value
        if 0 < reading.charge < math.inf and 0 < reading.capacity < math.inf:
            return reading.charge / reading.capacity
        if settings.battery_full_voltage and 0 < reading.voltage < math.inf:
            span = settings.battery_full_voltage - settings.battery_empty_voltage
            return (reading.voltage - settings.battery_empty_voltage) / span
        return 0.0 if value == 0 and self._was_low else None
