"""The plain executor on a fake clock."""

import random

from patrol_adapt.runtime.executor.drivers.cmd_vel import VelocityDriver
from patrol_adapt.runtime.executor.executor import Executor
from patrol_adapt.runtime.executor.settings import ExecutorSettings, VelocitySettings
from patrol_adapt.sim.robot import STEP
from support import yard
from support.fake_driver import FakeDriver


class Bench:
    period = 1.0

    def __init__(self, driver=None, seed=1, **settings):
        self.driver = driver or FakeDriver()
        self.reports = []
        self.now = 0.0
        self.executor = Executor(
            self.driver, self.reports.append, ExecutorSettings(**settings), random.Random(seed)
        )

    def brief(self, site=yard.YARD, strategy=None):
        self.executor.receive_site(yard.revision(site))
        self.executor.receive_plan(yard.plan(strategy))
        return self

    def step(self):
        self.executor.step(self.now)
        self.now += self.period

    def run(self, steps):
        """The reports of these steps."""
        start = len(self.reports)
        for _ in range(steps):
            self.step()
        return self.reports[start:]

    def until(self, event, count=1):
        """The reports up to the end of the step that brings the last of these events."""
        reports = []
        for _ in range(5000 * count):
            latest = self.run(1)
            reports += latest
            count -= len(yard.only(event, latest))
            if count <= 0:
                return reports
        raise AssertionError(f"no {event.name} came")


class SimulatedBench(Bench):
    """With the velocity driver and a simulated robot."""

    period = STEP

    def __init__(self, robot, **settings):
        super().__init__(VelocityDriver(VelocitySettings(**settings)))
        self.robot = robot
        self.track = []
        self.commands = []

    def sense(self):
        self.driver.tracker.on_odometry(self.now, self.robot.pose, "map")

    def step(self):
        self.sense()
        super().step()
        self.robot.command(self.driver.command)
        self.robot.step()
        self.track.append(self.robot.pose[:2])
        self.commands.append(self.driver.command)
