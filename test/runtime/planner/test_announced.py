"""Pending updates, a schedule, and the stages before a change, on a clock that the test moves."""

from datetime import timezone

import pytest

from patrol_adapt.formats.state_file import StateFile, load_state
from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange, PendingUpdate
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.schedule import DAY, WEEK, Period, Schedule
from patrol_adapt.runtime.planner.jobs import Task
from support.planner_rig import Figures, Rig, close, reopen

HOUR = 3600
CHEAP = (CostChange("e", 0),)
NIGHTS = Schedule(
    (Period("night", frozenset(range(7)), 22 * HOUR, 6 * HOUR, tuple(close("a", "b")), CHEAP),),
    timezone.utc,
)
STAGES = [Figures(is_bridge=True, ahead=90), Figures(is_bridge=True, ahead=45), Figures()]


def started(state=None, now=1.0, **more):
    return Rig(state, now=now, silence_timeout=1e9, **more).finish_all()


def restarted(rig, tmp_path, now, **more):
    file = StateFile(tmp_path / "state.json")
    file.save(rig.saved[-1])
    file.close()
    assert load_state(file.path).layers == rig.saved[-1].layers
    return started(load_state(file.path), now, **more)


def go_to(rig, time):
    rig.wait(time - rig.ros_time, time - rig.ros_time)


def door(at=1000, name="door"):
    return PendingUpdate(name, at, tuple(close("a", "b")), CHEAP, "lock")


def prepared():
    rig = started()
    rig.planner.announce(door())
    go_to(rig, 500)
    assert rig.task is None
    go_to(rig, 850)
    assert rig.task is Task.PREPARE
    rig.finish(STAGES)
    return rig, rig.optimiser.stages


def test_robots_switch_ahead_and_the_site_changes_on_time_with_its_answer_ready():
    rig, stages = prepared()
    sent = []
    for time in (900, 910, 950, 955, 999.9, 1000.05):
        go_to(rig, time)
        rig.report()
        sent.append((len(rig.plans) - 1, len(rig.sites) - 1))
    assert sent == [(0, 0), (1, 0), (1, 0), (2, 0), (2, 0), (3, 1)]
    assert [plan.fleet for plan in rig.plans[1:]] == [stage.fleet for stage in stages]
    assert [plan.site_revision for plan in rig.plans[1:]] == [1, 1, 2]
    assert (rig.sites[-1].stamp, rig.sites[-1].cause) == (
        1000,
        "lock: close a <-> b, cost of e to 0",
    )
    assert (rig.agendas[-2].pending, rig.agendas[-1].pending, rig.task) == ((door(),), (), None)


def test_a_withdrawal_stops_the_stages_and_leads_back_to_the_best_plan():
    rig, _ = prepared()
    go_to(rig, 910)
    rig.report()
    rig.planner.withdraw("door")
    go_to(rig, 2000)
    rig.report()
    assert (len(rig.plans), len(rig.sites), rig.agendas[-1].pending) == (2, 1, ())
    assert rig.task is Task.FOLLOW_UP
    rig.finish()
    assert rig.optimiser.calls[-1].start == rig.plans[0].fleet


def test_a_sudden_change_is_answered_first_and_the_preparation_is_made_anew():
    rig, stages = prepared()
    rig.planner.update_costs([CostChange("a", 5)])
    assert rig.task is Task.QUICK
    rig.finish_all()
    go_to(rig, 920)
    rig.finish_all()
    call = rig.optimiser.calls[-1]
    assert (call.notice > 0, call.situation.coming.site.waypoint("a").cost) == (True, 5)
    assert stages[0].fleet not in [plan.fleet for plan in rig.plans]


@pytest.mark.parametrize("result", [RuntimeError("no memory"), STAGES])
def test_a_preparation_that_fails_or_is_late_leaves_the_change_on_time(result):
    rig = started()
    rig.planner.announce(door(at=100))
    go_to(rig, 60)
    rig.finish(result)
    go_to(rig, 100)
    assert (len(rig.plans), rig.site.is_open("a", "b")) == (1, False)
    rig.finish_all()
    assert rig.plans[-1].site_revision == 2


