import math

import numpy as np
import pytest

from patrol_adapt.runtime.executor.drivers.cmd_vel import VelocityDriver
from patrol_adapt.runtime.executor.drivers.driver import Goal, Progress
from patrol_adapt.runtime.executor.drivers.obstacle_stop import Scan
from patrol_adapt.runtime.executor.settings import VelocitySettings
from patrol_adapt.runtime.geometry import compose, relative
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim.robot import STEP, SimulatedRobot

ANGLES = np.radians(np.arange(-180, 180))
POST = 0.1  # m; the radius of each obstacle
RADIUS = VelocitySettings().robot_radius


class Run:
    """A robot with a lidar, sent from (0, 0) to (4, 0) among round posts."""

    def __init__(self, *posts, yaw=0.0, delay=0, **settings):
        self.settings = VelocitySettings(scan_topic="scan", **settings)
        self.driver, self.robot = VelocityDriver(self.settings), SimulatedRobot(Pose(0, 0, yaw))
        self.posts, self.delay, self.scans = posts, delay, []
        self.driver.go_to(Goal((4, 0), 0, "map"))

    @property
    def mount(self):
        return Pose(self.settings.lidar_x, self.settings.lidar_y, self.settings.lidar_yaw)

    def scan(self, now):
        ranges = np.full(len(ANGLES), np.inf)
        for post in self.posts:
            x, y, _ = relative(compose(self.robot.pose, self.mount), Pose(*post))
            along, across = (f := (x + 1j * y) * np.exp(-1j * ANGLES)).real, f.imag
            hit = (along > 0) & (abs(across) < POST)
            ranges[hit] = np.minimum(ranges[hit], along[hit] - np.sqrt(POST**2 - across[hit] ** 2))
        return Scan(now, ANGLES[0], math.radians(1), 0.05, 12.0, ranges)

    def step(self, *, sees=True):
        now = STEP * (len(self.scans) + 1)
        self.scans.append(self.scan(now))
        if sees and len(self.scans) > self.delay:
            self.driver.obstacles.on_scan(self.scans[-1 - self.delay], self.mount)
        self.driver.tracker.on_odometry(now, self.robot.pose, "map")
        status = self.driver.update(now)
        self.robot.command(self.driver.command)
        self.robot.step()
        return status

    def outcome(self):
        ends = Progress.ARRIVED, Progress.BLOCKED
        return next(status for _ in range(300) if (status := self.step()).progress in ends)

    @property
    def gap(self):
        return min(math.dist(self.robot.pose[:2], post) for post in self.posts) - POST - RADIUS


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"yaw": 3.0, "delay": 4},
        {"max_speed": 2.0, "max_acceleration": 3.0, "delay": 2},
        {"lidar_x": 0.15, "lidar_y": -0.05, "lidar_yaw": math.pi},
    ],
)
@pytest.mark.parametrize("side", [0.0, 0.2])
def test_stops_short_of_an_obstacle_and_calls_the_way_blocked_at_once(options, side):
    run = Run((2.5, side), **options)
    assert run.outcome() == (Progress.BLOCKED, "the lidar sees an obstacle")
    assert 0.05 < run.gap < 0.22
    assert len(run.scans) * STEP < 11


@pytest.mark.parametrize("posts", [[(2, 0.35), (2, -0.35)], [(4.35, 0)], [(-0.35, 0)]])
def test_what_the_robot_would_not_touch_does_not_even_slow_it(posts):
    run, free = Run(*posts), Run()
    assert run.outcome().progress is free.outcome().progress is Progress.ARRIVED
    assert len(run.scans) == len(free.scans)


def test_a_robot_that_faces_an_obstacle_turns_away_and_leaves():
    assert Run((-0.42, 0), yaw=math.pi).outcome().progress is Progress.ARRIVED


def test_a_robot_does_not_drive_blind_and_blames_no_edge():
    run = Run()
    run.step(sees=False)
    assert run.step(sees=False) == (Progress.NOT_READY, "no scan on scan yet")
    for _ in range(10):
        run.step()
    assert run.driver.command.forward > 0
    statuses = [run.step(sees=False) for _ in range(100)]
    assert set(statuses[12:]) == {(Progress.NOT_READY, "the lidar's scan is stale")}
    assert run.driver.command.forward == 0
    assert run.outcome().progress is Progress.ARRIVED


@pytest.mark.parametrize("reading", [math.nan, math.inf, 0.0, -1.0, 0.12, 12.0])
def test_invalid_readings_and_the_robots_own_parts_are_no_obstacles(reading):
    run = Run()
    run.scan = lambda now: Scan(now, ANGLES[0], math.radians(1), 0.05, 12.0, [reading] * 360)
    assert run.outcome().progress is Progress.ARRIVED


def test_a_reading_too_near_to_measure_is_an_obstacle():
    run = Run()
    run.scan = lambda now: Scan(now, 0.0, 0.01, 0.3, 12.0, [-math.inf])
    assert run.outcome().progress is Progress.BLOCKED
