from dataclasses import replace

import pytest

from patrol_adapt.model.changes import CostChange, apply_edge_changes
from patrol_adapt.model.strategy import State
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.parts import part_of
from patrol_adapt.planning.settings import Settings
from patrol_adapt.runtime.planner.known_plans import KnownPlans
from patrol_adapt.runtime.planner.optimiser import Situation
from patrol_adapt.runtime.planner.scheduler import Task
from support.planner_rig import Figures, Rig, ScriptedOptimiser, close, reopen, yard


@pytest.fixture
def rig():
    rig = Rig(idles=True).finish_all()
    rig.report()
    return rig.finish_all()


def closed_in(call):
    return {"".join(sorted(edge.key)) for edge in call.situation.site.edges if edge.closed}


def prepared_by(rig):
    return [closed_in(call) for call in rig.optimiser.calls if call.kind == "adapt"]


def test_every_corridor_gets_an_answer_with_the_one_that_splits_last_and_then_work_stops(rig):
    rig.use_all_idle_time()
    assert sorted(map(min, prepared_by(rig)[:4])) == ["ab", "ad", "bc", "cd"]
    assert prepared_by(rig)[4:] == [{"ce"}]
    rig.wait(1000, wall=1000)
    assert rig.health("planning").values["activity"] == "idle"
    assert (rig.health("planning").values["prepared"], len(rig.plans)) == (5, 1)


def test_prepared_answer_goes_out_with_the_site_and_needs_no_job(rig):
    rig.use_all_idle_time()
    calls = len(rig.optimiser.calls)
    rig.planner.update_map(close("b", "c"))
    assert (rig.plans[-1].site_revision, rig.task, len(rig.optimiser.calls)) == (2, None, calls)
    rig.plans[-1].fleet["robot"].check_fits(rig.site)
    assert ("b", "c") not in rig.plans[-1].fleet["robot"].edges


def test_a_prepared_answer_is_saved_before_its_site_goes_out(rig):
    events, planner = [], rig.use_all_idle_time().planner
    planner.outside = replace(
        planner.outside,
        save=lambda state: events.append(f"save {state.plans[-1].record.plan_id}"),
        publish=lambda record: events.append(type(record).__name__),
    )
    planner.update_map(close("b", "c"))
    assert events == ["save 1", "save 2", "AgendaRecord", "SiteRevision", "PlanRecord"]


def test_time_in_which_the_idle_thread_cannot_run_is_not_taken_from_its_budget(monkeypatch):
    used = [0.0]
    monkeypatch.setattr("time.thread_time", lambda: used[0])
    rig = Rig(idles=True).finish_all()
    control = rig.planner.scheduler.idle._job.control
    part = part_of(Budget(Settings(time_budget=8), control, 0).take(0.5))
    budget = Budget(*part, 0)
    assert budget.seconds_left == 4
    used[0] += 3
    assert budget.seconds_left == 1


def test_reopening_is_prepared_first(rig):
    rig.planner.update_map(close("b", "c"))
    rig.finish_all()
    rig.report()
    rig.optimiser.calls.clear()
    rig.use_all_idle_time()
    assert prepared_by(rig)[0] == set()
    rig.planner.update_map(reopen("b", "c"))
    assert rig.plans[-1].site_revision == 3


def test_a_site_that_comes_back_is_not_searched_again_before_its_answers_are_prepared(rig):
    for change in close("b", "c"), reopen("b", "c"):
        rig.use_all_idle_time()
        rig.planner.update_map(change)
        rig.optimiser.calls.clear()
        rig.report()
    assert {call.kind for call in rig.use_all_idle_time().optimiser.calls} == {"adapt"}
    assert rig.health("planning").values["prepared"] == 5


def test_answer_prepared_for_another_running_plan_is_only_a_start(rig):
    rig.use_all_idle_time()
    rig.planner.update_costs([CostChange("a", 50)])
    rig.finish_all()
    rig.report()
    rig.planner.update_map(close("b", "c"))
    assert rig.task is Task.QUICK
    rig.finish()
    assert ("b", "c") not in rig.optimiser.calls[-1].situation.start["robot"].edges


def test_answer_for_the_other_side_of_a_split_is_not_used(rig):
    rig.use_all_idle_time()
    rig.report(at="e")
    rig.planner.update_map(close("c", "e"))
    assert (rig.task, len(rig.plans)) == (Task.QUICK, 1)


def test_change_does_not_wait_for_idle_work_which_is_done_again_later(rig):
    rig.finish_idle()
    rig.planner.update_costs([CostChange("a", 50)])
    assert rig.task is Task.QUICK
    rig.finish()
    assert rig.plans[-1].site_revision == 2
    rig.report()
    rig.use_all_idle_time()
    assert rig.health("planning").values["prepared"] == 5


