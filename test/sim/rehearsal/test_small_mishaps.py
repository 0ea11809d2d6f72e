"""What the running patrol makes of the mishaps of an ordinary night, judged by true positions."""

from dataclasses import replace
from itertools import pairwise

import pytest

from benchmarks.night import fence, fence_with_chargers
from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.model.delays import Delay
from patrol_adapt.model.script import TimedChange
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.report.analysis import analyze_bag
from patrol_adapt.runtime.records import PlanRecord, RobotReport, SiteRevision
from patrol_adapt.sim.rehearsal.judgement import judge
from patrol_adapt.sim.rehearsal.mishaps import Mishaps
from patrol_adapt.sim.settings import SimulatorSettings
from support.night_bags import bag_of
from support.nights import rehearse
from support.planner_rig import close
from support.scene import loop, square, walk

FLEET = "r", "s", "t"
MISHAPS = {
    "pause": lambda night: night.robots["s"].pause(4),
    "hold-up": lambda night: night.robots["s"].driver.hold(2),
    "silence": lambda night: night.network.cut_off("s", 6, loses_reports=False),
    "lost reports": lambda night: night.network.cut_off("s", 6, loses_reports=True),
}


def figures_from(rehearsal, start):
    return [figure for time, figure in rehearsal.figures if time >= start]


def longest_gap(rehearsal):
    """Of those that begin once the robots have spread out from where they started."""
    visits = sorted((name, t) for r in rehearsal.robots.values() for t, name in r.log.visits)
    return max(b[1] - a[1] for a, b in pairwise(visits) if a[0] == b[0] and a[1] > 200)


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_spaced_fleet_rides_out_a_mishap_within_its_spare_time(mishap):
    rehearsal = rehearse(fence(), robots=FLEET, seconds=800)
    rehearsal.clock.run(403)
    timetables = rehearsal.heard.of(PlanRecord)[-1].fleet
    MISHAPS[mishap](rehearsal)
    found = judge(rehearsal.run())
    assert rehearsal.heard.of(PlanRecord)[-1].fleet == timetables
    assert len(rehearsal.heard.of(SiteRevision)) == 1
    assert (longest_gap(rehearsal) <= 110, found.share_with_alarm) == (True, 0)
    assert not any(figures_from(rehearsal, 400))


def test_a_long_pause_hands_the_targets_over_and_the_spacing_comes_back():
    rehearsal = rehearse(fence(), robots=FLEET, seconds=2000)
    rehearsal.clock.run(400)
    rehearsal.robots["s"].pause(100)
    found = judge(rehearsal.run())
    assert max(figures_from(rehearsal, 400)) == 100
    assert (rehearsal.figures[-1][1], found.attacks_over_figure) == (0, 0)


def test_timetables_outlast_late_drives_that_the_planner_learns():
    mishaps = Mishaps(closures=0, lateness=(Delay(0.3, 1.1), Delay(0.02, 1.5)))
    rehearsal = rehearse(fence(), robots=FLEET, seconds=1800, mishaps=mishaps, seed=2)
    found = judge(rehearsal.run())
    assert rehearsal.heard.of(SiteRevision)[-1].site != fence()
    assert all(own.timetable for own in rehearsal.heard.of(PlanRecord)[-1].fleet.values())
    assert longest_gap(rehearsal) <= 110
    assert (found.share_with_alarm, found.is_beaten) == (0, False)


def test_a_robot_leaves_to_charge_and_returns_with_no_gap():
    batteries = SimulatorSettings(battery_run_time=9000, battery_charge_time=600, battery_start=0.7)
    rehearsal = rehearse(fence_with_chargers(), robots=FLEET, seconds=3600, simulator=batteries)
    found = judge(rehearsal.run())
    sizes = "".join(str(len(plan.fleet)) for plan in rehearsal.heard.of(PlanRecord))
    assert "32" in sizes
    assert "23" in sizes
    assert (found.long_gaps, found.share_with_alarm, found.true_exposure) == (0, 0, 0)


