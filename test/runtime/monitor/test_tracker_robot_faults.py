"""The estimates when a robot is blocked, slow, missing or not where it says."""

from dataclasses import replace

import pytest

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.runtime.history.phases import Caveat
from patrol_adapt.runtime.records import (
    Event,
    Pose,
)
from support.scene import loop, square, walk
from support.watched_square import SITE, TOUR, watched

NO_TARGET_AT_A = replace(SITE.waypoints[0], cost=0.0, attack_time=None), *SITE.waypoints[1:]


def test_a_blocked_move_counts_from_its_start_and_the_edge_as_closed():
    scene, monitor = watched(patrol=walk())
    scene.drivers["robot"].blocked.add(SITE.waypoint("c").position)
    scene.run_until(Event.ABANDONED)
    assert monitor.latest.peak_exposure == 100
    assert monitor.estimates[-1].since <= scene.reports(Event.DEPARTURE)[-1].stamp
    scene.drivers["robot"].blocked.clear()
    scene.run(10)
    assert Caveat.AVOIDING in monitor.estimates[-1].caveats
    assert monitor.latest.new_exposure > evaluate(SITE, walk()).exposure


def test_a_slow_robot_is_assessed_at_its_own_pace_until_it_recovers():
    scene, monitor = watched()
    scene.slowdown["a", "b"] = 1.25
    scene.run(60)
    assert (monitor.latest.peak_exposure, monitor.latest.is_upper_bound) == (100, True)
    assert Caveat.SLOW in monitor.estimates[-1].caveats
    scene.slowdown.clear()
    scene.run(40)
    assert monitor.latest.new_exposure == 0


def test_a_robot_whose_move_never_ends_is_left_out():
    scene, monitor = watched()
    scene.drivers["robot"].due += 1000
    scene.run(6)
    assert (monitor.latest.missing_robots, monitor.latest.hole) == ((), 100)
    scene.run(20)
    assert (monitor.latest.missing_robots, monitor.latest.peak_exposure) == (("robot",), 100)


@pytest.mark.parametrize("mishap", ["pause", "hold-up"])
def test_the_figure_rises_with_the_time_lost_as_for_a_shorter_attack(mishap):
    scene, monitor = watched(square(attack_time=40), walk())
    if mishap == "pause":
        scene.executors["robot"].pause()
    else:
        scene.drivers["robot"].due += 1000
    scene.run(2)
    for attack_time in 36, 28, 20, 12:
        scene.run(4)
        shorter = evaluate(square(attack_time), walk()).exposure
        assert monitor.latest.peak_exposure == pytest.approx(shorter)
        scene.run(4)


def test_a_pause_within_the_spare_time_changes_nothing():
    scene, monitor = watched(square(attack_time=20))
    scene.executors["robot"].pause()
    scene.run(2).executors["robot"].resume()
    scene.run(60)
    assert {estimate.record.peak_exposure for estimate in monitor.estimates} == {0}


def test_the_peak_of_a_pause_lasts_until_the_attacks_under_way_are_over():
    scene, monitor = watched(square(attack_time=20))
    scene.executors["robot"].pause()
    scene.run(8).executors["robot"].resume()
    scene.run(15)
    assert monitor.latest.peak_exposure == 100
    scene.run(15)
    assert (monitor.latest.peak_exposure, monitor.latest.hole) == (0, 0)
    count = len(monitor.estimates)
    scene.run(100)
    assert len(monitor.estimates) == count


@pytest.mark.parametrize("pose", [None, Pose(0.0, 0.0)], ids=["no pose", "never moved"])
def test_arrivals_that_the_pose_denies_are_no_visits(pose):
    scene, monitor = watched(patrol=loop("bcd"), site=replace(SITE, waypoints=NO_TARGET_AT_A))
    assert monitor.latest.peak_exposure == 0
    visits = sum(each.count for each in monitor.visits.targets.values())
    scene.tamper = lambda report: replace(report, pose=pose)
    scene.run(60)
    assert (monitor.latest.peak_exposure, monitor.latest.missing_robots) == (100, ("robot",))
    assert sum(each.count for each in monitor.visits.targets.values()) == visits
    assert "it reported a visit" in monitor.alarm("robot robot").message
    scene.tamper = lambda report: report
    scene.run(40)
    assert (monitor.latest.peak_exposure, monitor.latest.missing_robots) == (0, ())


@pytest.mark.parametrize(("stated", "missing"), [(0.5, ("robot",)), (0.8, ())])
def test_a_visit_is_judged_by_the_distance_that_the_robot_states(stated, missing):
    scene, monitor = watched()
    scene.tamper = lambda r: replace(
        r, visit_distance=stated, pose=r.pose._replace(x=r.pose.x + 0.65)
    )
    scene.run(10)
    assert monitor.latest.missing_robots == missing


@pytest.mark.parametrize("lead", [60, 1e9, -500])
def test_a_robot_on_another_clock_takes_no_other_out_of_the_figures(lead):
    scene, monitor = watched(patrol={"one": TOUR, "two": walk()})
    scene.tamper = lambda r: replace(r, stamp=r.stamp + lead * (r.robot == "two"))
    scene.run(40)
    assert monitor.latest.missing_robots == ("two",)
    assert "check use_sim_time" in monitor.alarm("robot two").message
    scene.tamper = lambda report: report
    scene.run(40)
    assert monitor.latest.missing_robots == ()
    assert {estimate.record.peak_exposure for estimate in monitor.estimates} == {0}


@pytest.mark.parametrize("fault", ["paused", "silent"])
def test_a_fleet_is_assessed_without_a_robot_only_once_it_has_been_missing_for_long(fault):
    fleet = {"one": walk(), "two": walk()}
    scene, monitor = watched(patrol=fleet, plan_patience=1000)
    both, alone = evaluate(SITE, fleet).exposure, evaluate(SITE, walk()).exposure
    assert monitor.latest.new_exposure == pytest.approx(both)
    if fault == "paused":
        scene.executors["two"].pause()
    else:
        scene.is_lost = lambda record: getattr(record, "robot", "") == "two"
    scene.run(10)
    assert monitor.latest.missing_robots == ()
    assert both < monitor.latest.peak_exposure < alone
    scene.run(40)
    assert monitor.latest.missing_robots == ("two",)
    assert monitor.latest.peak_exposure == pytest.approx(alone)
    assert f"without two: {fault}" in monitor.latest.basis
    scene.executors["two"].resume()
    scene.is_lost = lambda record: False
    scene.run(6)
    assert monitor.latest.missing_robots == ()
    assert monitor.latest.new_exposure == pytest.approx(both)
