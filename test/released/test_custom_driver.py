"""A user's own driver under the real executor, written as the release's manual describes."""

import math
import random

from released.pins import FIXTURES

from patrol_adapt import api
from patrol_adapt.runtime.executor import Executor
from patrol_adapt.runtime.executor.drivers.driver import Driver, DriveStatus, Goal, Progress
from patrol_adapt.runtime.executor.settings import ExecutorSettings
from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.records import Event, Mode, PlanRecord, Pose, SiteRevision
from patrol_adapt.sim.pace import limits_for

STEP = 0.1  # s
SITE = api.load_site(FIXTURES / "site.yaml", allow_dead_ends=True)
STRATEGY = api.load_patrol(FIXTURES / "strategy.json", SITE)


class Trolley:
    """Slides straight to each goal. It has the release's five members and inherits nothing."""

    needs_pose = True

    def __init__(self):
        self.pose = Pose(0.0, 0.0)
        self._speed = 2 * limits_for(SITE).max_speed
        self._goal = None

    def go_to(self, goal: Goal):
        self._goal = goal

    def stop(self):
        self._goal = None

    def update(self, now):
        if not self._goal:
            return DriveStatus(Progress.DRIVING)
        (x, y), heading, _frame = self._goal
        share = self._speed * STEP / max(math.dist(self.pose[:2], (x, y)), 1e-9)
        if share >= 1:
            self.pose, self._goal = Pose(x, y, heading), None
            return DriveStatus(Progress.ARRIVED)
        old_x, old_y, _ = self.pose
        self.pose = Pose(old_x + share * (x - old_x), old_y + share * (y - old_y), heading)
        return DriveStatus(Progress.DRIVING, "on the way")


class Patrol:
    def __init__(self, driver: Driver):
        self.reports, self._steps = [], 0
        settings = ExecutorSettings(robot="trolley")
        self.executor = Executor(driver, self.reports.append, settings, random.Random(0))
        self.executor.receive_site(SiteRevision(site=SITE, patrol_id="p", revision=1))
        plan = PlanRecord(fleet={"trolley": STRATEGY}, patrol_id="p", plan_id=1, site_revision=1)
        self.executor.receive_plan(plan)

    def run(self, seconds):
        """The arrivals in that time."""
        self.reports.clear()
        for _ in range(round(seconds / STEP)):
            self._steps += 1
            self.executor.step(self._steps * STEP)
        return [report for report in self.reports if report.event is Event.ARRIVAL]


def test_it_patrols_by_the_plan():
    patrol = Patrol(Trolley())
    arrivals = patrol.run(200)
    assert {each.destination.waypoint for each in arrivals} == {"gate", "vault", "loading bay"}
    for each in arrivals:
        assert STRATEGY.rows[each.origin][each.destination] > 0
        assert each.pose[:2] == SITE.waypoint(each.destination.waypoint).position
        assert (each.robot, each.plan_id, each.mode) == ("trolley", 1, Mode.PATROLLING)
    assert {type(health) for health in patrol.executor.health()} == {Health}


def test_it_pauses_resumes_and_obeys_a_closure():
    driver = Trolley()
    patrol = Patrol(driver)
    patrol.run(1)
    patrol.executor.pause()
    pose = driver.pose
    assert (patrol.run(20), driver.pose, patrol.executor.mode) == ([], pose, Mode.PAUSED)
    patrol.executor.resume()
    closure = api.EdgeChange(api.EdgeAction.CLOSE, "vault", "loading bay", one_way=True)
    patrol.executor.receive_edge_changes([closure])
    edges = {(each.origin.waypoint, each.destination.waypoint) for each in patrol.run(200)}
    assert ("vault", "gate") in edges
    assert ("vault", "loading bay") not in edges
