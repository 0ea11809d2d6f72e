from dataclasses import replace

from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.records import Event
from support.scene import Scene, SceneMonitor, loop, square


def watched(**settings):
    scene = Scene(square(attack_time=16), loop("abcd"))
    monitor = SceneMonitor(scene, **settings)
    return scene.begin().run(40), monitor


def test_a_healthy_patrol_raises_no_flag():
    scene, monitor = watched()
    monitor.on_planner_heartbeat(scene.wall)
    levels = {health.name: health.level for health in monitor.health()}
    assert levels == dict.fromkeys(["risk", "planner", "targets", "robot robot"], Level.OK)


def test_before_the_patrol_begins_it_says_what_it_waits_for():
    monitor = SceneMonitor(Scene(square(), loop("abcd")))
    assert monitor.alarm("risk").level is Level.WARN
    assert monitor.alarm("planner").message == "no plan yet"


def test_a_silent_planner_is_flagged_until_it_is_heard():
    scene, monitor = watched(planner_timeout=10)
    assert monitor.alarm("planner").level is Level.ERROR
    monitor.on_planner_heartbeat(scene.wall)
    scene.run(10)
    assert monitor.alarm("planner").level is Level.OK


def test_a_silent_robot_is_flagged_on_the_wall_clock_while_simulated_time_stands():
    scene, monitor = watched()
    monitor.advance(scene.now, scene.wall + 4)
    assert monitor.alarm("robot robot").level is Level.OK
    monitor.advance(scene.now, scene.wall + 6)
    assert monitor.alarm("robot robot").level is Level.ERROR
    assert monitor.alarm("robot robot").message.startswith("silent")


def test_a_paused_robot_is_flagged_with_the_risk():
    scene, monitor = watched()
    scene.executors["robot"].pause()
    scene.run(1)
    assert monitor.alarm("robot robot").message == "left out of the figures: paused"
    assert monitor.alarm("risk").level is Level.WARN
    assert monitor.alarm("risk").values["exposure now"] == 100


def test_a_skipped_target_is_overdue_until_it_is_visited():
    scene, monitor = watched()
    scene.misbehave(loop("abc"))
    scene.run(30)
    assert monitor.alarm("targets").message == "overdue: d"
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
