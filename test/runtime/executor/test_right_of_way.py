from dataclasses import replace

import pytest

from patrol_adapt.model.site import Edge, Waypoint
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.runtime.records import Event
from support.executor_bench import Bench
from support.fake_driver import PacedDriver
from support.yard import PLACES, YARD, closed, moves, only, plan, revision, story, tour, with_dwell


def fleet(site=YARD, **tours):
    """Solid robots, each at the first waypoint of its tour."""
    benches = [Bench(PacedDriver(PLACES[names[0]]), robot=robot) for robot, names in tours.items()]
    for bench, (robot, names) in zip(benches, tours.items(), strict=True):
        bench.driver.others = [other.driver for other in benches if other is not bench]
        bench.executor.receive_site(revision(site))
        bench.executor.receive_plan(plan(tour(names), robot=robot))
    return benches


def run(benches, seconds):
    for _ in range(seconds):
        for report in [report for bench in benches for report in bench.run(1)]:
            for bench in benches:
                bench.executor.receive_report(report)


def avoided(benches):
    return {edge for bench in benches for report in bench.reports for edge in report.avoided}


def test_head_on_the_later_name_gives_way_and_no_corridor_closes():
    first, second = benches = fleet(r="ab", s="badc")
    run(benches, 32)
    assert story(first.reports)[:3] == ["joined a", "departure ab", "arrival ab"]
    assert story(second.reports)[:4] == ["joined b", "departure ba", "abandoned ba", "joined c"]
    assert only(Event.ABANDONED, second.reports)[0].detail == "giving way to r"
    assert not avoided(benches)


def test_a_robot_with_a_dead_end_behind_it_goes_first():
    first, second = benches = fleet(closed("bc"), r="ab", s="ba")
    run(benches, 32)
    assert story(first.reports)[2:4] == ["abandoned ab", "joined d"]
    assert story(second.reports)[2] == "arrival ba"
    assert not avoided(benches)


def test_a_robot_that_has_let_another_by_goes_on_with_its_move():
    site = replace(
        YARD,
        waypoints=(*YARD.waypoints, Waypoint("e", 8, 0), Waypoint("f", 12, 0)),
        edges=(*YARD.edges, *(Edge(*key, 12) for key in ("be", "eb", "ef", "fe"))),
    )
    _, second = benches = fleet(closed("be", site=site), r="ab", s="badc")
    benches[0].executor.receive_site(revision(site, 2))
    steps = {State(a, 0): {State(b, 0): 1.0} for a, b in ("ab", "be", "ef", "fe")}
    benches[0].executor.receive_plan(plan(Strategy(steps), 2, robot="r"))
    run(benches, 70)
    assert story(second.reports)[:3] == ["joined b", "departure ba", "arrival ba"]
    assert any(report.is_giving_way for report in second.reports)
    assert only(Event.ARRIVAL, second.reports)[0].travel_time == 0


@pytest.mark.parametrize("beyond", ["c", "z"])
def test_a_robot_does_not_step_aside_through_the_one_that_it_lets_by(beyond):
    places = {"a": PLACES["a"], "b": PLACES["b"], "d": PLACES["d"], beyond: (9, 0)}
    pairs = ["ab", "ba", "ad", "da", f"a{beyond}", f"{beyond}a"]  # the last pass over b
    site = replace(
        YARD,
        waypoints=tuple(Waypoint(name, *at, 10, 100) for name, at in places.items()),
        edges=tuple(Edge(*key, 20) for key in pairs),
    )
    first, second = benches = fleet(site, r="ab", s="ba")
    run(benches, 200)
    assert "joined d" in story(first.reports)
    assert f"joined {beyond}" not in story(first.reports)
    assert not any(report.detail == "giving way to r" for report in second.reports)


def test_of_two_that_want_one_waypoint_both_get_there():
    benches = fleet(r="abcd", s="cbad")
    run(benches, 40)
    assert "ab" in moves(Event.ARRIVAL, benches[0].reports)
    assert not avoided(benches)


def test_waits_behind_a_robot_that_dwells():
    site = replace(YARD, waypoints=(YARD.waypoints[0], *with_dwell(60).waypoints[1:]))
    benches = fleet(site, s="abcd", r="bcda")
    run(benches, 80)
    assert moves(Event.ARRIVAL, benches[0].reports) == ["ab"]
    assert not avoided(benches)


def test_a_paused_robot_is_an_obstacle_only_if_it_stays_paused():
    benches = fleet(r="ab", s="ba")
    benches[1].executor.pause()
    run(benches, 100)
    assert not avoided(benches)
    run(benches, 50)
    assert avoided(benches) == {("a", "b"), ("b", "a")}


def test_a_robot_backs_out_for_one_that_gives_way_and_cannot_get_clear():
    first, second = benches = fleet(r="ab", s="badc")
    while not any(report.is_giving_way for report in second.reports):
        run(benches, 1)
    stuck = second.reports[-1]
    for _ in range(30):
        first.executor.receive_report(stuck)
        first.run(1)
    assert "giving way to s" in {report.detail for report in first.reports}
    assert not avoided(benches)


def test_robots_that_can_never_pass_give_the_corridor_up_in_the_end():
    benches = fleet(closed("bc", "ad"), r="ab", s="ba")
    run(benches, 300)
    assert avoided(benches) == {("a", "b"), ("b", "a")}


def test_two_that_hold_each_other_up_on_different_corridors_do_not_both_wait():
    nook = Waypoint("e", PLACES["b"][0] * 0.7, 0)  # on the line from a to b
    site = replace(
        YARD,
        waypoints=(*YARD.waypoints, nook),
        edges=(*YARD.edges, Edge("a", "e", 9), Edge("e", "a", 9)),
    )
    first, second = benches = fleet(site, r="ae", s="badc")
    run(benches, 45)
    assert "ae" in moves(Event.ARRIVAL, first.reports)
    assert any(report.is_giving_way for report in second.reports)
    assert not avoided(benches)
