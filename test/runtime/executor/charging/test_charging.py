"""One robot, whose planner is down unless a test says otherwise."""

import math
from dataclasses import replace

import pytest

from patrol_adapt.model.changes import EdgeAction, EdgeChange, PendingUpdate
from patrol_adapt.model.orders import Order, OrderKind
from patrol_adapt.model.site import Edge
from patrol_adapt.model.strategy import State, Timetable
from patrol_adapt.runtime.executor.charging.readings import BatteryReading, Supply
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.records import Event, Mode, Pose
from support.battery_bench import BatteryBench, with_chargers
from support.yard import YARD, closed, closing, moves, only, plan, revision, story, tour

RESERVE = 0.15
OPENING = (EdgeChange(EdgeAction.OPEN, "a", "x"),)


def test_a_whole_charge():
    bench = BatteryBench()
    reports = bench.charge()
    assert RESERVE <= bench.lowest < RESERVE + 0.08
    assert 0.89 < bench.battery.level < 0.91
    away = [r for r in reports if r.stamp > only(Event.ARRIVAL, reports)[-1].stamp]
    assert story(away) == ["joined a"]
    assert {r.mode for r in away if r.stamp < away[-1].stamp} == {Mode.RETURNING, Mode.WAITING}
    assert set(moves(Event.ARRIVAL, bench.wait(70))) == {"ab", "bc", "cd", "da"}
    assert bench.told.charge_time == pytest.approx(0.75 * 500, rel=0.15)
    assert (
        len({report.battery for report in bench.reports}) < 125
    )  # one for each per cent, and a few more
    told, since = bench.told, bench.told.stamp
    bench.run_until(lambda: bench.told.charger)
    assert bench.now - since == pytest.approx(told.time_left, rel=0.06)
    assert told.time_left < told.run_time * 1.02


def test_without_chargers_or_readings_the_patrol_is_as_before():
    without_chargers, silent = BatteryBench(YARD), BatteryBench()
    silent.quirk = lambda reading: None
    assert story(without_chargers.wait(1500)) == story(silent.wait(1500))
    assert without_chargers.health.level is Level.ERROR
    assert (silent.health.level, silent.told) == (Level.WARN, None)


def test_a_battery_without_a_level_is_an_error():
    bench = BatteryBench()
    bench.quirk = lambda reading: BatteryReading(voltage=24)
    bench.wait(10)
    assert bench.health.level is Level.ERROR


@pytest.mark.parametrize(
    "quirk",
    [
        lambda r: replace(r, percentage=round(100 * r.percentage)),
        lambda r: replace(r, percentage=math.nan, charge=8 * r.percentage, capacity=8),
        lambda r: replace(r, supply=Supply.UNKNOWN),
        lambda r: replace(r, supply=Supply.DISCHARGING),
    ],
)
def test_charges_whatever_the_driver_sends(quirk):
    bench = BatteryBench(level=0.3)
    bench.quirk = quirk
    bench.charge()
    assert (bench.lowest > RESERVE - 0.01, bench.battery.level > 0.88) == (True, True)


@pytest.mark.parametrize("supply", [Supply.CHARGING, Supply.FULL, Supply.UNKNOWN])
def test_a_battery_that_never_gets_full_ends_its_charge(supply):
    bench = BatteryBench(level=0.2, battery_resume=1.0)
    bench.battery.highest = 0.8
    bench.quirk = lambda r: replace(r, supply=supply) if r.percentage == 0.8 else r
    bench.charge()
    assert (bench.battery.level > 0.79, bench.health.level) == (True, Level.OK)


def test_when_the_readings_cease_it_goes_by_the_drain_and_stays():
    bench = BatteryBench()
    bench.wait(300)
    bench.quirk = lambda reading: None
    bench.run_until(lambda: bench.executor.mode is Mode.STUCK)
    assert (bench.lowest > RESERVE - 0.01, bench.health.level) == (True, Level.ERROR)


def test_it_also_goes_while_it_waits_for_a_plan_or_its_timetable():
    planless, early = BatteryBench(level=0.25), BatteryBench(level=0.25)
    planless.executor.receive_site(
        revision(replace(planless.site, edges=planless.site.edges[2:]), patrol_id="new")
    )
    slow = replace(tour("abcd"), timetable=Timetable(State("a", 0), 0, lap=40000))
    early.executor.receive_plan(plan(slow, 2))
    for bench in planless, early:
        assert len(only(Event.ARRIVAL, bench.charge())) <= 1
        assert bench.lowest >= RESERVE


