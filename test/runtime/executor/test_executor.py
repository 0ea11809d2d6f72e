from dataclasses import replace

import pytest

from patrol_adapt.model.changes import EdgeAction, EdgeChange
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Edge
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.planning.problem.elements import renamed
from patrol_adapt.runtime.executor.closures import PLANNER_PATIENCE
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.records import Event, Mode, Pose
from support.executor_bench import Bench
from support.fake_driver import FakeDriver
from support.yard import (
    PLACES,
    YARD,
    closed,
    closing,
    moves,
    only,
    plan,
    revision,
    story,
    tour,
    with_corners,
    with_dwell,
)

BOTH_WAYS = {("a", "b"), ("b", "a")}


def on_the_way_to_b(site=YARD, **settings):
    bench = Bench(**settings).brief(site)
    bench.until(Event.DEPARTURE)
    bench.driver.held = True
    bench.step()
    bench.driver.held = False
    return bench


def test_joins_and_follows_the_plan():
    reports = Bench().brief().until(Event.ARRIVAL, 2)
    assert story(reports) == [
        *("joined a", "departure ab", "arrival ab", "departure bc", "arrival bc", "departure cd")
    ]
    assert all(report.settled and report.plan_id == 1 for report in only(Event.ARRIVAL, reports))


def test_a_robot_that_joins_skips_the_bridge_that_it_has_no_past_for():
    home = renamed(tour("abcd").rows, lambda state: state._replace(memory=5))
    way_in = {
        state: {to: 0.999, to._replace(memory=5): 0.001}
        for state, (to,) in tour("abcd").rows.items()
    }
    (departure,) = only(
        Event.DEPARTURE, Bench().brief(strategy=Strategy({**way_in, **home})).until(Event.DEPARTURE)
    )
    assert (departure.origin, departure.settled) == (("a", 5), True)


def test_reports_are_numbered_within_a_run():
    first, second = Bench().brief(), Bench().brief()
    first.run(10)
    assert [r.sequence for r in first.reports] == list(range(1, len(first.reports) + 1))
    assert len({r.run_id for r in first.reports + second.reports}) == 2


def test_says_what_it_waits_for():
    bench = Bench()
    assert (bench.run(1)[-1].mode, bench.reports[-1].detail) == (Mode.WAITING, "no site yet")
    bench.executor.receive_site(revision())
    last = bench.run(5)[-1]
    assert (last.mode, last.detail, last.origin.waypoint) == (Mode.WAITING, "no plan yet", "a")


def test_heartbeats_fill_each_silent_second():
    bench = on_the_way_to_b()
    bench.driver.held, bench.period = True, 0.25
    assert [report.event for report in bench.run(12)] == [Event.HEARTBEAT] * 3


def test_dwell_delays_the_departure_and_is_no_travel_time():
    reports = Bench().brief(with_dwell(5)).until(Event.ARRIVAL, 2)
    first, second = only(Event.ARRIVAL, reports)
    assert only(Event.DEPARTURE, reports)[1].stamp == first.stamp + 5
    assert second.travel_time == 1


def test_a_plan_that_comes_during_the_dwell_waits_for_the_next_arrival():
    bench = Bench().brief(with_dwell(5))
    bench.until(Event.ARRIVAL)
    bench.executor.receive_plan(plan(tour("adcb"), 2))
    assert story(bench.until(Event.SWITCH)) == ["departure bc", "arrival bc", "switch cb"]


def test_an_edge_from_a_waypoint_to_itself_is_a_wait():
    bench = Bench().brief(replace(YARD, edges=(Edge("a", "a", time=10),)), tour("a"))
    first, second = only(Event.ARRIVAL, bench.until(Event.ARRIVAL, 2))
    assert second.stamp - first.stamp == 10


def test_drives_through_the_corners():
    bench = on_the_way_to_b(with_corners((1, -2), (3, -2)))
    visited = []
    for _ in range(3):
        reports = bench.run(1)
        visited.append((bench.driver.pose[:2], moves(Event.ARRIVAL, reports)))
    assert visited == [((1, -2), []), ((3, -2), []), (PLACES["b"], ["ab"])]


@pytest.mark.parametrize("source", ["site", "update"])
def test_never_enters_a_closed_edge_although_no_new_plan_comes(source):
    bench = on_the_way_to_b()
    if source == "site":
        bench.executor.receive_site(revision(closed("bc"), 2))
    else:
        bench.executor.receive_edge_changes(closing("bc"))
    driven = set(moves(Event.DEPARTURE, bench.run(2000)))
    assert driven == {"ab", "ba"}


def test_an_overheard_closure_is_reported_only_if_the_planner_ignores_it():
    bench = on_the_way_to_b()
    bench.executor.receive_edge_changes(closing("ab"))
    assert not any(report.avoided for report in bench.run(int(PLANNER_PATIENCE) - 1))
    assert bench.run(2)[-1].avoided == BOTH_WAYS
    bench.executor.receive_edge_changes([EdgeChange(EdgeAction.OPEN, "a", "b")])
    assert "ab" in moves(Event.DEPARTURE, bench.run(20))


