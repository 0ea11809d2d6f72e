"""The executor with the Nav2 driver on a model of Nav2, judged by the true pose."""

import math
from dataclasses import replace
from itertools import groupby

import pytest

from patrol_adapt.runtime.records import Event, Mode, Pose
from support.executor_bench import Nav2Bench
from support.yard import (
    PLACES,
    YARD,
    closed,
    moves,
    only,
    revision,
    story,
    tour,
    with_corners,
    with_dwell,
)

AB = {("a", "b"), ("b", "a")}
WALL_IN_AB = 2.0, 0.0
on_each_distribution = pytest.mark.parametrize("humble", [False, True])


def setting_off_to_b(site=YARD, **options):
    bench = Nav2Bench(site, **options).brief(site)
    bench.until(Event.DEPARTURE)
    return bench


def entries(bench):
    return [set(entry.edge) for entry in bench.reports[-1].closed_entries]


def closes_nothing(bench):
    return not any(report.avoided for report in bench.reports)


def test_a_success_with_the_robot_unmoved_is_no_visit_and_closes_nothing():
    bench = setting_off_to_b()
    bench.nav2.lies = True
    reports = bench.wait(60)
    assert story(reports) == []
    assert {(r.mode, r.detail) for r in reports} == {
        (Mode.WAITING, "the driver reports arrival 4.0 m away")
    }
    assert closes_nothing(bench)
    bench.nav2.lies = False
    assert story(bench.until(Event.ARRIVAL))[0] == "arrival ab"


@pytest.mark.parametrize(("visit_distance", "outcome"), [(0.5, "abandoned"), (0.8, "arrival")])
def test_a_success_short_of_an_obstructed_waypoint_counts_only_within_the_distance(
    visit_distance, outcome
):
    bench = setting_off_to_b(visit_distance=visit_distance)
    bench.nav2.obstacles = {PLACES["b"]}
    assert story(bench.wait(25))[0] == f"{outcome} ab"


@on_each_distribution
def test_a_detour_means_that_the_edge_is_blocked(humble):
    bench = setting_off_to_b(humble=humble)
    bench.nav2.obstacles = {WALL_IN_AB}
    reports = bench.until(Event.DEPARTURE)
    assert story(reports) == ["abandoned ab", "joined a", "departure ad"]
    assert reports[-1].avoided == AB
    assert max(y for _, y in bench.track) < 2
    assert entries(bench) == []


def test_a_detour_into_a_closed_corridor_is_stopped_and_counted_once():
    bench = setting_off_to_b(closed("ad"))
    bench.nav2.obstacles = {WALL_IN_AB}
    reports = bench.wait(60)
    assert story(reports) == ["abandoned ab", "joined a"]
    assert reports[-1].avoided == AB
    assert max(y for _, y in bench.track) < 1
    assert entries(bench) == [{"a", "d"}]


@on_each_distribution
def test_the_mask_keeps_nav2_out_and_a_walled_in_waypoint_is_soon_given_up(humble):
    bench = setting_off_to_b(closed("ad"), keepout=True, humble=humble)
    bench.nav2.obstacles, start = {WALL_IN_AB}, bench.now
    assert bench.until(Event.ABANDONED)[-1].avoided == AB
    assert bench.now - start < 50
    assert max(y for _, y in bench.track) < 0.1
    assert entries(bench) == []


def test_a_drive_that_is_slow_but_getting_on_is_not_cancelled():
    hasty = replace(YARD, edges=tuple(replace(edge, time=1) for edge in YARD.edges))
    bench = setting_off_to_b(hasty)
    while not only(Event.ARRIVAL, bench.reports):
        bench.nav2.held = bench.now % 5 > 1
        bench.step()
    assert only(Event.ARRIVAL, bench.reports)[0].travel_time > 25


def test_the_mask_lets_a_robot_out_of_a_corridor_that_closes_over_it_and_then_shuts():
    bench = setting_off_to_b(keepout=True)
    bench.wait(3)
    bench.executor.receive_site(revision(closed("ab"), 2))
    assert story(bench.until(Event.ARRIVAL))[0] == "arrival ab"
    bench.wait(3)
    mask = bench.nav2.mask
    assert mask.occupied[tuple(mask.to_cells(WALL_IN_AB).round().astype(int))]
    assert entries(bench) == []
    bench.executor.receive_site(revision(YARD, 3))
    assert not bench.executor.keepout_mask().occupied.any()


