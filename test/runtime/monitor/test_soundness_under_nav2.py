"""As test_soundness.py, with the mishaps of a robot under Nav2, and judged by its true pose."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest

from patrol_adapt.runtime.executor.drivers.nav2 import Nav2Driver
from patrol_adapt.runtime.executor.settings import Nav2Settings
from patrol_adapt.runtime.records import DEFAULT_VISIT_DISTANCE, Event, Pose
from support.nav2_model import Nav2Model
from support.scene import STEP, Scene, SceneMonitor, loop
from support.yard import PLACES, YARD, closed

ATTACK_TIME = 50  # s; the site allows 48 for a lap, and the robot needs about 32
SITE = replace(YARD, waypoints=tuple(replace(w, attack_time=ATTACK_TIME) for w in YARD.waypoints))
MIDDLES = {"ab": (2.0, 0.0), "bc": (4.0, 2.0), "cd": (2.0, 4.0), "da": (0.0, 2.0)}


class Nav2Scene(Scene):
    def __init__(self, seed):
        super().__init__(SITE, loop("abcd"), seed)
        self.nav2 = Nav2Model(SITE, Pose(0.0, 0.0), humble=seed % 2)
        self.visits = {name: [] for name in PLACES}  # when the robot truly was there
        self.listeners.append(self)

    def driver_at(self, position):
        return Nav2Driver(self.nav2, Nav2Settings())

    def hear(self, record):
        pass

    def step(self, clock, wall):
        for _ in range(2):
            self.nav2.step(STEP / 2)
        for name, place in PLACES.items():
            if math.dist(self.nav2.pose[:2], place) <= DEFAULT_VISIT_DISTANCE:
                self.visits[name].append(clock)

    def _on_report(self, report):
        self.send(self.tamper(report))


def a_while(scene, rng):
    scene.run(rng.choice([2, 25, 60]))


def nav2_fault(name):
    def mishap(scene, rng):
        setattr(scene.nav2, name, True)
        a_while(scene, rng)
        setattr(scene.nav2, name, False)

    return mishap


def obstacle(scene, rng):
    scene.nav2.obstacles = {rng.choice([*MIDDLES.values(), *PLACES.values()])}
    a_while(scene, rng)
    scene.nav2.obstacles = set()
    scene.nav2.clear_costmap()
    scene.restart_planner(closed(*MIDDLES, site=SITE), loop("abcd"))  # takes the blocked edge over
    scene.change(SITE)
    scene.offer(loop("abcd"))


def closure(scene, rng):
    scene.change(closed(rng.choice([*MIDDLES]), site=SITE))
    a_while(scene, rng)
    scene.change(SITE)
    scene.offer(loop("abcd"))


def carry_off(scene, rng):
    scene.nav2.pose = Pose(*rng.choice([*MIDDLES.values()]))


def executor_that_trusts_every_success(scene, rng):
    """The robot stands, and the reports go on as planned, with its true pose."""
    nav2, pose = scene.nav2, scene.nav2.pose
    before = {name: list(times) for name, times in scene.visits.items()}
    scene.tamper = lambda report: replace(report, pose=pose)
    a_while(scene, rng)
    scene.tamper, scene.visits, nav2.pose = lambda report: report, before, pose


def clock_ahead(scene, rng):
    scene.tamper = lambda report: replace(report, stamp=report.stamp + 3600)
    nav2_fault("held")(scene, rng)
    scene.tamper = lambda report: report


MISHAPS = [*map(nav2_fault, ["held", "lies", "controller_down"]), obstacle, closure, carry_off]
MISHAPS += [executor_that_trusts_every_success, clock_ahead]


@pytest.mark.parametrize("seed", range(4))
def test_every_successful_attack_was_covered_by_an_estimate_above_0(seed):
    rng, scene = random.Random(seed), Nav2Scene(seed)
    monitor = SceneMonitor(scene)
    scene.begin().run(60)
    for mishap in rng.sample(MISHAPS, len(MISHAPS)):
        mishap(scene, rng)
        scene.run(rng.choice([3, 70, 70]))
    scene.run(100)

    gaps = [gap for times in scene.visits.values() for gap in pairwise(times)]
    long_gaps = [(left, back) for left, back in gaps if back - left > ATTACK_TIME]
    assert long_gaps
    assert monitor.latest.peak_exposure == 0
    assert len(scene.reports(Event.ARRIVAL)) > 40
    for left, back in long_gaps:
        for end in left + ATTACK_TIME + STEP / 2, back - STEP / 2:
            covering = [estimate for estimate in monitor.estimates if estimate.since <= end][-1]
            assert covering.record.peak_exposure > 0, (end, covering)