def test_an_overheard_update_opens_nothing_and_a_bad_one_closes_nothing():
    bench = Bench().brief(closed("cd"), tour("ab"))
    with pytest.raises(InputError, match="nowhere"):
        bench.executor.receive_edge_changes(closing("ab", ("a", "nowhere")))
    assert set(moves(Event.DEPARTURE, bench.run(10))) == {"ab", "ba"}
    bench.executor.receive_plan(plan(tour("abcd"), 2))
    bench.executor.receive_edge_changes([EdgeChange(EdgeAction.OPEN, "c", "d")])
    assert "cd" not in moves(Event.DEPARTURE, bench.run(100))


def test_an_edge_that_closes_during_the_dwell_is_not_entered():
    bench = Bench().brief(with_dwell(5))
    bench.until(Event.ARRIVAL)
    bench.executor.receive_site(revision(closed("bc", site=with_dwell(5)), 2))
    assert story(bench.until(Event.DEPARTURE)) == ["abandoned bc", "joined b", "departure ba"]


def test_finishes_the_move_when_the_edge_under_it_closes():
    bench = on_the_way_to_b()
    bench.executor.receive_site(revision(closed("ab"), 2))
    assert story(bench.run(1))[0] == "arrival ab"


@pytest.mark.parametrize("why", ["asked to", "paused", "not ready"])
def test_turns_back_on_an_edge_that_closed(why):
    bench = on_the_way_to_b(turn_back_on_closure=why == "asked to")
    if why == "paused":
        bench.executor.pause()
    if why == "not ready":
        bench.driver.ready = False
        bench.step()
        bench.driver.ready = True
    bench.executor.receive_site(revision(closed("ab"), 2))
    bench.executor.resume()
    assert story(bench.until(Event.DEPARTURE)) == ["abandoned ab", "joined a", "departure ad"]


def test_blocked_edge_is_retried_given_up_and_reported():
    bench = on_the_way_to_b(with_corners((2, -2)), blocked_retries=2, retry_delay=3)
    bench.driver.blocked = {PLACES["b"]}
    start = bench.now
    abandoned = bench.until(Event.ABANDONED)[-1]
    assert (abandoned.mode, abandoned.avoided) == (Mode.RETURNING, BOTH_WAYS)
    assert abandoned.stamp - start == 1 + 2 * (3 + 1)
    assert bench.driver.goal.position == (2, -2)
    assert story(bench.until(Event.DEPARTURE)) == ["joined a", "departure ad"]
    assert not only(Event.ARRIVAL, bench.reports)


def test_a_retry_that_works_is_a_visit_with_its_whole_travel_time():
    bench = on_the_way_to_b(retry_delay=3)
    bench.driver.blocked = {PLACES["b"]}
    bench.step()
    bench.driver.blocked = set()
    (arrival,) = only(Event.ARRIVAL, bench.until(Event.ARRIVAL))
    assert (arrival.travel_time, arrival.avoided) == (2 + 3 + 1, set())


@pytest.mark.parametrize("planner_answers", [True, False])
def test_blocked_edge_is_tried_again_later(planner_answers):
    bench = on_the_way_to_b(avoid_time=50)
    bench.driver.blocked = {PLACES["b"]}
    bench.until(Event.ABANDONED)
    bench.driver.blocked = set()
    if planner_answers:
        bench.executor.receive_site(revision(closed("ab"), 2))
        assert not bench.reports[-1].avoided
    assert "ab" not in moves(Event.DEPARTURE, bench.run(200 if planner_answers else 48))
    if planner_answers:
        bench.executor.receive_site(revision(YARD, 3))
    assert "ab" in moves(Event.ARRIVAL, bench.run(10))


def test_a_driver_that_is_not_ready_blocks_no_edge():
    bench = on_the_way_to_b()
    bench.driver.ready = False
    reports = bench.run(1000)
    assert {(r.event, r.mode, r.avoided) for r in reports} == {
        (Event.HEARTBEAT, Mode.WAITING, frozenset())
    }
    bench.driver.ready = True
    assert story(bench.run(1))[0] == "arrival ab"


def test_trapped_on_an_edge_it_is_stuck_until_a_way_clears():
    bench = on_the_way_to_b()
    bench.driver.pose = Pose(2, 0)
    bench.driver.blocked = {PLACES["a"], PLACES["b"]}
    bench.run(100)
    assert bench.executor.mode is Mode.STUCK
    assert bench.executor.health()[0].level is Level.ERROR
    bench.driver.blocked = {PLACES["b"]}
    assert story(bench.until(Event.DEPARTURE)) == ["joined a", "departure ad"]
    assert bench.executor.mode is Mode.PATROLLING