@pytest.mark.parametrize("keepout", [False, True])
@pytest.mark.parametrize(("x", "end"), [(0.4, "a"), (1.5, "a"), (3.6, "b")])
def test_a_robot_that_starts_in_a_closed_corridor_leaves_by_the_nearer_end(x, end, keepout):
    bench = Nav2Bench(start=(x, 0.0), keepout=keepout).brief(closed("ab"))
    assert story(bench.until(Event.JOINED))[0] == f"joined {end}"
    assert all(abs(along - 2) > abs(x - 2) - 0.2 for along, _ in bench.track)


@pytest.mark.parametrize("how", ["emergency stop", "pause"])
@pytest.mark.parametrize(("x", "outcome"), [(0.4, "abandoned ab"), (3.0, "arrival ab")])
def test_a_robot_stopped_in_a_corridor_that_closes_leaves_by_the_nearer_end(how, x, outcome):
    bench = setting_off_to_b(keepout=True)
    while bench.nav2.pose.x < x:
        bench.step()
    bench.nav2.held = True
    if how == "pause":
        bench.executor.pause()
    bench.wait(3)
    bench.executor.receive_site(revision(closed("ab"), 2))
    reports = bench.wait(1)
    bench.nav2.held = False
    bench.executor.resume()
    assert story(reports + bench.until(Event.DEPARTURE))[0] == outcome


def test_a_robot_carried_into_a_closed_corridor_is_counted_and_closes_nothing():
    bench = setting_off_to_b(closed("cd"), keepout=True)
    bench.executor.pause()
    bench.wait(5)
    bench.nav2.pose = Pose(1.0, 4.0)
    bench.executor.resume()
    assert story(bench.until(Event.JOINED))[:2] == ["abandoned ab", "joined d"]
    assert entries(bench) == [{"c", "d"}]
    assert closes_nothing(bench)


@on_each_distribution
def test_a_long_emergency_stop_closes_nothing_and_the_robot_goes_on_at_once(humble):
    bench = setting_off_to_b(humble=humble)
    bench.nav2.held = True
    reports = bench.wait(200)
    assert (reports[-1].mode, story(reports)) == (Mode.WAITING, [])
    bench.nav2.held = False
    assert story(bench.wait(10))[0] == "arrival ab"
    assert closes_nothing(bench)


@pytest.mark.parametrize(
    "route",
    [[(2.5, 0), (0.5, 0)] * 8, [(0, 4), (3, 4), (0, 4), (0, 0)] * 2],
    ids=["to and fro", "through other corridors"],
)
def test_a_minute_of_manual_driving_closes_nothing(route):
    bench = setting_off_to_b()
    bench.drive_by_hand(*route)
    assert bench.now > 55
    bench.nav2.held = False
    bench.until(Event.ARRIVAL)
    assert closes_nothing(bench)


def test_corners_and_waypoints_are_passed_without_stopping_and_near_enough():
    site = with_corners(*[(1 + 0.4 * n, -0.3 * (n % 2)) for n in range(6)])
    bench = setting_off_to_b(site)
    stops, reports = bench.nav2.stops, bench.until(Event.ARRIVAL, 5)
    assert moves(Event.ARRIVAL, reports) == ["ab", "bc", "cd", "da", "ab"]
    assert bench.nav2.stops == stops
    assert closes_nothing(bench)
    for arrival in only(Event.ARRIVAL, reports):
        true_position = bench.track[round(arrival.stamp / bench.period) - 1]
        assert math.dist(true_position, PLACES[arrival.destination.waypoint]) <= 0.5
    # The move that follows a visit is drawn after it, so that a watcher learns nothing early.
    assert [line.split()[0] for line in story(reports)] == ["arrival", "departure"] * 5


def test_a_waypoint_with_a_dwell_is_a_full_stop():
    bench = setting_off_to_b(with_dwell(3))
    stops = bench.nav2.stops
    bench.until(Event.ARRIVAL, 2)
    assert bench.nav2.stops == stops + 2


def test_out_and_back_reaches_both_ends():
    bench = Nav2Bench().brief(strategy=tour("ab"))
    assert moves(Event.ARRIVAL, bench.until(Event.ARRIVAL, 4)) == ["ab", "ba", "ab", "ba"]
    assert closes_nothing(bench)


@on_each_distribution
def test_with_the_controller_down_the_status_does_not_flap(humble):
    bench = setting_off_to_b(humble=humble)
    bench.wait(2)
    bench.nav2.controller_down = True
    reports = bench.wait(110)
    bench.nav2.controller_down = False
    reports += bench.until(Event.ARRIVAL)
    modes = [mode for mode, _ in groupby(report.mode for report in reports)]
    assert modes[-2:] == [Mode.WAITING, Mode.PATROLLING]
    assert modes.count(Mode.WAITING) == 1
    assert closes_nothing(bench)