def test_pending_updates_survive_a_restart_and_overdue_ones_apply_before_anything_is_sent(tmp_path):
    rig = started()
    rig.planner.announce(door())
    name = rig.planner.announce(PendingUpdate("", 3000, tuple(reopen("a", "b"))))
    again = restarted(rig, tmp_path, 2000)
    assert not again.sites[0].site.is_open("a", "b")
    assert [update.name for update in again.agendas[0].pending] == [name]
    assert name in again.health("announced").values["pending"]


def test_refusals_change_nothing():
    rig = started()
    rig.planner.announce(PendingUpdate("new", 50, (EdgeChange(EdgeAction.ADD, "a", "c"),)))
    rig.planner.announce(PendingUpdate("shut", 60, tuple(close("a", "c"))))
    before = rig.planner.keeper.layers
    for message, update in {
        "no edge": PendingUpdate("early", 40, tuple(close("a", "c"))),
        "no changes": PendingUpdate("empty", 40),
        "no time": door(at=0),
        "'shut' would not fit": door(name="new"),
    }.items():
        with pytest.raises(InputError, match=message):
            rig.planner.announce(update)
    for message, name in {"'shut' would not fit": "new", "pending are: 'new'": "old"}.items():
        with pytest.raises(InputError, match=message):
            rig.planner.withdraw(name)
    assert rig.planner.keeper.layers == before


def test_a_planner_that_starts_in_a_period_begins_with_it_and_lists_a_week():
    rig = started(now=DAY + HOUR, schedule=NIGHTS)
    assert (rig.sites[0].site.is_open("a", "b"), rig.agendas[0].closed) == (False, set())
    morning, evening, *rest = rig.agendas[-1].pending
    assert (morning.at, evening.at) == (DAY + 6 * HOUR, DAY + 22 * HOUR)
    assert {change.action for change in morning.edges} == {EdgeAction.OPEN}
    assert rest[-1].at >= rig.ros_time + WEEK
    go_to(rig, morning.at)
    assert (rig.site.is_open("a", "b"), rig.site.waypoint("e").cost) == (True, 100)
    assert rig.sites[-1].cause == "schedule: end of 'night'"


def test_the_end_of_a_period_leaves_an_operators_closure_and_cost():
    rig = started(now=HOUR, schedule=NIGHTS)
    rig.planner.update_map(close("a", "b"))
    rig.planner.update_costs([CostChange("e", 7)])
    assert rig.site.waypoint("e").cost == 7
    assert not any(update.edges for update in rig.agendas[-1].pending)
    go_to(rig, 7 * HOUR)
    assert (rig.site.is_open("a", "b"), rig.site.waypoint("e").cost) == (False, 7)


def test_an_update_overrules_tonights_period_alone(tmp_path):
    rig = started(now=HOUR, schedule=NIGHTS)
    rig.planner.update_map([EdgeChange(EdgeAction.RETIME, "a", "b", 9)])
    assert not rig.site.is_open("a", "b")
    rig.planner.update_map(reopen("a", "b"))
    assert (rig.site.is_open("a", "b"), rig.site.waypoint("e").cost) == (True, 0)
    assert restarted(rig, tmp_path, 2 * HOUR, schedule=NIGHTS).site.is_open("a", "b")
    assert not restarted(rig, tmp_path, DAY + HOUR, schedule=NIGHTS).site.is_open("a", "b")
    assert restarted(rig, tmp_path, 2 * HOUR).site.waypoint("e").cost == 100


def test_an_edge_that_robots_keep_off_for_its_closure_is_not_taken_for_blocked():
    rig, avoided = started(), frozenset([("a", "b")])
    rig.planner.announce(door())
    go_to(rig, 996)
    rig.report(avoided=avoided)
    rig.planner.withdraw("door")
    rig.report(avoided=avoided)
    assert rig.site.is_open("a", "b")
    go_to(rig, 1100)
    rig.report(avoided=avoided)
    assert not rig.site.is_open("a", "b")
