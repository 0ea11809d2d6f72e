"""The plain executor on a fake clock."""

import math
import random

import numpy as np

from patrol_adapt.runtime.executor.calls import no_tasks
from patrol_adapt.runtime.executor.drivers.cmd_vel import VelocityDriver
from patrol_adapt.runtime.executor.drivers.nav2 import Nav2Driver
from patrol_adapt.runtime.executor.executor import Executor
from patrol_adapt.runtime.executor.settings import ExecutorSettings, Nav2Settings, VelocitySettings
from patrol_adapt.runtime.geometry import bearing
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim.robot import STEP
from support import yard
from support.fake_driver import FakeDriver
from support.nav2_model import SPEED, Nav2Model


class Bench:
    period = 1.0

    def __init__(self, driver=None, seed=1, start_task=no_tasks, dock=None, **settings):
        self.driver = driver or FakeDriver()
        self.reports = []
        self.now = 0.0
        self.executor = Executor(
            self.driver,
            self.reports.append,
            ExecutorSettings(**settings),
            random.Random(seed),
            start_task=start_task,
            dock=dock,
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

    def wait(self, seconds):
        return self.run(round(seconds / self.period))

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

    def __init__(self, robot, start_task=no_tasks, **settings):
        super().__init__(VelocityDriver(VelocitySettings(**settings)), start_task=start_task)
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


class Nav2Bench(Bench):
    """With the Nav2 driver and a model of Nav2, which gets the mask if it has the `keepout`."""

    period = 0.2

    def __init__(self, floor=yard.YARD, start=(0.0, 0.0), humble=False, keepout=False, **settings):
        self.nav2 = Nav2Model(floor, Pose(*start), humble)
        super().__init__(Nav2Driver(self.nav2, Nav2Settings()), **settings)
        self.track = []
        self._keepout = keepout

    def step(self):
        super().step()
        if self._keepout:
            self.nav2.mask = self.executor.keepout_mask()
        self.nav2.step(self.period)
        self.track.append(self.nav2.pose[:2])

    def drive_by_hand(self, *points):
        """At Nav2's own speed. The robot is left held."""
        self.nav2.held = True
        for point in points:
            here = self.nav2.pose[:2]
            steps = math.ceil(math.dist(here, point) / (SPEED * self.period))
            for place in np.linspace(here, point, steps + 1)[1:].tolist():
                self.nav2.pose = Pose(*place, bearing(here, point))
                self.step()
