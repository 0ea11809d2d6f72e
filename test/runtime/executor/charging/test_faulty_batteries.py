"""A robot with eight hours of battery, through a day with each way of misreporting."""

from itertools import groupby

import pytest

from benchmarks.battery_faults import FAULTS, FaultyBattery
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.records import Mode
from support.battery_bench import BatteryBench
from support.yard import YARD

HOUR = 3600


class Day(BatteryBench):
    period = 4.0

    def __init__(self, fault, site=None, level=0.9, charge_time=2 * HOUR):
        super().__init__(site)
        self.battery = FaultyBattery(self.site, run_time=8 * HOUR, charge_time=charge_time)
        self.battery.fault, self.battery.level = fault, level
        self.levels, self.errors = [], set()

    def step(self):
        super().step()
        self.levels.append((self.told.is_charging, self.battery.level))
        if len(self.levels) % 15 == 0 and self.health.level is Level.ERROR:
            self.errors.add(self.health.message.partition(": ")[2])

    @property
    def charges(self):
        """The true levels at which each began and ended."""
        stays = [list(stay) for docked, stay in groupby(self.levels, lambda e: e[0]) if docked]
        return [(stay[0][1], stay[-1][1]) for stay in stays][: -1 if self.told.charger else None]


@pytest.mark.parametrize("charge_time", [2 * HOUR, 6 * HOUR])
def test_a_level_that_reads_full_on_contact_is_charged_by_the_measured_rate(charge_time):
    day = Day(FAULTS["full on contact"], level=0.3, charge_time=charge_time)
    day.wait(24 * HOUR)
    assert (day.lowest > 0.12, day.errors) == (True, set())
    assert len(day.charges) <= 4
    assert day.charges[-1][1] > 0.8


@pytest.mark.parametrize("fault", [FAULTS["frozen"], lambda battery: 0.7])
def test_a_frozen_reading_raises_an_error_and_the_robot_charges_by_the_clock(fault):
    day = Day(fault, level=0.7)
    day.run_until(lambda: day.errors, 8 * HOUR)
    assert day.battery.level > 0.2
    assert "its reading stays at 70%" in day.errors.pop()
    day.wait(20 * HOUR)
    assert day.lowest > 0.1


@pytest.mark.parametrize("name", ["dips", "5% steps", "loses contact"])
def test_charges_are_whole_and_raise_no_error(name):
    day = Day(FAULTS[name], charge_time=4 * HOUR)
    day.wait(24 * HOUR)
    assert (len(day.charges), day.errors) == (2, set())
    assert all(0.09 < start < 0.2 and end > 0.84 for start, end in day.charges)


def test_a_dip_on_the_charger_takes_nothing_from_the_charge():
    day = Day(lambda battery: 0.05 if battery.age % 1000 > 988 else battery.level, level=0.3)
    day.wait(6 * HOUR)
    assert (len(day.charges), day.battery.dockings, day.errors) == (1, 1, set())
    assert day.charges[0][1] < 0.92


def test_a_step_down_is_believed_but_is_no_drain():
    day = Day(FAULTS["steps down"])
    day.wait(5 * HOUR)
    assert (len(day.charges), day.executor.mode) == (1, Mode.PATROLLING)
    assert day.told.run_time == pytest.approx(0.75 * 8 * HOUR, rel=0.1)


def test_without_a_charger_a_low_battery_warns_and_then_is_an_error():
    day = Day(lambda battery: battery.level, YARD, level=0.2)
    day.run_until(lambda: day.health.level is Level.WARN, HOUR)
    assert "the site has no charger" in day.health.message
    day.run_until(lambda: day.health.level is Level.ERROR, HOUR)
    assert day.battery.level > 0.06