def test_better_plan_from_idle_time_is_handed_to_a_follow_up(rig):
    rig.finish_idle()  # it was interrupted by the robot's start
    rig.finish_idle([Figures(10, 40)])
    better = rig.optimiser.stages[0].fleet
    for _ in range(3):
        rig.finish_idle()
    rig.wait()
    rig.finish([Figures(10, 40)])
    assert (rig.optimiser.calls[-1].candidate, len(rig.plans)) == (better, 2)


def test_improving_goes_on_while_the_robot_has_yet_to_switch_and_answers_start_from_it(rig):
    rig.finish_idle()  # it was interrupted by the robot's start
    rig.report(settled=False)
    for exposure in 30, 20:
        rig.finish_idle([Figures(exposure, 40)])
        best = rig.optimiser.stages[0].fleet
    for _ in range(3):
        rig.finish_idle()
    rig.wait()
    rig.use_all_idle_time()
    pieces = [(call.kind, call.budget) for call in rig.optimiser.calls[-10:]]
    assert pieces == [*[("improve", 8)] * 3, ("improve", 24), ("afresh", 24), *[("adapt", 8)] * 5]
    assert rig.optimiser.calls[-1].situation.start == best


def test_answer_prepared_for_a_settled_robot_is_improved_for_one_that_is_not(rig):
    rig.use_all_idle_time()
    rig.wait(1)
    rig.report(settled=False, origin=None)
    rig.wait(1000)
    rig.planner.update_map(close("b", "c"))
    assert (rig.plans[-1].site_revision, rig.task) == (2, Task.REFINE)
    assert rig.plans[-1].peak_exposure == 100  # its own 50 is for a settled robot
    rig.finish([Figures(40, 70)])
    assert rig.plans[-1].peak_exposure == 70


@pytest.mark.parametrize(("seconds", "arrivals"), [(7, 2), (1000, 7)])
def test_a_pending_coin_keeps_the_prepared_answer_and_adds_its_chance_to_the_forecast(
    rig, seconds, arrivals
):
    rig.finish_idle()  # it was interrupted by the robot's start
    rig.finish_idle([Figures(10, 40)])
    for _ in range(3):
        rig.finish_idle()
    rig.wait()
    rig.finish([Figures(10, 40)])
    rig.report(plan_id=1, pending_plan_id=2, settled=False, origin=State("a", 2))
    rig.use_all_idle_time()
    rig.wait(seconds)
    rig.planner.update_map(close("b", "c"))
    assert (rig.plans[-1].plan_id, rig.plans[-1].planning_time, rig.task) == (3, 0, None)
    assert rig.plans[-1].peak_exposure == pytest.approx(100 - 50 * 0.5**arrivals)


def test_a_fresh_start_that_gains_is_improved_further(rig):
    for _ in range(3):
        rig.finish_idle()
    rig.finish_idle([Figures(20, 40)])
    fresh = rig.optimiser.stages[0].fleet
    rig.finish_idle()
    afresh, after = rig.optimiser.calls[-2:]
    assert (afresh.kind, after.kind) == ("afresh", "improve")
    assert (after.candidate, after.budget) == (fresh, 24)


def test_on_a_large_site_answers_start_from_the_plan_that_the_robot_runs(rig, monkeypatch):
    monkeypatch.setattr("patrol_adapt.planning.memory._LARGE_EVALUATION", 0)
    rig.finish_idle()
    rig.finish_idle([Figures(20, 40)])
    rig.planner.update_map(close("a", "b"))
    rig.finish()
    assert rig.optimiser.calls[-1].situation.start is None


def test_failed_preparation_is_skipped_without_an_alarm(rig):
    for _ in range(5):
        rig.finish_idle()
    rig.finish_idle(RuntimeError("no loop"))
    health = rig.use_all_idle_time().health("planning")
    assert (health.message, health.values["prepared"]) == ("idle", 4)


def test_parameter_turns_it_off():
    rig = Rig(idles=True, use_idle_time=False).finish_all()
    rig.report()
    assert prepared_by(rig.use_all_idle_time()) == []


def test_oldest_plans_are_forgotten_past_the_limit():
    known, site = KnownPlans(most_moves=20), yard()
    situations = [
        Situation(site=apply_edge_changes(site, close(*pair)), revision=1, robots=("r",))
        for pair in ("ab", "bc", "cd")
    ]
    for situation in situations:  # each has 8 moves
        known.remember(situation, ScriptedOptimiser().first(situation, 1, None))
    assert [known.best(situation) is not None for situation in situations] == [False, True, True]
