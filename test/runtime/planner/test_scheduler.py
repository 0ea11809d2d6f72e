import pytest

from patrol_adapt.model.changes import CostChange
from patrol_adapt.runtime.health import Level
from patrol_adapt.runtime.planner.scheduler import RETRY_TIME, Task
from support.planner_rig import ATTACK_TIME, Figures, Rig, close, reopen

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


def test_change_gets_a_quick_plan_and_then_more_thought(rig):
    set_cost(rig, 50)
    rig.finish()
    assert (rig.plans[-1].site_revision, rig.plans[-1].kappa) == (2, 0.5)
    rig.finish_all()
    assert [call.budget for call in rig.optimiser.calls[1:]] == pytest.approx([0.1, 2.0])
    assert [call.situation.is_provisional for call in rig.optimiser.calls[1:]] == [True, False]
    assert len(rig.plans) == 2


def test_burst_is_merged_and_stale_work_abandoned(rig):
    set_cost(rig, 1)
    stale = rig.planner.scheduler.job
    for cost in range(2, 21):
        set_cost(rig, cost)
    assert stale.control.cancelled
    rig.finish_all()
    assert [plan.site_revision for plan in rig.plans] == [1, 21]


def test_steady_stream_does_not_starve_the_robots(rig):
    times = [0.0]
    for cost in range(1, 100):
        set_cost(rig, cost)
        rig.wait(wall=0.05)
        if cost % 2 == 0:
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
    set_cost(rig, 60)
    rig.finish([Figures(0, 0)])
    assert (len(rig.plans), rig.task) == (2, Task.QUICK)


@pytest.mark.parametrize(("in_use", "revision"), [(1, 1), (2, 2)])
def test_adapts_from_the_plan_that_the_robot_runs(rig, in_use, revision):
    set_cost(rig, 50)
    rig.finish_all()
    rig.report(plan_id=in_use)
    set_cost(rig, 60)
    rig.finish()
    running = rig.sites[revision - 1].site, rig.plans[in_use - 1].fleet
    assert rig.optimiser.calls[-1].situation.running == running


def test_plan_in_use_is_remembered_through_many_others(rig):
    for cost in range(50):
        set_cost(rig, cost)
        rig.finish_all()
    assert rig.optimiser.calls[-1].situation.running[1] == rig.plans[0].fleet
    assert [plan.record.plan_id for plan in rig.saved[-1].plans] == [1, 50, 51]


@pytest.mark.parametrize(
    ("better", "is_published"),
    [
        (Figures(40, 45), True),
        (Figures(35, 50), True),
        (Figures(39.8, 49.8), False),
        (Figures(10, 57), True),
        (Figures(10, 58), False),
    ],
)
def test_first_answer_is_replaced_only_for_a_safe_and_worthwhile_gain(rig, better, is_published):
    set_cost(rig, 50)
    rig.finish([Figures(40, 50)])
    rig.finish([better])
    assert len(rig.plans) == 2 + is_published


def told(rig):
    """Of each phase that the last job was given: its start, its plan and the plan that ran."""
    numbers = {id(plan.fleet["robot"]): plan.plan_id for plan in rig.plans}
    phases = rig.optimiser.calls[-1].situation.recent.histories.get("robot", [])
    return [(p.start, numbers[id(p.strategy)], numbers.get(id(p.running))) for p in phases]


def test_better_answer_is_made_for_the_whole_sequence(rig):
    set_cost(rig, 50)
    rig.wait(wall=0.2)
    rig.finish()
    assert told(rig) == []
    rig.report()
    rig.finish([Figures(10, 45)])
    assert told(rig) == [(0, 1, None), (0, 2, None)]
    assert rig.optimiser.calls[-1].situation.recent.delay == pytest.approx(2.1)
    assert (len(rig.plans), rig.plans[-1].peak_exposure) == (3, 45)


def test_answer_allows_for_the_plans_of_the_last_attack_time(rig):
    rig.wait(100)
    set_cost(rig, 50)
    rig.finish_all()
    rig.wait(4)
    rig.report()
    rig.wait(6)
    set_cost(rig, 60)
    rig.finish()
    assert told(rig) == [(-ATTACK_TIME, 1, 1), (-10, 2, 1)]
    settle(rig.finish_all(), ATTACK_TIME + 1)
    set_cost(rig, 70)
    rig.finish_all()
    assert not rig.optimiser.calls[-1].situation.recent.unsettled


def test_plans_stay_in_order_and_in_the_past_when_the_clock_jumps_back(rig):
    for seconds in 1000, -500, -400:
        rig.wait(seconds)
        set_cost(rig, 2000 + seconds)
        rig.finish_all()
    assert [start for start, *_ in told(rig)] == [-ATTACK_TIME, 0, 0, 0]


def test_after_a_burst_of_plans_the_robot_counts_as_anywhere(rig):
    for cost in range(6):
        rig.wait(1)
        set_cost(rig, cost)
        rig.finish_all()
        rig.report()
    (phase,) = rig.optimiser.calls[-2].situation.recent.histories["robot"]
    assert (phase.strategy, phase.settled) == (rig.plans[-2].fleet["robot"], False)


def test_improvement_that_is_unsafe_so_soon_is_followed_up_later(rig):
    set_cost(rig, 50)
    rig.finish()
    rig.finish([Figures(10, 90)])
    better = rig.optimiser.stages[0].fleet
    assert len(rig.plans) == 2
    settle(rig)
    rig.finish([Figures(10, 40)])
    assert rig.optimiser.calls[-1].candidate == better
    assert (len(rig.plans), rig.plans[-1].peak_exposure) == (3, 40)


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
    rig.finish([Figures(30, 45)])
    assert rig.optimiser.calls[-1].candidate == long_run
    assert not rig.plans[-1].is_bridge


@pytest.fixture
def switched(rig):
    set_cost(rig, 50)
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
    assert rig.optimiser.calls[-1].situation.start == rig.plans[0].fleet
    rig.finish([Figures(60, 60)])
    settle(rig)
    rig.finish()
    assert rig.optimiser.calls[-1].candidate == rig.plans[0].fleet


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
