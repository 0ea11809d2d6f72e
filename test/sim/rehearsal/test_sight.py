"""Views and demanded visits on a running patrol, judged by true positions."""

from dataclasses import replace

import pytest

from patrol_adapt import api
from patrol_adapt.model.script import TimedChange
from patrol_adapt.report.recorded.findings import find_faults
from patrol_adapt.report.recorded.recording import Recording
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.monitor.visits import VisitLog
from patrol_adapt.runtime.records import (
    Event,
    HoleRecord,
    MissedVisit,
    PlanRecord,
    RobotReport,
    SiteRevision,
)
from patrol_adapt.sim.rehearsal.judgement import judge
from support.nights import alarm, rehearse
from support.planner_rig import close
from support.scene import loop, square, walk

FROZEN = {"improve_budget": 0, "learn_travel_times": False}


def with_things(site):
    views = (api.View("a", 0.5), api.View("b", 0.9)), (api.View("b"),)
    things = (api.Target(f"thing{k}", k, -9, 100, 20, each) for k, each in enumerate(views))
    return site.with_targets(things)


def findings(rehearsal):
    recording = Recording()
    for record in rehearsal.heard.of((RobotReport, SiteRevision, PlanRecord, HoleRecord)):
        recording.take(record)
    return [finding.kind for finding in find_faults(recording.facts("night"))]


def test_the_figure_with_views_is_what_an_intruder_can_really_expect():
    rehearsal = rehearse(with_things(square()), FROZEN, patrol=walk(), seconds=3000).run()
    found = judge(rehearsal)
    assert 10 < found.true_exposure == pytest.approx(found.published_exposure, abs=1)
    assert (found.is_beaten, found.share_with_alarm, findings(rehearsal)) == (False, 0, [])
    seen = rehearsal.monitor.monitor.visits.targets
    arrivals = [name for _, name in rehearsal.robots["robot"].log.visits]
    assert seen["thing0"].count == pytest.approx(arrivals.count("a") + arrivals.count("b"), abs=1)


def test_demanded_visits_happen_through_a_closure():
    site = replace(square(attack_time=12), visit_every=60).with_costs({"c": 1, "d": 1})
    script = [TimedChange(500, tuple(close("c", "d")))]
    rehearsal = rehearse(site, {"steps": 30}, seconds=2000, script=script).run()
    found = judge(rehearsal)
    assert found.late_demanded_visits <= 0.01 * found.demanded_visits > 2
    assert "late_visit" not in findings(rehearsal)


def test_a_broken_demand_raises_an_alarm_and_fails_the_report():
    site = square(attack_time=150)
    site = replace(
        site, waypoints=(replace(site.waypoints[0], visit_every=30), *site.waypoints[1:])
    )
    rehearsal = rehearse(site, FROZEN, patrol=loop("abcd"), seconds=600)
    rehearsal.clock.run(200)
    assert alarm(rehearsal.monitor, "targets").level is Level.OK
    rehearsal.robots["robot"].driver.hold(70)
    rehearsal.clock.run(45)
    assert "not visited within visit_every: a" in alarm(rehearsal.monitor, "targets").message
    assert (judge(rehearsal.run()).late_demanded_visits, "late_visit" in findings(rehearsal)) == (
        1,
        True,
    )


def test_a_failed_task_at_a_lookout_misses_all_that_it_sees():
    site, log = with_things(square()), VisitLog()
    reports = rehearse(site, FROZEN, patrol=loop("abcd"), seconds=60).run().heard.of(RobotReport)
    arrivals = [each for each in reports if each.event is Event.ARRIVAL]
    while arrivals[-1].destination.waypoint != "b":
        arrivals.pop()
    for report in arrivals:
        log.observe(site, report)
    before = {name: each.count for name, each in log.targets.items()}
    log.discount(MissedVisit(number=1, waypoint="b", stamp=arrivals[-1].stamp, reason="dark"))
    assert {name: (before[name] - v.count, v.missed) for name, v in log.targets.items()} == {
        "thing0": (1, 1),
        "thing1": (1, 1),
    }
