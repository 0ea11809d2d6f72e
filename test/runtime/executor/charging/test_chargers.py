"""Fleets whose planner is down."""

from dataclasses import replace
from itertools import pairwise

import pytest

from patrol_adapt.model.orders import Order, OrderKind
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.runtime.records import Battery, Mode, RobotReport
from patrol_adapt.sim.rehearsal.night import RobotSettings
from patrol_adapt.sim.settings import SimulatorSettings
from support.battery_bench import BatteryBench, with_chargers
from support.nights import rehearse
from support.scene import loop
from support.yard import YARD


def claim(bench, charger, **fields):
    battery = Battery(level=0.5, charger=charger, **fields)
    bench.executor.receive(RobotReport(robot="other", battery=battery))


@pytest.mark.parametrize(("chargers", "is_unheard"), [("x", False), ("x", True), ("xy", False)])
def test_three_robots_that_run_down_together_share_no_charger_and_none_goes_flat(
    chargers, is_unheard
):
    small = RobotSettings(robot_radius=0)  # so that only their claims keep them apart
    rehearsal = rehearse(
        with_chargers(chargers),
        robots="rst",
        patrol=loop("abcd"),
        executors=dict.fromkeys("rst", small),
        simulator=SimulatorSettings(battery_run_time=2000, battery_charge_time=300),
    )
    robots, charged = rehearsal.robots.values(), set()
    for robot in robots:
        robot.battery.level = 0.22
    rehearsal.clock.run(10)
    rehearsal.planner.stop()
    for step in range(500):
        for name in "rst" if is_unheard and step % 2 else "":
            rehearsal.network.cut_off(name, 2, loses_reports=False)
        rehearsal.clock.run(3)
        in_use = {robot.name: robot.battery.charger for robot in robots if robot.battery.charger}
        assert len(set(in_use.values())) == len(in_use)
        charged |= in_use.keys()
    assert charged == set("rst")
    assert min(robot.log.lowest_battery for robot in robots) > 0.05


def test_a_claim_makes_it_keep_enough_for_the_other_charger():
    bench = BatteryBench(with_chargers("xy"), level=0.3)
    claim(bench, "x")
    bench.run_until(lambda: bench.told.is_charging)
    assert (bench.told.charger, bench.lowest >= 0.15) == ("y", True)


@pytest.mark.parametrize(("chargers", "taken"), [("xy", "y"), ("x", "x")])
def test_takes_a_charger_that_is_kept_for_another_only_if_there_is_no_choice(chargers, taken):
    bench = BatteryBench(with_chargers(chargers), level=0.16)
    bench.tell(orders=(Order(OrderKind.CHARGE, "other", "x", 1000),))
    bench.run_until(lambda: bench.told.is_charging)
    assert bench.told.charger == taken


def test_an_order_waits_until_its_charger_is_free():
    bench = BatteryBench()
    claim(bench, "x", is_charging=True)
    bench.tell(orders=(Order(OrderKind.CHARGE, "robot", "x", 0),))
    assert bench.wait(100)[-1].mode is Mode.PATROLLING
    claim(bench, "")
    assert bench.wait(10)[-1].mode is Mode.RETURNING


@pytest.mark.parametrize("is_charging", [False, True])
def test_the_claim_of_a_silent_robot_lapses_in_need(is_charging):
    bench = BatteryBench(level=0.16)
    bench.executor.receive_report(RobotReport(robot="other"))
    claim(bench, "x", is_charging=is_charging)
    bench.run_until(lambda: bench.battery.level < 0.08)
    assert not bench.told.charger
    bench.wait(140)
    assert bench.told.is_charging


@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_robots_that_cannot_pass_take_turns_at_a_charger_on_a_dead_end(length, seed):
    way = [Waypoint(f"w{n}", -4 * n, 0, charger=n == length) for n in range(1, length + 1)]
    pairs = pairwise(["a", *(each.name for each in way)])
    edges = [Edge(*key, 12) for pair in pairs for key in (pair, pair[::-1])]
    rehearsal = rehearse(
        replace(YARD, waypoints=(*YARD.waypoints, *way), edges=(*YARD.edges, *edges)),
        robots="rs",
        patrol=loop("abcd" if seed % 2 else "adcb"),
        simulator=SimulatorSettings(battery_run_time=3000, battery_charge_time=400),
        seed=seed,
    )
    for robot in rehearsal.robots.values():
        robot.battery.level = 0.24
    rehearsal.clock.run(10 + 7 * seed)
    rehearsal.planner.stop()
    rehearsal.clock.run(1600)
    assert all(robot.battery.level > 0.4 for robot in rehearsal.robots.values())
    assert min(robot.log.lowest_battery for robot in rehearsal.robots.values()) > 0.05
    assert not any(report.avoided for report in rehearsal.heard.of(RobotReport))


def test_a_robot_that_has_backed_out_lets_one_by_that_goes_the_same_way_to_charge():
    dock, ways = Waypoint("dock", -8, 0, charger=True), (("a", "dock"), ("dock", "a"))
    places = {"a": (0, 0), "b": (8, 0), "c": (16, 0), "d": (16, 8), "e": (8, 8), "f": (0, 8)}
    ring = [key for pair in pairwise("abcdefa") for key in (pair, pair[::-1])]
    site = Site(
        "ring",
        (*(Waypoint(name, *at, 100, 300) for name, at in places.items()), dock),
        tuple(Edge(*key, 40 if "b" in key else 20) for key in (*ring, *ways)),
    )
    rehearsal = rehearse(
        site,
        {"improve_budget": 0},
        robots="rs",
        patrol={"r": loop("afedcb"), "s": loop("cdefab")},
        simulator=SimulatorSettings(battery_run_time=30000, starts=("a", "d")),
    )
    rehearsal.robots["s"].battery.level = 0.12
    rehearsal.clock.run(8)
    rehearsal.planner.stop()
    rehearsal.clock.run(400)
    reports = rehearsal.heard.of(RobotReport)
    assert any(report.is_giving_way for report in reports)
    assert any(report.detail == "charging at dock" for report in reports)
