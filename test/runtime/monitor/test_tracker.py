"""The estimates for real executors on a fake clock."""

from dataclasses import replace

import pytest

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.evaluation.switch import assess_switch
from patrol_adapt.model.changes import (
    CostChange,
    EdgeAction,
    EdgeChange,
    apply_cost_changes,
    apply_edge_changes,
)
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.runtime.monitor.phases import Caveat
from patrol_adapt.runtime.monitor.slow_edges import DRIVES_TO_CLEAR
from patrol_adapt.runtime.records import (
    Event,
    PlanRecord,
    Pose,
    RobotFacts,
    RobotReport,
    SiteRevision,
)
from support.scene import Scene, SceneMonitor, case, loop, square, walk

SITE = square(attack_time=16)
TOUR, REVERSE = loop("abcd"), loop("adcb")
CLOSED = apply_edge_changes(SITE, [EdgeChange(EdgeAction.CLOSE, "a", "b", one_way=True)])
NO_TARGET_AT_A = replace(SITE.waypoints[0], cost=0.0, attack_time=None), *SITE.waypoints[1:]


def dearer(cost, site=SITE):
    return apply_cost_changes(site, [CostChange("a", cost)])


def watched(site=SITE, patrol=TOUR, **settings):
    """A steady patrol, just after a decision."""
    scene = Scene(site, patrol)
    monitor = SceneMonitor(scene, **settings)
    scene.begin().run(2 * site.longest_attack_time).run_until(Event.DEPARTURE)
    return scene, monitor


def test_a_steady_patrol_gets_one_estimate_with_its_own_exposure():
    scene, monitor = watched(patrol=walk())
    scene.run(200)
    (estimate,) = monitor.estimates
    assert estimate.record.peak_exposure == pytest.approx(evaluate(SITE, walk()).exposure)
    assert (estimate.record.hole, estimate.record.is_upper_bound) == (0, False)


@pytest.mark.parametrize(("kappa", "hole"), [(1.0, 10.175999), (0.1, 31.633683)])
def test_a_prompt_plan_gets_the_exact_two_strategy_figure(kappa, hole):
    scene, monitor = watched(*case("downtown"))
    site, strategy = case("downtown_closed")
    scene.change(site)
    scene.run(0.5).offer(strategy, kappa)
    scene.run(300)
    _, record, afterwards = (estimate.record for estimate in monitor.estimates)
    assert (afterwards.hole, afterwards.peak_exposure) == pytest.approx((0, record.new_exposure))
    assert record.hole == pytest.approx(hole, abs=1e-5)
    assert (record.is_upper_bound, record.kappa) == (False, kappa)
    assert (record.site_revision, record.plan_id) == (2, 2)
    assert record.worst_attack.steal == pytest.approx(record.peak_exposure)


def test_a_change_with_no_plan_is_measured_from_the_old_exposure():
    scene, monitor = watched(patrol=walk())
    scene.change(dearer(300))
    scene.run(2)
    old, new = (evaluate(site, walk()).exposure for site in (SITE, dearer(300)))
    assert monitor.latest.hole == pytest.approx(new - old)
    assert monitor.latest.is_upper_bound
    assert (monitor.latest.site_revision, monitor.latest.plan_id) == (2, 1)
    assert "no plan yet for revision 2" in monitor.latest.basis


def test_decisions_before_a_late_plan_raise_the_figure():
    site = square(attack_time=40)
    closed = replace(site, edges=CLOSED.edges)
    prompt = assess_switch(site, TOUR, closed, REVERSE)
    scene, monitor = watched(site)
    scene.change(closed)
    scene.run(30).offer(REVERSE)
    scene.run(1)
    assert monitor.latest.peak_exposure > prompt.peak_exposure + 10
    assert (monitor.latest.is_upper_bound, monitor.latest.plan_id) == (True, 2)


def test_a_plan_replaced_before_any_decision_leaves_one_exact_switch():
    scene, monitor = watched()
    scene.offer(walk())
    scene.run(1).offer(REVERSE)
    scene.run(1)
    expected = assess_switch(SITE, TOUR, SITE, REVERSE)
    assert monitor.latest.hole == pytest.approx(expected.hole)
    assert (monitor.latest.is_upper_bound, monitor.latest.plan_id) == (False, 3)


def test_a_second_change_within_the_attack_time_covers_both():
    site = square(attack_time=24)
    assert assess_switch(site, TOUR, site, REVERSE).peak_exposure == 0
    scene, monitor = watched(site)
    scene.offer(REVERSE)
    scene.run(12).offer(TOUR)
    scene.run(1)
    assert monitor.latest.is_upper_bound
    assert "real sequence of 2 steps" in monitor.latest.basis
    scene.run(60).run_until(Event.DEPARTURE).offer(REVERSE)
    scene.run(1)
    assert (monitor.latest.peak_exposure, monitor.latest.is_upper_bound) == (0, False)


