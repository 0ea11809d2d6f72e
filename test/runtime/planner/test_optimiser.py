from concurrent.futures import CancelledError
from dataclasses import replace

import pytest

from patrol_adapt.model.history import Phase, Recent
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.planning.settings import Control
from patrol_adapt.runtime.planner.optimiser import Situation, TorchOptimiser
from patrol_adapt.runtime.planner.settings import PlannerSettings
from support.small_sites import site_of, tour

SITE = site_of([("a", "b", 1), ("b", "c", 1), ("c", "a", 1)], dict.fromkeys("abc", (100, 2)))
OPTIMISER = TorchOptimiser(PlannerSettings(steps=30, seed=0, memory=1))


def running(strategy):
    return Situation(site=SITE, revision=2, robots=("r",), running=(SITE, {"r": strategy}))


def test_a_plan_has_rows_for_where_the_robot_can_be_and_sheds_the_rest():
    left, under_way = State("a", 9), State("b", 9)
    lead_in = {left: {under_way: 1.0}, under_way: {State("c", 0): 1.0}}
    old = Strategy({**tour("abc").rows, **lead_in})
    unsettled = replace(running(old), recent=Recent({"r": [Phase(0.0, SITE, old)]}))
    rows = OPTIMISER.adapt(unsettled, 1.0, Control())[0].fleet["r"].rows
    assert under_way in rows
    rows = OPTIMISER.adapt(running(old), 1.0, Control())[0].fleet["r"].rows
    assert rows.keys().isdisjoint(lead_in)


def test_cancelled_work_ends_without_evaluating_its_best_so_far():
    situation = running(tour("abc"))
    control = Control(on_progress=lambda share: control.cancel())
    with pytest.raises(CancelledError):
        OPTIMISER.adapt(situation, 1.0, control)
    with pytest.raises(CancelledError):
        OPTIMISER.follow_up(situation, None, 1.0, control)
