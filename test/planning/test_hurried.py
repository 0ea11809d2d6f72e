from itertools import islice

import pytest

from benchmarks.building import building
from patrol_adapt import api
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.hurried import hurried_team
from patrol_adapt.planning.next_changes import corridor_changes
from patrol_adapt.planning.splice import spliced_strategy

SITE = building(halls=6)


@pytest.fixture(scope="module")
def old():
    return api.plan(SITE, api.Settings(steps=60, memory=3, seed=0))


def hurried(old, changed):
    """With no time at all, so that it takes its fewest steps on any computer."""
    budget = Budget(api.Settings(time_budget=1e-9, seed=0), None, 0.0)
    return hurried_team(changed, {"r": old}, api.evaluate(SITE, old).exposure, budget).fleet["r"]


def test_a_slight_change_leaves_the_strategy_as_it_is(old):
    assert hurried(old, api.apply_cost_changes(SITE, [api.CostChange("room0_0", 101)])) is old


def test_a_far_higher_cost_is_met_by_a_few_steps(old):
    changed = api.apply_cost_changes(SITE, [api.CostChange("room1_2", 150)])
    before, after = (api.evaluate(changed, each).exposure for each in (old, hurried(old, changed)))
    assert after < before - 5


def test_a_long_detour_is_bettered_and_every_old_state_leads_into_the_result(old):
    gains = []
    for closure in islice(corridor_changes(SITE, {"r": old}), 3):
        changed = api.apply_edge_changes(SITE, [closure])
        spliced, new = spliced_strategy(changed, old), hurried(old, changed)
        assert all(changed.is_open(*edge) for edge in new.edges)
        assert len(new.closed_classes) == 1
        assert not api.assess_switch(SITE, old, changed, new).stranded
        gains.append(api.evaluate(changed, spliced).exposure - api.evaluate(changed, new).exposure)
    assert min(gains) >= 0
    assert max(gains) > 3
