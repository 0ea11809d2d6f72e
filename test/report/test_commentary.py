from dataclasses import replace

import pytest

from patrol_adapt.evaluation.reports import Attack
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.changes import CostChange
from patrol_adapt.model.script import TimedChange
from patrol_adapt.model.strategy import State
from patrol_adapt.report.commentary import Commentary
from patrol_adapt.runtime.records import (
    Event,
    HoleRecord,
    Mode,
    PlanRecord,
    RobotReport,
    SiteRevision,
)
from patrol_adapt.sim.example import EXAMPLE_SITE

SITE = load_site(EXAMPLE_SITE)
CHANGE = TimedChange(50, costs=(CostChange("shop", 500),))
PATIENCE = 100


def revision(number, site, stamp):
    return SiteRevision(site=site, patrol_id="p", revision=number, stamp=stamp, cause="dearer")


def plan(number, stamp, **more):
    return PlanRecord(
        fleet={}, patrol_id="p", plan_id=number, site_revision=number, stamp=stamp, **more
    )


def report(plan_id, stamp, **more):
    return RobotReport(robot="r", plan_id=plan_id, stamp=stamp, origin=State("shop", 0), **more)


def hole(plan_id, **more):
    figures = ("kappa", "hole", "peak_exposure", "floor", "old_exposure", "new_exposure")
    record = HoleRecord(
        **dict.fromkeys((*figures, "stamp", "expected_switch_time"), 1.0),
        **dict.fromkeys(("patrol_id", "basis", "theorem_failure"), "p"),
        site_revision=2,
        plan_id=plan_id,
        worst_attack=Attack("shop", 1.0),
        is_upper_bound=False,
        theorem_bound=None,
        missing_robots=(),
    )
    return replace(record, **more)


@pytest.fixture
def lines():
    return []


@pytest.fixture
def commentary(lines):
    commentary = Commentary([CHANGE], lines.append)
    commentary.on_site(revision(1, SITE, 0))
    commentary.on_plan(plan(1, 10))
    commentary.on_report(report(1, 10))
    return commentary


def is_over_at(commentary, time, plan_id):
    commentary.on_report(report(plan_id, time))
    return commentary.is_over(PATIENCE)


def test_it_is_over_only_after_the_change_its_plan_its_hole_and_some_driving(commentary):
    assert not is_over_at(commentary, 1000, plan_id=1)
    commentary.on_site(revision(2, CHANGE.applied_to(SITE), 1000))
    commentary.on_hole(hole(plan_id=1))
    assert not is_over_at(commentary, 2000, plan_id=1)
    commentary.on_plan(plan(2, 2000))
    assert not is_over_at(commentary, 2000, plan_id=2)
    commentary.on_hole(hole(plan_id=2))
    assert not is_over_at(commentary, 2049, plan_id=2)
    assert is_over_at(commentary, 2050, plan_id=2)


def test_a_coin_that_never_falls_does_not_hold_up_the_end(commentary):
    commentary.on_site(revision(2, CHANGE.applied_to(SITE), 60))
    commentary.on_plan(plan(2, 60))
    commentary.on_hole(hole(plan_id=2))
    assert [is_over_at(commentary, time, plan_id=1) for time in (60, 159, 160)] == [0, 0, 1]


def test_another_revision_does_not_pass_for_the_last_change(commentary):
    commentary.on_site(revision(2, SITE, 60))
    commentary.on_plan(plan(2, 60))
    commentary.on_hole(hole(plan_id=2))
    assert not any(is_over_at(commentary, time, plan_id=2) for time in (60, 1000))


def test_bad_news_is_told_once_and_a_bound_is_called_a_bound(commentary, lines):
    lines.clear()
    commentary.on_plan(plan(2, 70, lost_targets=dict.fromkeys("abcde", "cut off")))
    commentary.on_hole(hole(plan_id=2, is_upper_bound=True))
    commentary.on_report(report(2, 80, event=Event.SWITCH))
    for time in (90, 91):
        commentary.on_report(report(2, time, mode=Mode.STUCK))
    planner, monitor, switch, stuck = lines
    assert planner.split()[:2] == ["+0:01:10", "planner"]
    assert "cannot protect a, b, c and 2 more" in planner
    assert "at most 1.0" in monitor
    assert "plan 2 at shop" in switch
    assert "no way on" in stuck
