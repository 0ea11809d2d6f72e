from dataclasses import replace

import pytest

from patrol_adapt.report.analysis import Analysis
from patrol_adapt.report.page import report_page
from patrol_adapt.report.recorded.document import analysis_document
from patrol_adapt.report.recorded.findings import find_faults
from patrol_adapt.report.recorded.levels import share_words
from patrol_adapt.report.recorded.recording import Recording
from patrol_adapt.runtime.executor.calls import Call
from support import yard
from support.battery_bench import BatteryBench, with_chargers
from support.executor_bench import Bench


def analysis_of(bench, site):
    recording = Recording()
    for record in yard.revision(site), yard.plan(), *bench.reports:
        recording.take(record)
    facts = recording.facts("bag")
    return Analysis(facts, find_faults(facts))


def test_a_lone_robots_charge_is_no_finding_and_is_not_hidden():
    bench = BatteryBench(level=0.35, charge_time=200)
    bench.charge()
    bench.wait(300)
    analysis = analysis_of(bench, bench.site)
    facts, [charge] = analysis.facts, analysis.facts.absences
    assert charge.is_charge
    assert analysis.as_promised
    assert "not at all while the robot charged" in analysis.verdict
    assert "A lone robot on its dock protects nothing" in report_page(analysis)
    best, worst = analysis_document(analysis)["protection_levels"]
    assert (best["per_cent"], worst["per_cent"], worst["highest_exposure"]) == (100, 0, 10)
    assert best["seconds"] + worst["seconds"] == pytest.approx(facts.end - facts.start)
    assert worst["seconds"] >= charge.end - charge.start > 100
    assert f"10.0 for {share_words(worst['share'])}" in analysis.time_at_levels


def test_a_charger_that_fails_is_not_excused_as_a_charge():
    bench = BatteryBench(with_chargers(), level=0.25, charge_timeout=50.0, charge_retries=0)
    bench.battery.chargers.clear()
    bench.wait(500)
    analysis = analysis_of(bench, bench.site)
    assert [each.reason for each in analysis.facts.absences[:2]] == ["charging", "stuck"]
    assert "absent" in {finding.kind for finding in analysis.findings}


def test_a_failed_task_is_a_finding():
    first, *others = yard.YARD.waypoints
    site = replace(yard.YARD, waypoints=(replace(first, task="look", dwell=2.0), *others))
    bench = Bench(start_task=lambda name: Call("no image")).brief(site)
    bench.wait(60)
    analysis = analysis_of(bench, site)
    assert ("failed_task", "a") in {(each.kind, each.subject) for each in analysis.findings}
    assert analysis_document(analysis)["targets"]["a"]["missed_visits"] > 0


def test_a_short_time_is_not_rounded_away():
    assert [*map(share_words, (1e-5, 0.25, 0.99999))] == ["under 0.1%", "25.0%", "over 99.9%"]
