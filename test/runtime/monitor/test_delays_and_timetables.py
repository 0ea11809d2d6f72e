"""Foreseen delays are no event, and a timetable counts only while the reports bear it out."""

from dataclasses import replace

import pytest

from patrol_adapt.model.delays import Delay
from patrol_adapt.model.strategy import State, Timetable
from patrol_adapt.runtime.history.phases import Caveat
from patrol_adapt.runtime.records import MissedVisit
from support.scene import Scene, SceneMonitor, loop, square, walk


def spaced_square():
    timetables = {f"r{k}": Timetable(State("a", 0), 12 * k, lap=24, slack=1) for k in range(2)}
    fleet = {robot: replace(loop("abcd"), timetable=own) for robot, own in timetables.items()}
    return square(attack_time=13), fleet


def watched(scene):
    return SceneMonitor(scene.begin())


def test_a_foreseen_delay_is_no_event_until_it_comes_too_often():
    scene = Scene(replace(square(), delays=(Delay(0.05, 2),)), walk())
    monitor = watched(scene)
    scene.run(60)
    calm = monitor.tracker.estimate
    scene.slowdown = dict.fromkeys(scene.revision.site.edge_by_key, 2)
    scene.run(20)
    assert monitor.tracker.estimate is calm
    scene.run(120)
    assert Caveat.SLOW in monitor.tracker.estimate.caveats
    assert monitor.tracker.exposure() > calm.record.new_exposure + 10


def test_a_paused_robot_takes_the_credit_away_until_it_is_back_in_its_place():
    scene = Scene(*spaced_square())
    monitor = watched(scene)
    scene.run(90)
    assert monitor.tracker.exposure() == 0
    scene.executors["r1"].pause()
    scene.run(7)
    assert monitor.tracker.exposure() == 100
    scene.executors["r1"].resume()
    scene.run(3)
    assert monitor.tracker.exposure() == 100
    scene.run(90)
    assert monitor.tracker.exposure() == 0


def test_a_robot_that_falls_behind_is_noticed():
    scene = Scene(*spaced_square())
    monitor = watched(scene)
    scene.run(90)
    scene.slowdown = {("a", "b"): 2.5}
    exposures = []
    for _ in range(30):
        scene.run(1)
        exposures.append(monitor.tracker.exposure())
    assert max(exposures) == 100


@pytest.mark.parametrize("offset", [-3, 3])
def test_a_robot_whose_clock_is_off_gets_no_credit(offset):
    scene = Scene(*spaced_square())
    scene.tamper = lambda report: replace(
        report, stamp=report.stamp + offset * (report.robot == "r0")
    )
    monitor = watched(scene)
    scene.run(120)
    assert monitor.tracker.exposure() == 100
    assert f"clock is {offset:+.1f} s off" in monitor.alarm("robot r0").message


def test_a_failed_task_is_no_visit():
    scene = Scene(square(attack_time=16), loop("abcd"))
    monitor = watched(scene)
    scene.run(60)
    visits = monitor.visits.targets["b"]
    count, missed = visits.count, MissedVisit("b", "no image", 1, visits.last)
    assert monitor.tracker.exposure() == 0
    scene.tamper = lambda report: replace(report, missed_visits=(missed,))
    for _ in range(2):
        scene.executors["robot"].heartbeat()
    scene.run(0.5)
    assert monitor.tracker.estimate.record.peak_exposure == 100
    assert (monitor.visits.targets["b"].count, monitor.visits.targets["b"].missed) == (count - 1, 1)
    assert monitor.alarm("tasks").message == "robot did not check b: no image; send someone"
    scene.run(40)
    assert monitor.tracker.exposure() == 0
