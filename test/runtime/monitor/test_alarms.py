from dataclasses import replace

import pytest

from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.records import ClosedEntry, Event
from support.scene import Scene, SceneMonitor, loop, square, walk
from support.yard import closed


def watched(**settings):
    scene = Scene(square(attack_time=16), loop("abcd"))
    monitor = SceneMonitor(scene, **settings)
    return scene.begin().run(40), monitor


def test_a_healthy_patrol_raises_no_flag():
    scene, monitor = watched()
    monitor.on_planner_heartbeat(scene.wall)
    levels = {health.name: health.level for health in monitor.health()}
    names = "risk", "planner", "targets", "closures", "closed corridors", "robot robot"
    assert levels == dict.fromkeys(names, Level.OK)


def test_before_the_patrol_begins_it_says_what_it_waits_for():
    monitor = SceneMonitor(Scene(square(), loop("abcd")))
    assert monitor.alarm("risk").level is Level.WARN
    assert monitor.alarm("planner").message == "no plan yet"


def test_a_planner_that_is_slow_to_start_is_no_error_but_one_that_never_does_is():
    scene = Scene(square(), loop("abcd"))
    monitor = SceneMonitor(scene)
    monitor.advance(scene.now, scene.wall + 12)
    assert monitor.alarm("planner").message == "no plan yet"
    monitor.advance(scene.now, scene.wall + 31)
    assert monitor.alarm("planner").level is Level.ERROR
    assert "there is no plan" in monitor.alarm("planner").message


def test_a_silent_planner_is_flagged_until_it_is_heard():
    scene, monitor = watched(planner_timeout=10)
    assert monitor.alarm("planner").level is Level.ERROR
    monitor.on_planner_heartbeat(scene.wall)
    scene.run(10)
    assert monitor.alarm("planner").level is Level.OK


def test_a_silent_robot_is_flagged_on_the_wall_clock_while_simulated_time_stands():
    scene, monitor = watched()
    monitor.advance(scene.now, scene.wall + 19)
    assert monitor.alarm("robot robot").level is Level.OK
    monitor.advance(scene.now, scene.wall + 21)
    assert monitor.alarm("robot robot").level is Level.ERROR
    assert monitor.alarm("robot robot").message.startswith("silent")


def raised(monitor):
    monitor.on_planner_heartbeat(monitor.scene.wall)
    return {each.name: each.message for each in monitor.health() if each.level is not Level.OK}


def test_a_short_pause_raises_no_alarm_and_a_long_one_raises_one():
    scene, monitor = watched()
    scene.executors["robot"].pause()
    scene.run(10)
    assert (raised(monitor), monitor.alarm("risk").values["exposure now"]) == ({}, 100)
    scene.run(90)
    message = "paused for 100 s between b and c; resume it when it is safe"
    assert raised(monitor) == {"robot robot": message}


def test_a_random_patrol_s_long_gaps_raise_no_alarm():
    scene = Scene(square(attack_time=16), walk())
    monitor = SceneMonitor(scene)
    scene.begin().run(5)
    for _ in range(1000):
        scene.run(2)
        assert not raised(monitor)
    assert sum(visits.long_gaps for visits in monitor.visits.targets.values()) > 50


def test_a_skipped_target_is_overdue_until_it_is_visited():
    scene, monitor = watched()
    scene.misbehave(loop("abc"))
    scene.run(30)
    assert monitor.alarm("targets").message.startswith("overdue: d; ")
    scene.misbehave(loop("abcd"))
    scene.run(40)
    assert monitor.alarm("targets").level is Level.OK


def test_the_overdue_factor_allows_longer_gaps():
    scene, monitor = watched(overdue_factor=5)
    scene.misbehave(loop("abc"))
    scene.run(30)
    assert monitor.overdue() == {}


def test_a_robot_on_another_clock_is_flagged():
    scene, monitor = watched()
    report = scene.reports(Event.ARRIVAL)[-1]
    monitor.hear(replace(report, robot="other", stamp=report.stamp - 500))
    scene.run(1)
    assert "check use_sim_time" in monitor.alarm("robot other").message


def test_a_robot_that_is_cut_off_is_named_until_it_confirms_a_closure():
    scene, monitor = watched()
    executor = scene.executors.pop("robot")
    scene.change(closed("ac", site=scene.revision.site))
    scene.run(1)
    alarm = monitor.alarm("closures")
    assert (alarm.level, alarm.message) == (Level.WARN, "robot has not confirmed a -> c, c -> a")
    executor.receive_site(scene.revision)
    assert monitor.alarm("closures").level is Level.OK


def test_an_entry_into_a_closed_corridor_is_an_error_for_a_while_and_stays_counted():
    scene, monitor = watched()
    entry = ClosedEntry(("a", "c"), 2, scene.now)
    scene.tamper = lambda report: replace(report, closed_entries=(entry,))
    scene.run(2)
    alarm = monitor.alarm("closed corridors")
    assert alarm.level is Level.ERROR
    assert alarm.message.startswith("robot entered the closed corridor a - c; ")
    monitor.advance(scene.now + 601, scene.wall)
    alarm = monitor.alarm("closed corridors")
    assert (alarm.level, alarm.values) == (Level.OK, {"robot: entries": 2})


@pytest.mark.parametrize("is_site_last", [False, True])
def test_without_a_clock_a_silent_robot_loses_time_by_the_wall_clock(is_site_last):
    scene = Scene(square(attack_time=16), loop("abcd")).begin().run(1)
    monitor = Monitor(MonitorSettings(), 0.0)
    site, *others = scene.records
    for _, record in [*others, site] if is_site_last else scene.records:
        monitor.receive(record, 0.0, 0.0)
    for wall in range(10):
        monitor.step(0.0, wall)
    assert monitor.tracker.exposure() == 100
