"""The estimates of changes and switches, for real executors on a fake clock."""

from dataclasses import replace

import pytest

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.evaluation.switch import assess_switch
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.runtime.records import (
    Event,
)
from support.scene import case, square, walk
from support.watched_square import CLOSED, REVERSE, SITE, TOUR, dearer, watched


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
    _, record, *_, afterwards = (estimate.record for estimate in monitor.estimates)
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


def test_a_second_answer_replaces_the_estimate_of_the_first_for_the_same_attacks():
    scene, monitor = watched(square(attack_time=40))
    scene.change(dearer(200, square(attack_time=40)))
    scene.offer(walk())
    scene.run_until(Event.SWITCH).run(1)
    first = monitor.estimates[-1]
    scene.offer(TOUR)
    scene.run(1)
    assert (monitor.latest.plan_id, monitor.estimates[-1].since) == (3, first.since)
