from dataclasses import replace
from itertools import islice

import pytest

from benchmarks.building import building
from patrol_adapt import api
from patrol_adapt.model.history import Phase, Recent
from patrol_adapt.planning.bridge import Kind, find_bridge
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.hurried import hurried_team
from patrol_adapt.planning.layout import Layout, Spell
from patrol_adapt.planning.next_changes import corridor_changes
from patrol_adapt.planning.planner import adapt_fleet
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.splice import spliced_strategy

SITE = building(halls=6)


@pytest.fixture(scope="module")
def old():
    return api.plan(SITE, api.Settings(steps=60, memory=3, seed=0))


def no_time():
    """So that a run takes its fewest steps on any computer."""
    return Budget(api.Settings(time_budget=1e-9, seed=0), None, 0.0)


def hurried(old, changed):
    return hurried_team(changed, {"r": old}, api.evaluate(SITE, old).exposure, no_time()).fleet["r"]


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


def test_heavy_damage_that_retuning_cannot_lessen_calls_for_a_real_search(old, monkeypatch):
    monkeypatch.setattr("patrol_adapt.planning.hurried._retuned", lambda site, own, *_: own)
    exposure = api.evaluate(SITE, old).exposure
    slower = [api.EdgeChange(api.EdgeAction.RETIME, *e.key, 1.6 * e.time) for e in SITE.edges]
    changed = api.apply_edge_changes(SITE, slower)
    after = api.evaluate(changed, old)
    assert not after.lost_targets
    assert after.protection < 0.6 * (100 - exposure)
    assert hurried_team(changed, {"r": old}, exposure, no_time()) is None


def test_a_bridge_without_the_time_for_true_ticks_still_lowers_the_peak(old):
    gains = []
    for closure in islice(corridor_changes(SITE, {"r": old}), 3):
        changed = api.apply_edge_changes(SITE, [closure])
        new, reduced = hurried(old, changed), ReducedSite.of(changed, None, old)
        bridge = find_bridge(reduced, SITE, new, 0.0, no_time(), kind=Kind.WAY_IN)
        direct, bridged = (api.assess_switch(SITE, old, changed, each) for each in (new, bridge))
        assert bridged.new_exposure == pytest.approx(direct.new_exposure, abs=1e-3)
        assert not bridged.stranded
        gains.append(direct.peak_exposure - bridged.peak_exposure)
    assert max(gains) > 3


def answers(site, old, changed, recent):
    """The running planner's two, with no time for figures."""
    terms = site, old, changed, api.Settings(time_budget=1e-9, seed=0)
    (first,) = adapt_fleet(*terms, recent=recent, is_provisional=True)
    recent = replace(recent.then(changed, first.fleet, 1.0, (site, old)), delay=2.0)
    return first, *adapt_fleet(*terms, start={"r": first.fleet["r"].settled}, recent=recent)


def test_a_robot_in_a_bridge_goes_over_to_a_retuned_answer_at_once(old):
    bridge = answers(SITE, {"r": old}, SITE, Recent())[1].fleet["r"]
    changed = api.apply_cost_changes(SITE, [api.CostChange("room1_2", 150)])
    new = hurried(bridge, changed)
    assert bridge.entered & old.home
    assert not new.entered & old.home
    assert api.evaluate(changed, new).exposure < api.evaluate(changed, bridge).exposure - 5


def test_a_long_run_of_slight_changes_piles_up_no_layers_without_end(old):
    site, fleet, layers = SITE, {"r": old}, []
    for number in range(7):
        changed = api.apply_cost_changes(SITE, [api.CostChange("room0_0", 99 - number)])
        anywhere = Recent({"r": [Phase(0.0, site, fleet["r"])]})
        site, fleet = changed, answers(site, fleet, changed, anywhere)[1].fleet
        layers.append(len(fleet["r"].entered) / len(fleet["r"].home))
    assert 2 < max(layers) < 5


def test_without_figures_or_a_bridge_a_coin_hides_a_switch_that_can_wait(old):
    changed = api.apply_cost_changes(SITE, [api.CostChange("room0_0", 101)])
    hurry = api.Settings(time_budget=1e-9, seed=0, bridge=False)
    (stage,) = adapt_fleet(SITE, {"r": old}, changed, hurry)
    seconds = api.assess_switch(SITE, old, changed, stage.fleet, stage.kappa).expected_switch_time
    assert stage.kappa < 0.1
    assert seconds <= SITE.longest_attack_time


def test_spells_shorter_than_a_coarse_tick_keep_their_order():
    layout = Layout(SITE, dict.fromkeys(SITE.index, 1))
    timeline = [Spell(layout.moves, SITE, ended) for ended in (100, 2, 1, 0)]
    assert layout.ends(timeline) == [100, 2, 1, 0]
    assert layout.coarsened(4).ends(timeline) == [pytest.approx(25, abs=3), 2, 1, 0]