def test_a_paused_robot_stays_and_raises_an_error():
    bench = BatteryBench(level=0.17)
    bench.run_until(lambda: bench.told.charger)
    bench.executor.pause()
    place = bench.driver.pose
    assert not bench.told.charger
    bench.wait(600)
    assert (bench.driver.pose, bench.health.level) == (place, Level.ERROR)
    bench.executor.resume()
    bench.charge()


def test_a_closure_that_lengthens_the_way_makes_it_leave_sooner():
    site = with_chargers()
    site = replace(site, edges=(*site.edges, Edge("d", "x", time=300)))
    bench = BatteryBench(site)
    bench.wait(100)
    bench.executor.receive_edge_changes(closing("ax"))
    bench.run_until(lambda: bench.told.charger)
    assert bench.battery.level > RESERVE + 300 / 2000


@pytest.mark.parametrize(("opens_at", "charges"), [(2000, True), (400, False), (None, True)])
def test_goes_before_a_closure_cuts_it_off_for_too_long(opens_at, charges):
    bench = BatteryBench()
    pending = [PendingUpdate("lock", 300, tuple(closing("ax")))]
    pending += [PendingUpdate("open", opens_at, OPENING)] if opens_at else []
    bench.tell(pending=tuple(pending))
    bench.wait(300)
    assert bench.told.is_charging == charges
    bench.wait(1900)
    assert bench.lowest >= RESERVE
    assert (bench.executor.mode is Mode.PATROLLING) == bool(opens_at)


def test_cut_off_it_patrols_down_to_the_reserve_and_then_waits_for_an_opening():
    bench = BatteryBench(closed("ax", site=with_chargers()), level=0.3)
    bench.run_until(lambda: bench.executor.mode is Mode.STUCK)
    assert RESERVE < bench.battery.level < RESERVE + 0.08
    assert bench.health.level is Level.ERROR
    bench.executor.receive_site(revision(with_chargers(), 2))
    bench.charge()


def test_a_blocked_way_is_reported_and_another_charger_taken():
    bench = BatteryBench(with_chargers("xy"), level=0.16)
    bench.driver.blocked = {(-4.0, 0.0)}
    reports = bench.run_until(lambda: bench.told.is_charging)
    assert (bench.told.charger, reports[-1].avoided) == ("y", {("a", "x"), ("x", "a")})


def test_obeys_an_order_once_and_not_before_its_time():
    bench = BatteryBench(with_chargers("xy"), level=0.7)
    bench.tell(orders=(Order(OrderKind.CHARGE, "robot", "y", 100),))
    bench.run_until(lambda: bench.told.charger)
    assert (bench.told.charger, 100 <= bench.now <= 112) == ("y", True)
    bench.charge()
    assert {report.mode for report in bench.wait(600)} == {Mode.PATROLLING}


def test_a_dead_charger_is_tried_again_reported_and_left_for_another():
    bench = BatteryBench(with_chargers("xy"), level=0.16, run_time=8000)
    del bench.battery.chargers["x"]
    bench.run_until(lambda: bench.told.is_charging)
    reports = bench.run_until(lambda: bench.told.charger == "y")
    assert [r.pose.x for r in reports].count(-2.5) == 2  # it drove off and on again
    bench.charge()
    assert (bench.battery.level > 0.88, bench.health.level) == (True, Level.ERROR)
    assert "the charger x failed" in bench.health.message


def test_with_no_other_charger_it_stays_until_this_one_works():
    bench = BatteryBench(level=0.16, run_time=8000)
    place = bench.battery.chargers.pop("x")
    bench.run_until(lambda: bench.executor.mode is Mode.STUCK)
    bench.battery.chargers["x"] = place
    bench.charge()
    assert bench.health.level is Level.OK


def test_an_order_to_a_dead_charger_does_not_keep_a_robot_from_its_patrol():
    bench = BatteryBench(level=0.8, run_time=8000)
    bench.battery.chargers.clear()
    bench.tell(orders=(Order(OrderKind.CHARGE, "robot", "x", 0),))
    bench.charge()
    assert {report.mode for report in bench.wait(100)} == {Mode.PATROLLING}
    assert bench.health.level is Level.ERROR


def test_faces_the_chargers_yaw():
    bench = BatteryBench(with_chargers(yaw=1.0), level=0.16)
    bench.run_until(lambda: bench.battery.charger)
    assert bench.driver.pose.yaw == 1.0


def test_carried_off_its_charger_it_goes_back():
    bench = BatteryBench(level=0.16)
    bench.run_until(lambda: bench.battery.charger)
    bench.driver.pose = Pose(4, 4)
    bench.run_until(lambda: not bench.told.is_charging)
    reports = bench.charge()
    assert (story(reports), bench.battery.level > 0.88) == (["joined a"], True)