def test_with_no_open_exit_it_is_stuck_until_one_opens():
    bench = Bench().brief(closed("ab", "ad"))
    assert bench.run(5)[-1].mode is Mode.STUCK
    bench.executor.receive_site(revision(closed("ad"), 2))
    assert story(bench.run(1)) == ["departure ab"]


def test_on_a_split_site_it_patrols_its_own_part_whatever_the_plan():
    bench = Bench(FakeDriver((1.0, 0.2))).brief(closed("bc", "ad"), tour("cd"))
    assert set(moves(Event.ARRIVAL, bench.run(50))) == {"ab", "ba"}


def test_pause_drops_the_goal_and_resume_finishes_the_move():
    bench = on_the_way_to_b()
    bench.executor.pause()
    assert bench.driver.goal is None
    assert {(r.event, r.mode) for r in bench.run(10)} == {(Event.HEARTBEAT, Mode.PAUSED)}
    bench.executor.resume()
    (arrival,) = only(Event.ARRIVAL, bench.until(Event.ARRIVAL))
    assert (arrival.destination.waypoint, arrival.travel_time) == ("b", 0)


def test_a_robot_carried_off_joins_where_it_is():
    bench = on_the_way_to_b()
    bench.executor.pause()
    bench.driver.pose = Pose(0.5, 4)
    bench.executor.resume()
    assert story(bench.until(Event.DEPARTURE)) == ["abandoned ab", "joined d", "departure da"]


def test_time_that_jumps_back_neither_freezes_a_dwell_nor_gives_a_travel_time():
    bench = Bench().brief(with_dwell(5))
    bench.now = 1e6
    bench.until(Event.ARRIVAL)
    bench.now = 1000.0
    assert story(bench.run(6)) == ["departure bc"]
    bench.now = 0.0
    (arrival,) = only(Event.ARRIVAL, bench.run(2))
    assert arrival.travel_time == 0


def test_joins_anew_when_a_new_site_lacks_its_waypoint():
    bench = on_the_way_to_b()
    smaller = replace(
        YARD,
        waypoints=YARD.waypoints[2:],
        edges=tuple(edge for edge in YARD.edges if set(edge.key) == {"c", "d"}),
    )
    bench.executor.receive_site(revision(smaller, patrol_id="second"))
    bench.executor.receive_plan(plan(tour("cd"), patrol_id="second"))
    assert story(bench.until(Event.ARRIVAL))[:3] == ["joined d", "departure dc", "arrival dc"]


def test_a_driver_with_no_pose_aims_at_the_plan_and_then_at_what_is_near():
    driver = FakeDriver(None)
    driver.needs_pose, driver.held = False, True
    bench = Bench(driver).brief()
    bench.run(2)
    assert driver.goal.position == PLACES["a"]
    driver.pose = Pose(4, 3)
    bench.run(1)
    assert driver.goal.position == PLACES["c"]


def test_a_closure_turns_a_robot_that_joins_along_a_one_way_edge_to_the_nearer_end():
    one_way = replace(YARD, edges=tuple(edge for edge in YARD.edges if edge.key != ("b", "a")))
    bench = Bench(FakeDriver((0.4, 0.0))).brief(one_way)
    bench.driver.held = True
    bench.run(2)
    assert bench.driver.goal.position == PLACES["b"]
    bench.executor.receive_site(revision(closed("ab", site=one_way), 2))
    bench.run(1)
    assert bench.driver.goal.position == PLACES["a"]


def change_just_before_arriving(seconds_spent=0.0):
    """A robot on its way from a to b, which it has 12 s for."""
    bench = Bench().brief()
    bench.period = 0.1
    bench.until(Event.DEPARTURE)
    bench.driver.held = True
    bench.wait(seconds_spent)
    bench.driver.held = False
    bench.executor.receive_site(revision(closed("cd"), 2))
    return bench


def test_an_early_robot_ends_its_drive_once_the_answer_to_a_change_has_come():
    bench = change_just_before_arriving()
    assert not only(Event.ARRIVAL, bench.wait(0.4))
    bench.executor.receive_plan(plan(tour("ab"), 2, site_revision=2))
    bench.executor.step(bench.reports[-1].stamp)
    assert bench.reports[-1].event is Event.ORDERS
    reports = bench.run(1)
    assert (moves(Event.ARRIVAL, reports), moves(Event.DEPARTURE, reports)) == (["ab"], ["ba"])


def test_it_waits_for_an_answer_no_longer_than_a_second_and_never_past_the_edges_time():
    assert moves(Event.ARRIVAL, change_just_before_arriving().wait(1.1))[0] == "ab"
    arrival = only(Event.ARRIVAL, change_just_before_arriving(11.4).wait(1))[0]
    assert 11.6 < arrival.travel_time < 12
