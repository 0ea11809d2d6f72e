"""The ways in which real batteries misreport, for a simulated one."""

import math
from collections.abc import Callable
from dataclasses import replace

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.executor.charging.readings import BatteryReading, Supply
from patrol_adapt.sim.battery import IDLE_SHARE, SimulatedBattery

_FREEZES_AT = 7200.0  # s


class FaultyBattery(SimulatedBattery):
    """It never tells whether it charges. Give it one of `FAULTS` as its `fault`."""

    age = 0.0  # s
    on_contact = 0.0  # s
    has_lost_contact = False
    dockings = 0
    fault: "Fault"

    def step(self, seconds: float, position: Point) -> None:
        before = self.level
        super().step(seconds, position)
        self.age += seconds
        self.dockings += bool(self.charger and seconds and not self.on_contact)
        self.on_contact = self.on_contact + seconds if self.charger else 0.0
        self.has_lost_contact &= bool(self.charger)
        if self.has_lost_contact:
            self.level = max(before - IDLE_SHARE * seconds / self._run_time, 0.0)

    def reading(self) -> BatteryReading:
        return replace(super().reading(), percentage=self.fault(self), supply=Supply.UNKNOWN)


Fault = Callable[[FaultyBattery], float]  # gives the reading


def _full_on_contact(battery: FaultyBattery) -> float:
    return min(battery.level + battery.on_contact / 14, 1.0)


def _frozen(battery: FaultyBattery) -> float:
    return 0.7 if battery.age > _FREEZES_AT else battery.level


def _dips(battery: FaultyBattery) -> float:
    return 0.05 if battery.age % 1000 > 996 else battery.level


def _steps_down(battery: FaultyBattery) -> float:
    """A worn cell: the last part of the charge is gone at once."""
    if 0.59 < battery.level < 0.6 and not battery.charger:
        battery.level = 0.12
    return battery.level


def _coarse(battery: FaultyBattery) -> float:
    return math.ceil(20 * battery.level) / 20


def _loses_contact(battery: FaultyBattery) -> float:
    """Until the robot docks again."""
    battery.has_lost_contact |= battery.on_contact > 300 and 0.56 < battery.level < 0.57
    return battery.level


FAULTS: dict[str, Fault] = {
    "full on contact": _full_on_contact,
    "frozen": _frozen,
    "dips": _dips,
    "steps down": _steps_down,
    "5% steps": _coarse,
    "loses contact": _loses_contact,
}
