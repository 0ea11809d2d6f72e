"""The battery's line in the diagnostics."""

from collections.abc import Sequence
from dataclasses import asdict

from patrol_adapt.runtime.executor.charging.gauge import Gauge
from patrol_adapt.runtime.executor.settings import BatterySettings
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.records import Battery

_NO_LEVEL = (
    "the battery tells neither a percentage nor its charge, so the robot will not charge; "
    "set battery_empty_voltage and battery_full_voltage"
)


def battery_health(
    gauge: Gauge,
    battery: Battery | None,
    settings: BatterySettings,
    errors: Sequence[str],
    detail: str,
) -> Health:
    """`detail` is what the robot does about its battery."""
    if not gauge.is_heard:
        return Health(
            "battery", Level.WARN, "no battery state has come, so the robot will not charge"
        )
    if not battery:
        return Health("battery", Level.ERROR, _NO_LEVEL)
    level, remark = Level.OK, detail
    if errors:
        level, remark = Level.ERROR, "; ".join(errors)
    elif battery.level < settings.battery_reserve and not battery.is_charging:
        level = Level.ERROR if battery.level < settings.battery_reserve / 2 else Level.WARN
        remark = ", ".join(filter(None, ["below the reserve", detail]))
    if gauge.doubt:
        level, remark = Level.ERROR, "; ".join(filter(None, [f"a guess, as {gauge.doubt}", remark]))
    message = ": ".join(filter(None, [f"{battery.level:.0%}", remark]))
    return Health("battery", level, message, asdict(battery))
