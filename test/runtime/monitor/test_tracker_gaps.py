"""The estimates when messages are lost, a node restarts or the clock jumps."""

import pytest

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.evaluation.switch import assess_switch
from patrol_adapt.runtime.history.phases import Caveat
from patrol_adapt.runtime.records import (
    Event,
    PlanRecord,
    RobotReport,
    SiteRevision,
)
from support.scene import SceneMonitor, square, walk
from support.watched_square import CLOSED, REVERSE, SITE, TOUR, dearer, watched


def test_a_plan_that_the_robot_never_got_is_not_counted_on():
    scene, monitor = watched(patrol=walk())
    executors, scene.executors = scene.executors, {}
    scene.change(dearer(200))
    scene.offer(TOUR)
    scene.executors = executors
    scene.run(3)
    assert monitor.latest.new_exposure == pytest.approx(evaluate(dearer(200), walk()).exposure)
    assert "robot has not taken in plan 2" in monitor.latest.basis


def test_reports_that_overtake_their_site_and_plan_give_the_same_figure():
    scene, monitor = watched()
    scene.is_lost = lambda record: isinstance(record, SiteRevision | PlanRecord)
    scene.change(CLOSED)
    scene.offer(REVERSE)
    scene.run(0.5)
    for record in (scene.plan, scene.revision, scene.plan, scene.reports(Event.ARRIVAL)[0]):
        monitor.hear(record)
    scene.run(0.5)
    assert len(monitor.estimates) == 2
    assert monitor.latest.hole == assess_switch(SITE, TOUR, CLOSED, REVERSE).hole
    assert not monitor.latest.is_upper_bound


def test_a_plan_that_never_reaches_the_monitor_gives_the_highest_cost():
    scene, monitor = watched()
    scene.is_lost = lambda record: isinstance(record, PlanRecord)
    scene.offer(REVERSE)
    scene.run(3)
    assert (monitor.latest.hole, monitor.latest.is_upper_bound) == (100, True)


def test_lost_reports_change_nothing_if_the_next_shows_that_the_robot_drove_on():
    scene, monitor = watched()
    scene.is_lost = lambda record: isinstance(record, RobotReport)
    scene.run(1.5).is_lost = lambda record: False
    scene.run_until(Event.DEPARTURE)
    assert len(monitor.estimates) == 1
    scene.is_lost = lambda record: getattr(record, "event", None) in (
        Event.ARRIVAL,
        Event.DEPARTURE,
    )
    scene.run(5).is_lost = lambda record: False
    scene.run(1)
    assert monitor.latest.peak_exposure == 0


def test_the_figure_rises_in_a_silence_and_is_corrected_by_what_the_robot_then_reports():
    scene, monitor = watched(square(attack_time=20))
    for pause, figure in (0, 0), (6, 100):
        scene.is_lost = lambda record: isinstance(record, RobotReport)
        scene.drivers["robot"].due += pause
        scene.run(12)
        assert monitor.latest.peak_exposure == 100
        scene.is_lost = lambda record: False
        scene.run(2)
        assert monitor.latest.peak_exposure == figure
        scene.run(40).run_until(Event.DEPARTURE)


def test_a_monitor_started_in_a_steady_patrol_gives_its_exposure():
    scene, _ = watched()
    scene.offer(walk())
    late = SceneMonitor(scene.run(100))
    scene.run(2)
    assert late.latest.peak_exposure == pytest.approx(evaluate(SITE, walk()).exposure)
    assert not late.latest.is_upper_bound


@pytest.mark.parametrize("kappa", [1.0, 0.3])
def test_a_monitor_started_in_a_switch_never_understates_it(kappa):
    scene, first = watched()
    scene.offer(REVERSE, kappa)
    late = SceneMonitor(scene.run(1))
    scene.run(3)
    assert late.latest.hole >= first.latest.hole > 0
    assert late.latest.is_upper_bound
    scene.run(200)
    assert (late.latest.peak_exposure, late.latest.is_upper_bound) == (0, False)


def test_a_restarted_executor_leaves_a_gap():
    scene, monitor = watched()
    scene.start_robot()
    scene.run(3)
    assert (monitor.latest.peak_exposure, monitor.latest.new_exposure) == (100, 0)
    assert monitor.tracker.exposure() == 100
    scene.run(40)
    assert monitor.tracker.exposure() == 0


def test_a_planner_that_begins_anew_switches_from_the_strategy_in_use():
    scene, monitor = watched()
    scene.restart_planner(SITE, REVERSE, kappa=0.2)
    scene.run(1)
    assert monitor.latest.hole == assess_switch(SITE, TOUR, SITE, REVERSE, kappa=1).hole
    assert (monitor.latest.patrol_id, monitor.latest.plan_id) == ("night+", 1)
    assert (monitor.latest.kappa, monitor.latest.is_upper_bound) == (1, False)


def test_a_planner_that_begins_anew_on_another_layout_gives_a_bound():
    scene, monitor = watched()
    scene.restart_planner(square(attack_time=20), TOUR)
    scene.run(3)
    assert (monitor.latest.hole, monitor.latest.is_upper_bound) == (100, True)


def test_a_monitor_that_hears_no_robot_says_that_all_is_exposed():
    scene, _ = watched()
    scene.executors.clear()
    late = SceneMonitor(scene)
    scene.run(3)
    assert (late.latest.peak_exposure, late.latest.missing_robots) == (100, ("robot",))


def test_after_the_clock_jumps_back_the_past_is_unknown_for_one_attack_time():
    scene, monitor = watched()
    scene.now = 0.0
    scene.run(3)
    assert (monitor.latest.hole, monitor.latest.is_upper_bound) == (100, True)
    scene.run(60).run_until(Event.DEPARTURE)
    assert (monitor.latest.peak_exposure, monitor.latest.is_upper_bound) == (0, False)
    scene.change(CLOSED)
    scene.offer(REVERSE)
    scene.run(1)
    assert monitor.latest.hole == assess_switch(SITE, TOUR, CLOSED, REVERSE).hole


def test_a_revision_that_never_came_is_owned_up_to():
    scene, monitor = watched()
    scene.is_lost = lambda record: getattr(record, "revision", 0) == 2
    scene.change(dearer(900))
    scene.change(SITE)
    scene.offer(REVERSE)
    scene.run(1)
    assert Caveat.MISSED in monitor.estimates[-1].caveats
