import math
import random

import pytest

from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.executor.charging.gauge import Gauge, Use
from patrol_adapt.runtime.executor.charging.readings import BatteryReading, LevelReader
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.executor.settings import BatterySettings

VOLTAGES = {"battery_empty_voltage": 20.0, "battery_full_voltage": 25.0}


def level_after(*readings, **settings):
    reader = LevelReader(BatterySettings(**settings))
    fields = (each if isinstance(each, dict) else {"percentage": each} for each in readings)
    levels = [reader.level(BatteryReading(**each)) for each in fields]
    return next((level for level in reversed(levels) if level is not None), None)


@pytest.mark.parametrize(
    ("readings", "level"),
    [
        ([0.4], 0.4),
        ([1.02], 1.0),
        ([40], 0.4),
        ([100], 1.0),
        ([3, 2, 1], 0.01),
        ([3, 1, 0], 0.0),
        ([0.8, 50, 0.8], 0.8),
        ([0.4, math.nan, -1, 255, math.inf, 0], 0.4),
        ([math.nan], None),
        ([0.0], None),
        ([{"charge": 2, "capacity": 8}], 0.25),
        ([{"percentage": 0, "charge": 2, "capacity": 8}], 0.25),
        ([{"charge": 2, "capacity": 0}], None),
        ([{"voltage": 22}], None),
    ],
)
def test_reads_what_real_drivers_send(readings, level):
    assert level_after(*readings) == level


@pytest.mark.parametrize(("voltage", "level"), [(22, 0.4), (19, 0.0), (28, 1.0), (0, None)])
def test_falls_back_on_the_voltage(voltage, level):
    assert level_after({"voltage": voltage}, **VOLTAGES) == level


@pytest.mark.parametrize(
    "settings",
    [
        {"battery_reserve": 0.9, "battery_resume": 0.2},
        {"battery_reserve": 0.85},
        {"battery_empty_voltage": 25.0, "battery_full_voltage": 20.0},
        {"battery_full_voltage": 20.0},
    ],
)
def test_thresholds_in_the_wrong_order_are_refused(settings):
    with pytest.raises(InputError, match="must be"):
        BatterySettings(**settings)


def test_measures_the_drain_through_steps_and_noise_and_leaves_rests_out():
    clock, rng, level = Clock(), random.Random(1), 1.0
    gauge = Gauge(BatterySettings(), clock)
    assert gauge.patrol_time(1) == math.inf
    for second in range(6000):
        is_patrolling = second < 3000
        level -= 1 / 7200 if is_patrolling else 1 / 30000
        clock.advance(second)
        gauge.hear(BatteryReading(percentage=round(100 * level + rng.uniform(-0.5, 0.5))))
        gauge.advance(Use.PATROLLING if is_patrolling else Use.IDLE)
    assert 5000 < gauge.patrol_time(1) < 7500
