"""The first hours of benchmarks/week.py, with batteries that last a short time."""

from dataclasses import replace
from itertools import pairwise

import pytest

from benchmarks import week
from benchmarks.week_attacker import play
from benchmarks.week_patrol import HOUR
from patrol_adapt.report.page import report_page
from patrol_adapt.report.recorded.document import analysis_document


@pytest.fixture(scope="module")
def hours():
    return week.run(3, seed=1, run_time=3 * HOUR)


def test_robots_charge_one_at_a_time_when_they_are_told_to(hours):
    assert not list(hours.faults())
    assert hours.patrol.lowest_level > 0.15
    charges = hours.analysis.facts.charges
    assert len({charge.robot for charge in charges}) == len(hours.patrol.orders) == 3
    assert all(one.end <= other.start for one, other in pairwise(charges))


def test_the_report_shows_the_charges_and_holds_none_against_the_patrol(hours):
    document = analysis_document(hours.analysis)
    assert "absent" not in {finding["kind"] for finding in document["findings"]}
    assert sum(level["share"] for level in document["protection_levels"]) == pytest.approx(1)
    assert "Charges: 3" in report_page(hours.analysis)


def test_the_attacker_would_beat_a_report_that_promised_too_much(hours):
    def flattered(change):
        record = replace(change.record, peak_exposure=0.0, new_exposure=0.0)
        return replace(change, estimate=replace(change.estimate, record=record))

    facts = hours.analysis.facts
    scores = play(hours.patrol, replace(facts, changes=list(map(flattered, facts.changes))))
    assert any("beat the report" in fault for fault in replace(hours, scores=scores).faults())
