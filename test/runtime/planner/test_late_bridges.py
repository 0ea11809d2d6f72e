import pytest

from patrol_adapt.runtime.planner.scheduler import Task
from patrol_adapt.runtime.planner.state import fresh_state
from support.planner_rig import Figures, Rig, close, yard

WIDE, NARROW, BRIDGED = [Figures(40, 100)], [Figures(40, 41)], [Figures(40, 50, leads_in=True)]


def settled_rig(attack_time=400, **settings):
    rig = Rig(fresh_state(yard(attack_time), 0.0), **settings).finish_all()
    rig.report()
    return rig.finish_all()


def after_two_answers(second, **settings):
    rig = settled_rig(**settings)
    rig.planner.update_map(close("a", "b"))
    rig.finish([Figures(50, 100)])
    if settings.get("idles"):
        rig.finish_idle()  # the change interrupted it
    rig.wait(2.0, wall=2.0)
    rig.finish(second)
    return rig


def test_a_wide_hole_gets_one_late_bridge_that_allows_for_both_answers():
    rig = after_two_answers(WIDE)
    rig.finish([Figures(40, 60)])
    call, (first, second, third) = rig.optimiser.calls[-1], rig.plans[1:]
    assert (call.budget, call.situation.recent.delay) == (20, 22)
    assert (call.situation.start, call.situation.is_mended) == (second.fleet, True)
    sent = [(p.start, p.strategy) for p in call.situation.recent.histories["robot"][1:]]
    assert sent == [(0, first.fleet["robot"]), (2, second.fleet["robot"])]
    assert (third.peak_exposure, rig.task) == (60, None)


def test_a_late_bridge_that_is_no_safer_is_not_sent():
    rig = after_two_answers([Figures(40, 60)])
    rig.finish([Figures(40, 60)])
    assert (len(rig.plans), rig.task) == (3, None)


@pytest.mark.parametrize(
    ("second", "settings"),
    [
        (NARROW, {}),
        (BRIDGED, {}),
        (WIDE, {"attack_time": 100}),
        (WIDE, {"bridge": False}),
        (WIDE, {"steps": 10}),
        (WIDE, {"use_idle_time": False}),
    ],
)
def test_there_is_no_late_bridge_where_more_time_cannot_help(second, settings):
    assert after_two_answers(second, **settings).task is None


def test_a_late_bridge_is_given_up_when_the_simulator_runs_ahead():
    rig = after_two_answers(WIDE)
    rig.wait(100, wall=5)
    rig.finish(BRIDGED)
    assert (len(rig.plans), rig.task) == (3, None)


def test_a_further_change_does_not_wait_for_a_late_bridge_to_stop():
    rig = after_two_answers(WIDE, idles=True)
    late = rig.planner.scheduler.job
    rig.planner.update_map(close("c", "e"))
    assert (late.task, late.control.cancelled, late.result.done()) == (
        Task.LATE_BRIDGE,
        True,
        False,
    )
    assert rig.task is Task.QUICK


@pytest.mark.parametrize(
    ("again", "peak", "task"), [(BRIDGED, 50, None), (WIDE, 70, Task.LATE_BRIDGE)]
)
def test_prepared_answers_with_wide_holes_get_a_longer_piece_after_all_others(again, peak, task):
    rig = settled_rig(idles=True)
    while rig.planner.scheduler.idle.activity != "preparing answers":
        rig.finish_idle()
    for _ in range(5):  # the yard's corridors
        rig.finish_idle([Figures(40, 70)])
    for _ in range(5):
        rig.finish_idle(again)
    assert [call.budget for call in rig.optimiser.calls[-10:]] == [8] * 5 + [20] * 5
    assert (rig.planner.scheduler.idle.prepared, rig.planner.scheduler.idle.activity) == (5, "")
    rig.planner.update_map(close("a", "b"))
    assert (rig.plans[-1].planning_time, rig.plans[-1].peak_exposure, rig.task) == (0, peak, task)
