"""The planner announces updates, and is not heard from again unless a test says so."""

from dataclasses import replace

import pytest

from patrol_adapt.model.changes import EdgeAction, EdgeChange, PendingUpdate
from patrol_adapt.model.delays import Delay
from patrol_adapt.runtime.drive_limits import last_draws
from patrol_adapt.runtime.executor.closures import PLANNER_PATIENCE
from patrol_adapt.runtime.records import AgendaRecord, Event
from support.executor_bench import Bench
from support.fake_driver import PacedDriver
from support.yard import YARD, closed, closing, moves, only, places, revision, story, with_dwell

BOTH_WAYS = {("a", "b"), ("b", "a")}
OPENING = (EdgeChange(EdgeAction.OPEN, "a", "b"),)
LOCK, UNLOCK = PendingUpdate("lock", 200, tuple(closing("ab"))), PendingUpdate("open", 400, OPENING)


def announce(bench, *pending, number=1, **fields):
    agenda = AgendaRecord(patrol_id="first", site_revision=number, pending=pending, **fields)
    bench.executor.receive(agenda)
    return bench


def patrol(*pending, site=YARD, seed=1):
    return announce(Bench(PacedDriver(), seed).brief(site), *pending)


def uses_door(reports):
    return bool({"ab", "ba"} & set(moves(Event.DEPARTURE, reports)))


@pytest.mark.parametrize("at", range(200, 240, 5))
def test_stays_out_from_the_last_safe_moment_until_the_opening(at):
    site = replace(with_dwell(2), delays=(Delay(0.1, extra=10),), turn_time=3)
    lock = replace(LOCK, at=at)
    reports = patrol(lock, UNLOCK, site=site).wait(500)
    entries = [r.stamp for r in only(Event.DEPARTURE, reports) if uses_door([r])]
    assert not [stamp for stamp in entries if at - 25 < stamp < 400]
    assert min(entries) < at < 400 <= max(entries)
    assert not only(Event.ABANDONED, reports)
    assert set(last_draws(site, [lock])) == {(key, at - 27, at) for key in BOTH_WAYS}
    assert all(r.avoided == (BOTH_WAYS if at - 27 < r.stamp < 400 else set()) for r in reports)


def test_the_closure_is_not_passed_on_as_one_that_the_planner_missed():
    bench = patrol(LOCK)
    bench.wait(300)
    assert not any(report.unconfirmed_closures for report in bench.reports)


def test_the_mask_closes_on_time():
    bench = patrol(LOCK)
    bench.wait(200)
    assert not bench.executor.keepout_mask().occupied.any()
    bench.wait(1)
    assert bench.executor.keepout_mask().occupied.any()


@pytest.mark.parametrize("seconds", [100, 195, 300])
def test_a_withdrawn_closure_is_forgotten(seconds):
    bench = patrol(LOCK)
    bench.wait(seconds)
    announce(bench)
    assert not bench.reports[-1].avoided
    bench.wait(300 - seconds)
    assert uses_door(bench.wait(60))


def test_reopens_an_edge_that_the_planner_closed_before_it_went_down():
    bench = patrol(LOCK, UNLOCK)
    bench.wait(200)
    bench.executor.receive_site(revision(closed("ab"), 2))
    announce(bench, UNLOCK, number=2, closed=frozenset(BOTH_WAYS))
    assert not uses_door(bench.wait(200 + PLANNER_PATIENCE))
    assert uses_door(bench.wait(60))
    assert not bench.executor.keepout_mask().occupied.any()


@pytest.mark.parametrize(
    ("seconds", "changes", "is_open"), [(100, OPENING, False), (250, OPENING, True)]
)
def test_an_operator_overrules_only_what_was_due(seconds, changes, is_open):
    bench = patrol(LOCK)
    bench.wait(seconds)
    bench.executor.receive_edge_changes(changes)
    bench.wait(300 - seconds)
    assert uses_door(bench.wait(60)) == is_open


@pytest.mark.parametrize("seconds", [300, 450])
def test_no_opening_ends_an_operators_closure_that_the_planner_has_missed(seconds):
    bench = patrol(LOCK, UNLOCK)
    bench.wait(seconds)
    bench.executor.receive_edge_changes(closing("ab"))
    assert not uses_door(bench.wait(300))


@pytest.mark.parametrize("dwell", [0, 5])
def test_a_move_that_a_pause_has_made_too_late_is_given_up(dwell):
    bench = patrol(replace(LOCK, at=60), site=with_dwell(dwell))
    assert places(bench.wait(4)[-1]) == "ab"
    bench.executor.pause()
    bench.wait(50)
    bench.executor.resume()
    assert story(bench.until(Event.DEPARTURE)) == ["abandoned ab", "joined a", "departure ad"]