def test_a_coin_pending_for_long_keeps_the_running_strategy_in_the_figures():
    scene, monitor = watched(patrol=walk())
    scene.offer(TOUR, kappa=1e-9)
    scene.run(200).run_until(Event.DEPARTURE).change(dearer(200))
    scene.offer(TOUR)
    scene.run(1)
    assert not scene.reports(Event.SWITCH)
    expected = assess_switch(SITE, walk(), dearer(200), TOUR)
    assert monitor.latest.peak_exposure == pytest.approx(expected.peak_exposure)
    assert monitor.latest.is_upper_bound


def test_a_robot_with_a_pending_coin_is_not_taken_to_have_left_its_closed_class():
    dawdling = {State("a", 9): {State("b", 9): 1.0}, State("b", 9): {State("a", 0): 1.0}}
    scene, monitor = watched(patrol=Strategy({**TOUR.rows, **dawdling}))
    scene.offer(TOUR, kappa=1e-9)
    scene.run(200).run_until(Event.DEPARTURE).change(dearer(200))
    scene.offer(TOUR)
    scene.run(1)
    assert monitor.latest.peak_exposure == 0


def test_a_cost_that_rose_for_a_moment_in_a_burst_still_counts():
    scene, monitor = watched(patrol=walk(), plan_patience=10)
    for cost in (120, 900, 110):
        scene.change(dearer(cost))
        scene.run(0.5)
    scene.offer(walk())
    scene.run(0.5)
    assert len(monitor.estimates) == 2
    assert monitor.latest.peak_exposure == pytest.approx(evaluate(dearer(900), walk()).exposure)
    assert monitor.latest.is_upper_bound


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


def test_lost_heartbeats_change_nothing_but_lost_moves_give_a_bound():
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
    assert (monitor.latest.hole, monitor.latest.is_upper_bound) == (100, True)
    scene.run(40)
    assert (monitor.latest.peak_exposure, monitor.latest.is_upper_bound) == (0, False)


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
    assert [estimate.record.hole for estimate in monitor.estimates] == [0, 100, 0]
    assert (monitor.latest.peak_exposure, monitor.latest.is_upper_bound) == (100, True)
    assert Caveat.SLOW in monitor.estimates[-1].caveats
    scene.slowdown.clear()
    scene.run(16 * (DRIVES_TO_CLEAR + 1))
    assert monitor.latest.new_exposure == 0


def test_a_robot_whose_move_never_ends_is_left_out():
    scene, monitor = watched()
    scene.drivers["robot"].due += 1000
    scene.run(20)
    assert monitor.estimates[1].record.hole == 100
    assert (monitor.latest.missing_robots, monitor.latest.peak_exposure) == (("robot",), 100)


def test_the_peak_of_a_short_pause_lasts_one_attack_time():
    scene, monitor = watched(square(attack_time=20))
    scene.executors["robot"].pause()
    scene.run(2).executors["robot"].resume()
    scene.run(19)
    assert monitor.latest.peak_exposure == 100
    scene.run(3)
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
    scene.send(RobotFacts(robot="robot", visit_distance=stated))
    scene.tamper = lambda r: replace(r, pose=r.pose._replace(x=r.pose.x + 0.65))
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
def test_a_fleet_is_assessed_at_once_without_a_missing_robot(fault):
    fleet = {"one": walk(), "two": walk()}
    scene, monitor = watched(patrol=fleet, plan_patience=1000)
    both, alone = evaluate(SITE, fleet).exposure, evaluate(SITE, walk()).exposure
    assert monitor.latest.new_exposure == pytest.approx(both)
    if fault == "paused":
        scene.executors["two"].pause()
    else:
        scene.is_lost = lambda record: getattr(record, "robot", "") == "two"
    scene.run(0.5 if fault == "paused" else 6)
    assert monitor.latest.missing_robots == ("two",)
    assert monitor.latest.peak_exposure == pytest.approx(alone)
    assert monitor.latest.hole == pytest.approx(alone - both)
    assert f"without two: {fault}" in monitor.latest.basis
    scene.executors["two"].resume()
    scene.is_lost = lambda record: False
    scene.run(2)
    assert monitor.latest.missing_robots == ()
    assert monitor.latest.new_exposure == pytest.approx(both)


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


def test_the_past_that_is_kept_does_not_grow():
    scene, monitor = watched(patrol=walk())
    for number in range(60):
        scene.change(dearer(100 + number))
        scene.offer(walk())
        scene.run(10)
    tracker = monitor.tracker
    assert len(tracker.published.revisions) < 8
    assert len(tracker.published.plans) < 24
    assert len(tracker.tracks["robot"].periods) < 24


def test_a_revision_that_never_came_is_owned_up_to():
    scene, monitor = watched()
    scene.is_lost = lambda record: getattr(record, "revision", 0) == 2
    scene.change(dearer(900))
    scene.change(SITE)
    scene.offer(REVERSE)
    scene.run(1)
    assert Caveat.MISSED in monitor.estimates[-1].caveats


def test_a_second_answer_replaces_the_estimate_of_the_first_for_the_same_attacks():
    scene, monitor = watched(square(attack_time=40))
    scene.change(dearer(200, square(attack_time=40)))
    scene.offer(walk())
    scene.run_until(Event.SWITCH).run(1)
    first = monitor.estimates[-1]
    scene.offer(TOUR)
    scene.run(1)
    assert (monitor.latest.plan_id, monitor.estimates[-1].since) == (3, first.since)
