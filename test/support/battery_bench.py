"""Plain executors with simulated batteries, on the yard with a charger off a and one off c."""

import math
from dataclasses import replace

from patrol_adapt.model.site import Edge, Waypoint
from patrol_adapt.runtime.executor.calls import Call
from patrol_adapt.runtime.records import AgendaRecord, Pose
from patrol_adapt.sim.battery import SimulatedBattery
from support import yard
from support.executor_bench import Bench
from support.fake_driver import PacedDriver

CHARGERS = {"x": ("a", (-4.0, 0.0)), "y": ("c", (8.0, 4.0))}
STAGING = 0.7  # m from a charger's waypoint to a dock's contacts


def with_chargers(names="x", site=yard.YARD, **fields):
    places = [Waypoint(name, *CHARGERS[name][1], charger=True, **fields) for name in names]
    keys = [(name, CHARGERS[name][0]) for name in names]
    edges = [Edge(*way, time=12) for key in keys for way in (key, key[::-1])]
    return replace(site, waypoints=(*site.waypoints, *places), edges=(*site.edges, *edges))


class BatteryBench(Bench):
    period = 2.0

    def __init__(self, site=None, level=0.5, run_time=2000, charge_time=500, start="a", **settings):
        super().__init__(PacedDriver(yard.PLACES[start]), **settings)
        self.site = site or with_chargers()
        self.battery = SimulatedBattery(
            self.site, run_time=run_time, charge_time=charge_time, level=level
        )
        if dock := settings.get("dock"):
            dock.fit(self)
        self.quirk = lambda reading: reading  # None for a reading that is not sent
        self.lowest = level
        self.executor.receive_site(yard.revision(self.site))
        self.executor.receive_plan(yard.plan(robot=settings.get("robot", "robot")))

    def step(self):
        if reading := self.quirk(self.battery.reading()):
            self.executor.receive_battery(reading)
        super().step()
        self.battery.step(self.period, self.driver.pose[:2])
        self.lowest = min(self.lowest, self.battery.level)

    def tell(self, **fields):
        self.executor.receive(AgendaRecord(patrol_id="first", site_revision=1, **fields))

    def run_until(self, condition, seconds=4000):
        start = len(self.reports)
        for _ in range(math.ceil(seconds / self.period)):
            self.step()
            if condition():
                return self.reports[start:]
        raise AssertionError(f"it did not happen: {self.reports[-1]}, {self.told}")

    def charge(self):
        """Runs until the robot charges, and then until it patrols again."""
        reports = self.run_until(lambda: self.told.is_charging)
        return reports + self.run_until(lambda: not self.told.charger)

    @property
    def told(self):
        return self.reports[-1].battery

    @property
    def health(self):
        return next(each for each in self.executor.health() if each.name == "battery")


class FakeDock:
    """Behaves as Nav2's docking server was seen to. Each call takes the next of `failures`.

    It refuses to undock a robot that it has not docked, or else reverses that blindly, as Humble's.
    """

    is_offered, is_docked = True, None
    reverses_blindly = False

    def __init__(self, *failures):
        self.failures = list(failures)
        self.requests = []
        self.cancelled = 0
        self._has_docked = False

    def fit(self, bench):
        self.driver, self.contacts = bench.driver, bench.battery.chargers
        for name, (x, y) in self.contacts.items():
            self.contacts[name] = x, y + STAGING
        self._places = dict(self.contacts)

    def dock(self, charger, *, in_place=False):
        call = self._call(f"{charger} in place" if in_place else charger)
        if call.failure == "":
            self.driver.pose, self._has_docked = Pose(*self._places[charger]), True
        return call

    def undock(self, charger):
        call = self._call("undock")
        if call.failure == "" and not (self._has_docked or self.reverses_blindly):
            call.failure = "the goal was aborted"
        elif call.failure == "":
            x, y, _ = self.driver.pose
            self.driver.pose, self._has_docked = Pose(x, y - STAGING), False
        return call

    def _call(self, name):
        self.requests.append(name)
        return Call(self.failures.pop(0) if self.failures else "", self._cancel)

    def _cancel(self):
        self.cancelled += 1