def test_targets_that_a_charge_leaves_open_show_in_the_figure_but_are_no_alarm(tmp_path):
    site = square()
    dock = Waypoint("dock", -4, -4, charger=True)
    ways = Edge("a", "dock", 10.0), Edge("dock", "a", 10.0)
    edges = (Edge(*e.key, 5.0 if {*e.key} in ({*"ab"}, {*"cd"}) else 30.0) for e in site.edges)
    targets = (replace(each, attack_time=25) for each in site.waypoints)
    site = replace(site, waypoints=(*targets, dock), edges=(*edges, *ways))
    batteries = SimulatorSettings(battery_run_time=9000, battery_charge_time=400)
    rehearsal = rehearse(site, robots=("r", "s"), seconds=900, simulator=batteries)
    rehearsal.clock.run(100)
    rehearsal.robots["s"].battery.level = 0.155
    found = judge(rehearsal.run())
    assert any(truly_lost(plan.lost_targets) for plan in rehearsal.heard.of(PlanRecord))
    assert max(figures_from(rehearsal, 100)) == site.highest_cost
    assert found.alarms == {}
    findings = analyze_bag(bag_of(tmp_path / "bag", rehearsal.heard)).findings
    assert [finding.kind for finding in findings] == ["unprotected"]


def test_a_lone_robot_s_short_pause_raises_the_figure_about_as_much_as_the_truth():
    rehearsal = rehearse(square(), {"improve_budget": 0}, patrol=walk())
    rehearsal.clock.run(200)
    steady = rehearsal.figures[-1][1]
    rehearsal.robots["robot"].pause(2)
    found = judge(rehearsal.run())
    assert steady < max(figures_from(rehearsal, 200)) <= 1.5 * steady + 1e-9
    assert (found.share_far_above_truth, found.attacks_over_figure) == (0, 0)


def test_the_figure_rises_while_a_drive_is_overdue():
    site = square(attack_time=250)
    site = replace(site, edges=tuple(Edge(*edge.key, 60.0) for edge in site.edges))
    rehearsal = rehearse(site, {"improve_budget": 0}, patrol=loop("abcd"), seconds=1200)
    rehearsal.clock.run(310)
    rehearsal.robots["robot"].driver.hold(114)
    rehearsal.clock.run(70)
    assert rehearsal.figures[-1][1] == 100
    found = judge(rehearsal.run())
    assert (found.long_gaps > 0, found.attacks_over_figure) == (True, 0)


@pytest.mark.parametrize("at", [300, 400])
def test_robots_on_a_broken_ring_share_it_out_without_passing_each_other(at):
    script = [TimedChange(at, tuple(close("post13", "post14")))]
    rehearsal = rehearse(fence(), robots=FLEET, seconds=at + 500, script=script).run()
    assert not any(report.is_giving_way for report in rehearsal.heard.of(RobotReport))
    shares = [own.patrolled for own in rehearsal.heard.of(PlanRecord)[-1].fleet.values()]
    assert not frozenset.intersection(*shares)


def test_robots_that_give_way_to_each_other_are_not_sent_the_same_plan_again():
    hall = [Waypoint(f"hall{n}", 8 * n, 0) for n in range(6)]
    rooms = [Waypoint(f"room{n}", 8 * n, 4, 100, 400) for n in range(6)]
    pairs = [*pairwise(hall), *zip(hall, rooms, strict=True)]
    edges = [Edge(a.name, b.name, 8) for pair in pairs for a, b in (pair, pair[::-1])]
    site = Site("hall", (*hall, *rooms), tuple(edges))
    rehearsal = rehearse(site, {"steps": 1}, robots=FLEET[:2], seconds=200).run()
    assert any(report.is_giving_way for report in rehearsal.heard.of(RobotReport))
    assert all(a.fleet != b.fleet for a, b in pairwise(rehearsal.heard.of(PlanRecord)))
