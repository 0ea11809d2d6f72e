import pytest

from patrol_adapt.model.changes import CostChange
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.planner.jobs import Task
from patrol_adapt.runtime.planner.pasts import DELIVERY_TIME
from patrol_adapt.runtime.planner.scheduler import RETRY_TIME
from patrol_adapt.runtime.records import Event
from support.planner_rig import ATTACK_TIME, EDGE_TIME, Figures, Rig, close, reopen

BRIDGED = [Figures(45, 46, is_bridge=True), Figures(30, 45)]


@pytest.fixture
def rig():
    rig = Rig().finish_all()
    rig.report()
    rig.finish_all()
    del rig.optimiser.calls[1:]
    return rig


def set_cost(rig, cost):
    rig.planner.update_costs([CostChange("a", cost)])


def settle(rig, seconds=ATTACK_TIME):
    rig.report()
    rig.wait(seconds)
    rig.report()


def test_site_goes_out_before_any_planning():
    rig = Rig()
    assert (len(rig.sites), rig.plans, rig.optimiser.calls) == (1, [], [])
    rig.finish_all()
    assert [(plan.plan_id, plan.site_revision) for plan in rig.plans] == [(1, 1)]
    rig.planner.update_map(close("a", "b"))
    assert not rig.site.is_open("a", "b")
    assert len(rig.plans) == 1


def test_change_gets_a_quick_plan_and_more_thought_once_the_robot_has_that(rig):
    set_cost(rig, 50)
    rig.finish()
    assert (rig.plans[-1].site_revision, rig.task) == (2, None)
    rig.wait(0.4, wall=0.4)
    rig.report(settled=False)
    rig.finish()
    assert [call.seconds for call in rig.optimiser.calls[1:]] == pytest.approx([0.3, 1.6])
    assert len(rig.plans) == 2


def test_a_robot_that_does_not_answer_holds_the_better_answer_up_only_briefly(rig):
    set_cost(rig, 50)
    rig.finish()
    rig.wait(wall=DELIVERY_TIME)
    assert rig.task is Task.REFINE


def test_burst_is_merged_and_stale_work_abandoned(rig):
    set_cost(rig, 1)
    stale = rig.planner.scheduler.running
    for cost in range(2, 21):
        set_cost(rig, cost)
    assert stale.work.cancelled
    rig.finish_all()
    assert [plan.site_revision for plan in rig.plans] == [1, 21]


def test_steady_stream_does_not_starve_the_robots(rig):
    times = [0.0]
    for cost in range(1, 100):
        set_cost(rig, cost)
        rig.wait(wall=0.05)
        if cost % 2 == 0 and rig.task:
            rig.finish()
        if len(rig.plans) > len(times):
            times.append(rig.wall_time)
    gaps = [
        after - before for before, after in zip(times, [*times[1:], rig.wall_time], strict=True)
    ]
    assert max(gaps) <= 0.5 + 2 * 0.1 + 1e-9  # max_plan_delay and two jobs
    rig.finish_all()
    assert rig.plans[-1].site_revision == rig.sites[-1].revision


def test_update_during_the_first_plan_is_answered_after_it():
    rig = Rig()
    rig.finish()
    set_cost(rig, 5)
    rig.finish_all()
    assert [plan.site_revision for plan in rig.plans] == [1, 2]


def test_change_interrupts_an_improvement(rig):
    set_cost(rig, 50)
    rig.finish()
    rig.report()
    interrupted = rig.planner.scheduler.running
    set_cost(rig, 60)
    assert (interrupted.job.task, interrupted.work.cancelled) == (Task.REFINE, True)
    assert (len(rig.plans), rig.task) == (2, Task.QUICK)


@pytest.mark.parametrize(("kappa", "in_use"), [(1.0, 2), (0.1, 1)])
def test_adapts_from_the_newest_plan_unless_the_robot_still_waits_for_its_coin(rig, kappa, in_use):
    set_cost(rig, 50)
    rig.finish([Figures(kappa=kappa)])
    rig.report(plan_id=1, pending_plan_id=2, settled=False)
    set_cost(rig, 60)
    rig.finish()
    assert rig.optimiser.calls[-1].past.fleet == rig.plans[in_use - 1].fleet


def test_plan_in_use_is_saved_through_many_others(rig):
    for cost in range(50):
        set_cost(rig, cost)
        rig.finish_all()
    assert [plan.record.plan_id for plan in rig.saved[-1].plans] == [1, 50, 51]


@pytest.mark.parametrize("is_kept", [False, True])
def test_a_better_answer_goes_out_unless_it_keeps_the_first(rig, is_kept):
    set_cost(rig, 50)
    rig.finish([Figures(is_kept=True)])
    rig.report()
    rig.finish([Figures(is_kept=is_kept)])
    assert [plan.site_revision for plan in rig.plans] == [1, 2, 2][: 3 - is_kept]


def test_a_first_answer_that_stays_goes_out_again_if_its_peak_proves_far_too_high(rig):
    set_cost(rig, 50)
    rig.finish([Figures(peak=95)])
    rig.report()
    rig.finish([Figures(peak=50, is_kept=True)])
    assert [plan.peak_exposure for plan in rig.plans[1:]] == [95, 50]


