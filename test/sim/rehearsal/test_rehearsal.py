from collections import Counter
from dataclasses import replace
from datetime import timezone

import pytest

from patrol_adapt.model.changes import CostChange
from patrol_adapt.model.schedule import Period, Schedule
from patrol_adapt.model.script import ObstacleChange, TimedChange
from patrol_adapt.runtime.records import Event, Mode, PlanRecord, RobotReport, SiteRevision
from patrol_adapt.sim.rehearsal.judgement import judge
from patrol_adapt.sim.rehearsal.mishaps import Mishaps
from patrol_adapt.sim.rehearsal.night import HOUR, MONDAY_NIGHT
from patrol_adapt.sim.settings import SimulatorSettings
from support.battery_bench import with_chargers
from support.nights import rehearse
from support.planner_rig import close, yard
from support.scene import loop, square


def reports(rehearsal, event):
    return [report for report in rehearsal.heard.of(RobotReport) if report.event is event]


def test_with_a_seed_and_counted_steps_a_night_repeats_exactly():
    def night(seed):
        mishaps = Mishaps(stop_period=100, silence_period=200, closures=1)
        rehearsal = rehearse(yard(), seed=seed, mishaps=mishaps, seconds=300).run()
        return rehearsal.robots["robot"].log.visits, rehearsal.figures, judge(rehearsal)

    assert night(1) == night(1) != night(2)


def test_a_plan_arrives_as_much_later_as_its_work_takes():
    script = [TimedChange(100, tuple(close("a", "b")))]
    rehearsal = rehearse(yard(), {"plan_budget": 7, "quick_budget": 3}, script=script).run()
    first, answer = (
        next(p.stamp - MONDAY_NIGHT for p in rehearsal.heard.of(PlanRecord) if p.site_revision == n)
        for n in (1, 2)
    )
    assert (first, answer) == pytest.approx((7, 110))


def test_a_notice_and_a_schedule_change_the_site_at_their_times():
    dearer = Period("late", frozenset({0}), 22 * 3600 + 300, 23 * 3600, costs=(CostChange("a", 7),))
    script = [TimedChange(100, tuple(close("a", "b")), notice=60)]
    rehearsal = rehearse(yard(), script=script, schedule=Schedule((dearer,), timezone.utc)).run()
    revisions = rehearsal.heard.of(SiteRevision)
    assert [each.stamp - MONDAY_NIGHT for each in revisions] == pytest.approx([0, 105, 300])
    assert [each.site for each in revisions] == rehearsal.world.sites
    assert judge(rehearsal).closed_edge_entries == 0


def test_a_robot_that_ignores_a_closure_is_found_out():
    script = [TimedChange(10, tuple(close("a", "b")))]
    rehearsal = rehearse(square(), patrol=loop("abcd"), script=script)
    rehearsal.clock.run(10)
    rehearsal.network.leave(rehearsal.robots["robot"])
    assert judge(rehearsal.run()).closed_edge_entries > 30


def test_an_obstacle_is_found_by_running_into_it():
    script = [TimedChange(10, obstacles=(ObstacleChange("a", "b"),))]
    rehearsal = rehearse(square(), patrol=loop("abcd"), script=script, seconds=100).run()
    assert rehearsal.heard.of(SiteRevision)[1].cause == "robot found a -> b, b -> a blocked"


def test_robots_that_meet_in_a_corridor_cannot_pass_each_other():
    patrol = {"one": loop("abcd"), "two": loop("adcb")}
    rehearsal = rehearse(square(), robots=list(patrol), patrol=patrol, seconds=60).run()
    assert "giving way to one" in {each.detail for each in rehearsal.heard.of(RobotReport)}


@pytest.mark.parametrize(("dwell", "is_done"), [(5, True), (1, False)])
def test_a_task_counts_only_if_the_robot_has_time_to_turn_for_it(dwell, is_done):
    site = square(attack_time=30)
    vault = replace(site.waypoints[1], dwell=dwell, yaw=3.0, task="photograph")
    site = replace(site, waypoints=(site.waypoints[0], vault, *site.waypoints[2:]))
    rehearsal = rehearse(site, {"improve_budget": 0}, patrol=loop("abcd")).run()
    visits = Counter(visit.waypoint for visit in rehearsal.robots["robot"].log.visits)
    assert visits["b"] == pytest.approx(visits["c"] * is_done, abs=1)
    found = judge(rehearsal)
    assert (found.true_exposure, found.is_beaten) == (pytest.approx(0 if is_done else 100), False)


def test_robots_charge_one_at_a_time_when_they_are_told_to():
    batteries = SimulatorSettings(battery_run_time=2000, battery_charge_time=200, battery_start=0.7)
    site = with_chargers("xy")
    rehearsal = rehearse(site, robots=("r", "s"), simulator=batteries, seconds=2400)
    charging = []
    for _ in range(240):
        rehearsal.clock.run(10)
        charging.append({r.name for r in rehearsal.robots.values() if r.battery.charger})
    assert {"r"} in charging
    assert {"s"} in charging
    assert {"r", "s"} not in charging
    assert judge(rehearsal).lowest_battery > 0.15


def test_mishaps_make_an_ordinary_night():
    frozen = {"improve_budget": 0, "learn_travel_times": False, "silence_timeout": 60}
    rehearsal = rehearse(square(200), frozen, seconds=2 * HOUR, mishaps=Mishaps(), seed=3).run()
    times = Counter(round(each.travel_time, 1) for each in reports(rehearsal, Event.ARRIVAL))
    shares = [times[seconds] / times.total() for seconds in (4.0, 4.4, 6.0)]
    assert shares == pytest.approx([0.65, 0.3, 0.05], abs=0.03)
    losses = [leg.lost for leg in rehearsal.robots["robot"].log.legs if leg.lost > 0.1]
    assert 4 <= len(losses) <= 8
    assert all(2 <= lost <= 5 for lost in losses)
    assert any(each.mode is Mode.PAUSED for each in rehearsal.heard.of(RobotReport))
    assert rehearsal.alarms["monitor: robot robot"] == 0
    closed = [sum(edge.closed for edge in site.edges) for site in rehearsal.world.sites]
    assert closed == [0, 2, 0, 2, 0]


@pytest.mark.parametrize("loses_reports", [False, True])
def test_the_reports_of_an_unheard_robot_come_late_or_never(loses_reports):
    rehearsal = rehearse(yard())
    rehearsal.clock.run(20)
    rehearsal.network.cut_off("robot", 6, loses_reports=loses_reports)
    heard = len(rehearsal.heard.of(RobotReport))
    rehearsal.clock.run(5.9)
    assert len(rehearsal.heard.of(RobotReport)) == heard
    rehearsal.clock.run(5)
    numbers = [each.sequence for each in rehearsal.heard.of(RobotReport)]
    assert (numbers == list(range(1, len(numbers) + 1))) != loses_reports
