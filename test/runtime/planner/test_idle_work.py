import time
from dataclasses import replace

import pytest

from patrol_adapt.model.changes import CostChange
from patrol_adapt.runtime.planner.jobs import Task
from support.planner_rig import ATTACK_TIME, Figures, Rig, close, reopen


@pytest.fixture
def rig():
    rig = Rig(idles=True).finish_all()
    rig.report()
    return rig.finish_all()


def closed_in(call):
    return {"".join(sorted(edge.key)) for edge in call.situation.site.edges if edge.closed}


def prepared_by(rig):
    return [closed_in(call) for call in rig.optimiser.calls if call.past and call.seconds == 10]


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
    assert (rig.plans[-1].site_revision, len(rig.optimiser.calls)) == (2, calls)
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


def test_idle_work_counts_processor_time_so_that_a_busy_computer_does_not_weaken_it(rig):
    assert (rig.task, rig.planner.scheduler.running.work.clock) == (Task.IMPROVE, time.thread_time)


def settled_after(rig, change):
    rig.planner.update_map(change)
    rig.finish_all()
    for _ in range(2):
        rig.report()
        rig.wait(ATTACK_TIME)
        rig.finish_all()
    rig.optimiser.calls.clear()
    return rig.use_all_idle_time()


def test_reopening_is_prepared_first(rig):
    assert prepared_by(settled_after(rig, close("b", "c")))[0] == set()
    rig.planner.update_map(reopen("b", "c"))
    assert rig.plans[-1].site_revision == 3


def test_a_site_that_comes_back_is_not_searched_again_before_its_answers_are_prepared(rig):
    for change in close("b", "c"), reopen("b", "c"):
        settled_after(rig.use_all_idle_time(), change)
    assert len(prepared_by(rig)) == len(rig.optimiser.calls) == 5


def test_answers_are_prepared_for_one_running_plan_alone(rig):
    rig.use_all_idle_time()
    rig.planner.update_costs([CostChange("a", 50)])
    rig.finish_all()
    assert rig.health("planning").values["prepared"] == 0


def test_answer_for_the_other_side_of_a_split_is_not_used(rig):
    rig.use_all_idle_time()
    rig.report(at="e")
    rig.planner.update_map(close("c", "e"))
    assert (rig.task, len(rig.plans)) == (Task.QUICK, 1)


def test_change_does_not_wait_for_idle_work_which_is_done_again_later(rig):
    idle = rig.planner.scheduler.running
    rig.planner.update_costs([CostChange("a", 50)])
    assert (idle.work.cancelled, rig.task) == (True, Task.QUICK)
    rig.finish()
    rig.report()
    assert rig.use_all_idle_time().health("planning").values["prepared"] == 5


def test_idle_time_goes_on_from_its_gains_and_hands_the_best_to_one_follow_up(rig):
    starts = []
    for exposure in 30, 20, 19.9:
        assert rig.task is Task.IMPROVE
        rig.finish([Figures(exposure, 40)])
        starts.append(rig.optimiser.stages[0].fleet)
    assert rig.task is Task.FOLLOW_UP
    rig.finish([Figures(19.9, 40)])
    assert [call.start for call in rig.optimiser.calls[-3:]] == starts
    assert len(rig.plans) == 2


def test_answer_prepared_for_a_settled_robot_is_only_a_start_for_one_that_is_not(rig):
    rig.use_all_idle_time()
    rig.report(settled=False)
    rig.planner.update_map(close("b", "c"))
    assert (len(rig.plans), rig.task) == (1, Task.QUICK)
    rig.finish()
    assert ("b", "c") not in rig.optimiser.calls[-1].start["robot"].edges


def test_failed_preparation_is_skipped_without_an_alarm(rig):
    while rig.task is not Task.ANTICIPATE:
        rig.finish()
    rig.finish(RuntimeError("no loop"))
    health = rig.use_all_idle_time().health("planning")
    assert (health.message, health.values["prepared"]) == ("idle", 4)


def test_parameter_turns_it_off():
    rig = Rig(idles=True, use_idle_time=False).finish_all()
    rig.report()
    assert prepared_by(rig.use_all_idle_time()) == []


def test_preparing_stops_when_the_answers_hold_too_many_moves(monkeypatch):
    monkeypatch.setattr("patrol_adapt.runtime.planner.known_plans.MOST_MOVES", 12)
    rig = Rig(idles=True).finish_all()
    rig.report()
    assert rig.use_all_idle_time().health("planning").values["prepared"] == 2
