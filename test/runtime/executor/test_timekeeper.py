"""Timetables on the yard, whose lap is 48 s, with b due at 12 s."""

from dataclasses import replace
from itertools import pairwise

import pytest

from patrol_adapt.model.strategy import State, Timetable
from patrol_adapt.runtime.records import Event, Mode
from support.executor_bench import Bench
from support.fake_driver import PacedDriver
from support.yard import YARD, closed, moves, only, plan, revision, story, tour, with_dwell

DUE = {"a": 0, "b": 12, "c": 24, "d": 36}


def timetabled(names="abcd", at=0.0, **fields):
    return replace(tour(names), timetable=Timetable(State(names[0], 0), at, **fields))


def patrol(seconds_an_edge, start=(0.0, 0.0), now=0.0, site=YARD, **fields):
    bench = Bench(PacedDriver(start, speed=4 / seconds_an_edge))
    bench.now = now
    return bench.brief(site, timetabled(**fields))


def lateness(reports):
    return [(r.stamp - DUE[r.origin.waypoint]) % 48 for r in only(Event.DEPARTURE, reports)]


def test_an_early_robot_reports_its_arrival_and_dwells_only_when_due():
    bench = patrol(4, site=with_dwell(3), now=-3.0)
    bench.until(Event.DEPARTURE)
    reports = bench.wait(60)
    assert [r.stamp for r in only(Event.ARRIVAL, reports)] == [7, 22, 37, 52]
    assert [r.stamp for r in only(Event.DEPARTURE, reports)] == [18, 33, 48, 63]
    assert {r.mode for r in reports} == {Mode.PATROLLING}


@pytest.mark.parametrize("seconds_an_edge", [1, 8])
@pytest.mark.parametrize("start", [(0, 0), (4, 2), (9, 9)])
@pytest.mark.parametrize("now", [5.0, 1e9 + 30])
def test_finds_its_place_from_anywhere_and_again_after_a_pause(seconds_an_edge, start, now):
    bench = patrol(seconds_an_edge, start, now)
    bench.wait(150)
    assert lateness(bench.wait(48)) == [0] * 4
    bench.executor.pause()
    bench.wait(31)
    bench.executor.resume()
    bench.wait(65)
    assert lateness(bench.wait(48)) == [0] * 4


@pytest.mark.parametrize(("pause", "expected"), [(10, [6, 2, 0, 0]), (34, [0, 0, 0, 0])])
def test_catches_up_unless_the_next_lap_comes_sooner(pause, expected):
    bench = patrol(8)
    bench.until(Event.DEPARTURE, 6)
    bench.executor.pause()
    bench.wait(pause - 1)
    bench.executor.resume()
    assert lateness(bench.until(Event.DEPARTURE, 4)) == expected


def test_lateness_within_the_slack_is_on_time():
    assert lateness(patrol(12, now=2.0, slack=3).wait(96)) == [3] * 8


def test_a_robot_too_slow_for_the_lap_does_not_stand_about():
    bench = patrol(16)
    bench.wait(200)
    assert len(only(Event.ARRIVAL, bench.wait(320))) >= 17


@pytest.mark.parametrize("strategy", [tour("adcb"), timetabled("adcb", at=35)])
def test_a_new_plan_ends_the_wait(strategy):
    bench = patrol(12, now=30.0)
    assert story(bench.wait(5)) == ["joined a"]
    bench.executor.receive_plan(plan(strategy, 2))
    assert story(bench.run(1)) == ["switch ad", "departure ad"]


def test_the_timetable_holds_until_a_new_plan_s_coin_has_fallen():
    bench = patrol(12, now=30.0)
    bench.wait(5)
    bench.executor.receive_plan(plan(tour("adcb"), 2, kappa=1e-9))
    assert lateness(bench.wait(48)) == [0] * 3


def test_an_early_robot_that_may_ease_into_its_place_keeps_driving():
    reports = patrol(12, now=30.0, ease=0.25).wait(200)
    stamps = [report.stamp for report in only(Event.DEPARTURE, reports)]
    assert max(later - earlier for earlier, later in pairwise(stamps)) == 15
    assert (stamps[0] < 36, lateness(reports)[-3:]) == (True, [0, 0, 0])


def test_a_closure_of_the_loop_ends_the_timetable():
    bench = patrol(1)
    bench.executor.receive_site(revision(closed("cd"), 2))
    assert len(moves(Event.ARRIVAL, bench.wait(20))) > 15


def test_a_clock_that_jumps_back_holds_the_robot_for_less_than_a_lap():
    bench = patrol(4, now=48e3)
    bench.until(Event.ARRIVAL, 3)
    bench.now = 7.0
    bench.wait(48)
    assert lateness(bench.wait(48)) == [0] * 4