def told(rig):
    """Of each phase that the last job was given: its start, the cost of `a`, and its plan."""
    numbers = {id(plan.fleet["robot"]): plan.plan_id for plan in rig.plans}
    phases = rig.optimiser.calls[-1].past.histories["robot"][1:]
    return [(p.start, p.site.waypoint("a").cost, numbers.get(id(p.strategy))) for p in phases]


def drive_for(rig, seconds):
    for _ in range(seconds // EDGE_TIME):
        rig.drive("a", "b", EDGE_TIME)
        rig.wait(EDGE_TIME)


def hear_orders(rig, running):
    fields = {"event": Event.ORDERS, "destination": State("b", 2), "settled": False}
    rig.report(plan_id=running, pending_plan_id=rig.plans[-1].plan_id, **fields)


def test_the_first_answer_allows_for_moves_before_it_and_the_second_knows_of_none(rig):
    drive_for(rig, 100)
    set_cost(rig, 50)
    rig.wait(0.25)
    rig.finish()
    assert told(rig) == [(0, 50, 1)]
    hear_orders(rig, running=1)
    rig.finish()
    assert told(rig) == [(-0.25, 50, 2)]
    assert rig.optimiser.calls[-1].past.since == -0.25


def test_answer_allows_for_the_plans_of_the_last_attack_time(rig):
    drive_for(rig, 100)
    set_cost(rig, 50)
    rig.finish()
    hear_orders(rig, running=1)
    rig.finish_all()
    rig.wait(4)
    rig.report(event=Event.SWITCH)
    rig.wait(6)
    set_cost(rig, 60)
    rig.finish()
    assert told(rig) == [(-10, 50, 2), (0, 60, 2)]


@pytest.mark.parametrize(("seconds", "peak"), [(1, 50), (3, 100)])
def test_a_plan_that_is_later_than_its_figures_allow_for_promises_nothing(rig, seconds, peak):
    set_cost(rig, 50)
    rig.wait(seconds)
    rig.finish([Figures(peak=50, holds_for=2)])
    assert rig.plans[-1].peak_exposure == peak


@pytest.mark.parametrize("improve_budget", [0.0, 2.0])
def test_bridge_is_left_once_the_robot_has_been_settled_for_an_attack(improve_budget):
    rig = Rig(improve_budget=improve_budget).finish_all()
    rig.planner.update_map(close("a", "b"))
    rig.finish(BRIDGED)
    long_run = rig.optimiser.stages[1].fleet
    rig.report(settled=False)
    rig.finish_all()
    rig.wait(10 * ATTACK_TIME)
    settle(rig, ATTACK_TIME - 1)
    assert (rig.plans[-1].is_bridge, rig.task) == (True, None)
    settle(rig, 1)
    rig.finish([Figures(30, 45, is_kept=True)])
    assert rig.optimiser.calls[-1].start == long_run
    assert not rig.plans[-1].is_bridge


@pytest.fixture
def switched(rig):
    set_cost(rig, 50)
    rig.finish()
    rig.report(settled=False)
    return rig.finish_all()


def test_first_plan_is_improved_as_soon_as_the_robot_runs_it():
    rig = Rig().finish_all()
    rig.report()
    assert rig.task is Task.FOLLOW_UP


def test_plan_for_a_site_that_was_known_starts_from_its_best(rig):
    rig.planner.update_map(close("a", "b"))
    rig.finish_all()
    rig.report()
    rig.planner.update_map(reopen("a", "b"))
    rig.finish([Figures(60, 60)])
    assert rig.optimiser.calls[-1].start == rig.plans[0].fleet
    rig.report()
    rig.finish_all()
    settle(rig)
    rig.finish()
    assert rig.optimiser.calls[-1].start == rig.plans[0].fleet


def test_follow_ups_end_when_nothing_is_gained(switched):
    rig = switched
    settle(rig)
    assert rig.task is Task.FOLLOW_UP
    rig.finish()
    settle(rig, 10 * ATTACK_TIME)
    assert (len(rig.plans), rig.task) == (2, None)


def test_follow_up_is_dropped_if_the_robot_was_unsettled_meanwhile(switched):
    rig = switched
    settle(rig)
    rig.report(settled=False)
    rig.finish([Figures(10, 40)])
    assert len(rig.plans) == 2
    settle(rig)
    assert rig.task is Task.FOLLOW_UP


def test_time_that_jumps_back_restarts_the_wait(switched):
    rig = switched
    rig.wait(1000)
    settle(rig, -990)
    settle(rig, ATTACK_TIME - 1)
    assert rig.task is None
    settle(rig, 1)
    assert rig.task is Task.FOLLOW_UP


def test_failure_is_shown_and_retried_while_the_old_plan_stays(rig):
    set_cost(rig, 50)
    rig.finish(RuntimeError("out of memory"))
    health = rig.health("planning")
    assert (health.level, len(rig.plans), rig.task) == (Level.ERROR, 1, None)
    assert "out of memory" in health.message
    rig.wait(wall=RETRY_TIME)
    rig.finish()
    assert (rig.plans[-1].site_revision, rig.health("planning").level) == (2, Level.OK)


def test_replan_gives_a_new_plan_for_the_same_site(rig):
    rig.planner.replan()
    rig.finish_all()
    assert [(plan.plan_id, plan.site_revision) for plan in rig.plans] == [(1, 1), (2, 1)]
