"""Fleets whose planner is down."""

import pytest

from patrol_adapt.runtime.records import Battery, ChargeOrder, Mode, RobotFacts, RobotReport
from support.battery_bench import BatteryBench, run_fleet, with_chargers


def claim(bench, charger, **fields):
    battery = Battery(level=0.5, charger=charger, **fields)
    bench.executor.receive_robot_facts(RobotFacts(robot="other", battery=battery))


@pytest.mark.parametrize(("chargers", "period", "lag"), [("x", 5, 0), ("x", 1, 2), ("xy", 5, 0)])
def test_three_robots_that_run_down_together_share_no_charger_and_none_goes_flat(
    chargers, period, lag
):
    site = with_chargers(chargers)
    benches = [
        BatteryBench(site, level=0.22, run_time=2000, charge_time=300, robot=name) for name in "rst"
    ]
    for bench in benches:
        bench.period = period
    charged = set()
    for _ in run_fleet(benches, 900 if lag else 2500, lag):
        in_use = [bench.battery.charger for bench in benches if bench.battery.charger]
        assert len(set(in_use)) == len(in_use)
        charged |= {id(bench) for bench in benches if bench.battery.charger}
    assert len(charged) == 3
    assert min(bench.lowest for bench in benches) > 0.05


def test_a_claim_makes_it_keep_enough_for_the_other_charger():
    bench = BatteryBench(with_chargers("xy"), level=0.3)
    claim(bench, "x")
    bench.run_until(lambda: bench.told.is_charging)
    assert (bench.told.charger, bench.lowest >= 0.15) == ("y", True)


@pytest.mark.parametrize(("chargers", "taken"), [("xy", "y"), ("x", "x")])
def test_takes_a_charger_that_is_kept_for_another_only_if_there_is_no_choice(chargers, taken):
    bench = BatteryBench(with_chargers(chargers), level=0.16)
    bench.tell(charge_orders={"other": ChargeOrder("x", 1000)})
    bench.run_until(lambda: bench.told.is_charging)
    assert bench.told.charger == taken


def test_an_order_waits_until_its_charger_is_free():
    bench = BatteryBench()
    claim(bench, "x", is_charging=True)
    bench.tell(charge_orders={"robot": ChargeOrder("x", 0)})
    assert bench.wait(100)[-1].mode is Mode.PATROLLING
    claim(bench, "")
    assert bench.wait(10)[-1].mode is Mode.RETURNING


@pytest.mark.parametrize("is_charging", [False, True])
def test_the_claim_of_a_silent_robot_lapses_in_need_unless_it_had_docked(is_charging):
    bench = BatteryBench(level=0.16)
    bench.executor.receive_report(RobotReport(robot="other"))
    claim(bench, "x", is_charging=is_charging)
    bench.run_until(lambda: bench.battery.level < 0.08)
    assert not bench.told.charger
    bench.wait(100)
    assert bench.told.is_charging != is_charging
