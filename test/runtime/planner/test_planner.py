import errno
import math
import re
from dataclasses import replace

import pytest

from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.records import Mode
from support.footprint import footprint
from support.planner_rig import Rig, close, yard

DISK_FULL = OSError(errno.ENOSPC, "No space left on device", "state.json")


def patrolled(plan):
    return {state.waypoint for state in plan.fleet["robot"].rows}


@pytest.mark.parametrize(
    ("method", "changes", "cause"),
    [
        ("update_map", [*close("a", "b"), *close("a", "z")], "unknown waypoint 'z'"),
        ("update_map", [*close("a", "b"), *close("a", "c")], "no edge"),
        ("update_map", [EdgeChange(EdgeAction.RETIME, "a", "b", -1)], "above 0"),
        ("update_map", [], "no changes"),
        ("update_costs", [CostChange("a", 5), CostChange("b", math.nan)], "finite"),
        ("update_costs", [CostChange("a", 5), CostChange("b", -1)], "negative"),
    ],
)
def test_bad_update_is_refused_whole(method, changes, cause):
    rig = Rig().finish_all()
    with pytest.raises(InputError, match=cause):
        getattr(rig.planner, method)(changes)
    rig.wait(1)
    assert (rig.site, rig.saved[-1].layers.declared, rig.task) == (yard(), yard(), None)


def test_repeated_update_makes_no_revision_and_no_plan():
    rig = Rig().finish_all()
    for _ in range(2):
        rig.planner.update_map(close("a", "b"), "gatehouse")
        rig.finish_all()
    assert (len(rig.sites), len(rig.plans)) == (2, 2)
    assert rig.sites[-1].cause == "gatehouse: close a <-> b"


def test_on_a_full_disk_a_closure_is_obeyed_and_saved_once_there_is_room():
    rig = Rig().finish_all()
    rig.disk_error = DISK_FULL
    rig.planner.update_map(close("a", "b"))
    rig.finish_all().wait(wall=60)
    assert (rig.site.is_open("a", "b"), rig.plans[-1].site_revision) == (False, 2)
    assert rig.health("site").level is Level.ERROR
    assert re.search(r"not saved yet.*state\.json: No space left", rig.health("site").message)
    rig.disk_error = None
    rig.wait(wall=5)
    assert (rig.health("site").level, rig.saved[-1].current.revision) == (Level.OK, 2)


def test_restart_publishes_the_same_site_and_plan_without_planning():
    before = Rig().finish_all()
    before.planner.update_map(close("a", "b"))
    before.finish_all()
    after = Rig(before.saved[-1]).finish_all()
    assert (after.sites, after.plans) == (before.sites[-1:], before.plans[-1:])
    assert after.optimiser.calls == []


def test_restart_answers_a_change_that_had_no_plan_yet():
    before = Rig().finish_all()
    before.planner.update_map(close("a", "b"))
    after = Rig(before.saved[-1]).finish_all()
    assert [(plan.plan_id, plan.site_revision) for plan in after.plans] == [(1, 1), (2, 2)]


def test_restart_from_an_old_copy_overtakes_the_numbers_that_robots_know():
    rig = Rig(Rig().finish_all().saved[-1]).finish_all()
    rig.report(site_revision=7, plan_id=8, pending_plan_id=9)
    rig.finish_all()
    assert (rig.sites[-1].revision, rig.plans[-1].site_revision, rig.plans[-1].plan_id) == (
        8,
        8,
        10,
    )


def test_numbers_of_another_patrol_are_ignored():
    rig = Rig().finish_all()
    rig.report(patrol_id="earlier", site_revision=7, plan_id=8)
    assert (rig.sites[-1].revision, rig.task) == (1, None)


def test_split_site_is_planned_for_where_the_robot_will_be():
    rig = Rig().finish_all()
    rig.report(at="b", destination=State("c", 0))
    rig.planner.update_map([*close("b", "c"), *close("d", "a")])
    rig.finish_all()
    assert patrolled(rig.plans[-1]) == set("cde")
    rig.report(at="b", destination=State("c", 0), mode=Mode.RETURNING)
    rig.finish_all()
    assert patrolled(rig.plans[-1]) == set("ab")


def test_robot_at_an_unknown_waypoint_has_no_position():
    rig = Rig().finish_all()
    rig.report(at="elsewhere")
    rig.planner.replan()
    rig.finish()
    assert rig.optimiser.calls[-1].situation.positions == {}


def test_nothing_piles_up(monkeypatch):
    monkeypatch.setattr("patrol_adapt.runtime.planner.travel_times._MOST_DRIVES", 40)
    rig, sizes = Rig(), []
    for turn in range(600):
        rig.planner.update_costs([CostChange("a", turn)])
        rig.finish_all()
        rig.wait(7, wall=1)
        rig.drive("a", "b", 5)
        rig.report(f"stranger {turn}")
        rig.optimiser.calls.clear()
        if turn in (99, 599):
            sizes.append(footprint(rig.planner))
    assert sizes[1] <= sizes[0] + 50


def test_lost_targets_are_a_warning_once_no_better_plan_has_followed():
    rig = Rig(improve_budget=0.0).finish_all()
    plan = rig.planner.issued.latest
    lost = replace(plan.record, plan_id=2, lost_targets={"e": "it is too far"})
    rig.planner.issued.add(replace(plan, record=lost))
    assert rig.health("planning").level is Level.OK
    rig.wait(6)
    assert rig.health("planning").level is Level.WARN
