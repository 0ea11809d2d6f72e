"""A battery that runs down, and the chargers that fill it."""

import math
from collections.abc import Sequence

from patrol_adapt.model.site import Point, Site
from patrol_adapt.runtime.executor.charging.readings import BatteryReading, Supply
from patrol_adapt.runtime.records import DEFAULT_VISIT_DISTANCE
from patrol_adapt.sim.settings import SimulatorSettings

IDLE_SHARE = 0.4  # of the drain while driving, that a robot at rest still has
_CONTACT_TIME = 10.0  # s at rest before a charger starts, so that one that passes takes nothing
_AT_REST = 1e-3  # m/s


class SimulatedBattery:
    """It charges while the robot stands on a charger's waypoint. Both rates are steady."""

    def __init__(
        self, site: Site, *, run_time: float, charge_time: float, level: float = 1.0
    ) -> None:
        """The times are seconds of driving from full to empty, and of charging back."""
        self.level = level
        self.charger = ""  # the one that it is charging from
        self.chargers = {w.name: w.position for w in site.waypoints if w.charger}  # that work
        self.highest = 1.0  # level that it can reach
        self._run_time = run_time
        self._charge_time = charge_time
        self._position: Point | None = None
        self._rested = 0.0  # s

    @property
    def is_flat(self) -> bool:
        return self.level <= 0

    def step(self, seconds: float, position: Point) -> None:
        """These seconds have passed, and have taken the robot to `position`."""
        has_moved = math.dist(self._position or position, position) > _AT_REST * seconds
        self._position, self._rested = position, 0.0 if has_moved else self._rested + seconds
        self.charger = self._charger_at(position) if self._rested >= _CONTACT_TIME else ""
        if self.charger:
            raised = min(self.level + seconds / self._charge_time, self.highest)
            self.level = max(self.level, raised)
        else:
            used = seconds / self._run_time * (1.0 if has_moved else IDLE_SHARE)
            self.level = max(self.level - used, 0.0)

    def reading(self) -> BatteryReading:
        """What the battery's driver would publish."""
        supply = Supply.CHARGING if self.charger else Supply.DISCHARGING
        return BatteryReading(percentage=self.level, supply=supply)

    def _charger_at(self, position: Point) -> str:
        gaps = ((name, math.dist(place, position)) for name, place in self.chargers.items())
        return next((name for name, gap in gaps if gap <= DEFAULT_VISIT_DISTANCE), "")


def fitted_batteries(
    site: Site, robots: Sequence[str], settings: SimulatorSettings
) -> dict[str, SimulatedBattery]:
    """By robot. There are none unless the settings give a run time."""
    first = settings.battery_start
    return {
        name: SimulatedBattery(
            site,
            run_time=settings.battery_run_time,
            charge_time=settings.battery_charge_time,
            level=first + (1 - first) * number / max(len(robots) - 1, 1),
        )
        for number, name in enumerate(robots)
        if settings.battery_run_time
    }
