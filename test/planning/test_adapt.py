import random
from dataclasses import replace
from itertools import pairwise

import pytest

from benchmarks.changes import KINDS
from patrol_adapt import api
from patrol_adapt.api import Settings
from patrol_adapt.planning.planner import adapt_fleet
from patrol_adapt.planning.problem.elements import renamed
from support import enumeration
from support.small_sites import (
    CASES,
    closing,
    example,
    grid,
    random_site,
    random_strategy,
    randomly_changed,
    site_of,
    tour,
)

QUICK = Settings(memory=4, steps=150, seed=0)
DOWNTOWN, OLD = example("downtown"), api.load_patrol(CASES / "downtown.json")


@pytest.mark.parametrize("kind", ["times 30%", "8 edges"])
def test_a_bridge_closes_the_hole_and_every_stage_reports_its_exact_figures(kind):
    site = KINDS[kind](DOWNTOWN, random.Random(0))
    (direct,) = api.adapt(DOWNTOWN, OLD, site, replace(QUICK, bridge=False))
    stages = api.adapt(DOWNTOWN, OLD, site, replace(QUICK, steps=300))
    assert [stage.is_bridge for stage in stages] == [True, False]
    peak = max(stage.switch.peak_exposure for stage in stages)
    unavoidable = max(stages[0].switch.floor, stages[-1].evaluation.exposure)
    assert peak - unavoidable < 1.5 < direct.switch.avoidable_hole
    assert stages[-1].evaluation.exposure < direct.evaluation.exposure + 0.5
    before = DOWNTOWN, OLD
    for stage in stages:
        exact = api.assess_switch(*before, site, stage.fleet, stage.kappa)
        for name in "peak_exposure", "floor", "hole", "expected_switch_time", "theorem_bound":
            assert getattr(stage.switch, name) == pytest.approx(getattr(exact, name))
        assert set(before[1].states) <= stage.fleet["robot"].rows.keys()
        before = site, stage.fleet["robot"]


def test_a_warm_start_keeps_the_high_element_numbers_that_a_bridge_leaves():
    site, settings = KINDS["1 edge"](DOWNTOWN, random.Random(0)), replace(QUICK, bridge=False)
    high = api.Strategy(renamed(OLD.rows, lambda state: state._replace(memory=state.memory + 8)))
    (plain,), (shifted,) = (api.adapt(DOWNTOWN, old, site, settings) for old in (OLD, high))
    assert shifted.switch.peak_exposure < plain.switch.peak_exposure + 6
    assert len(shifted.fleet["robot"].home & high.home) > len(high.home) / 2


def test_a_warm_start_uses_an_added_edge_and_revives_cut_moves():
    targets = dict.fromkeys("abcd", (100, 4))
    line = site_of([(*pair, 1) for pair in pairwise("abcd")], targets)
    ring = api.apply_edge_changes(line, [api.EdgeChange(api.EdgeAction.ADD, "d", "a", 1)])
    assert api.adapt(line, tour("abcdcb"), ring, QUICK)[-1].evaluation.protection == 100
    assert api.adapt(ring, tour("ab"), ring, QUICK)[-1].evaluation.protection == 100


def test_a_closure_in_a_corridor_leaves_no_robot_without_a_row():
    ring = site_of([(*pair, 1) for pair in pairwise("a123b456a")], dict.fromkeys("ab", (100, 8)))
    old = api.plan(ring, QUICK)
    site = closing(
        ring,
        ("1", "2"),
    )
    stage = api.adapt(ring, old, site, QUICK)[-1]
    assert stage.evaluation.protection == 100
    assert set(old.states) <= stage.fleet["robot"].rows.keys()
    assert not stage.switch.stranded


def test_after_a_split_the_plan_is_for_the_larger_part():
    line = site_of([(*pair, 1) for pair in pairwise("abcde")], dict.fromkeys("abcde", (100, 8)))
    stages = api.adapt(line, tour("abcdedcb"), closing(line, ("b", "c")), QUICK)
    assert stages[-1].evaluation.lost_targets.keys() == {"a", "b"}
    assert stages[0].switch.stranded == ("a", "b")


def test_a_lost_robots_targets_go_to_the_others_and_it_gets_work_again():
    site = grid(2, 6, attack_time=12)
    three = api.plan_fleet(site, list("xyz"), QUICK)
    two = adapt_fleet(site, three, site, QUICK, robots=["x", "z"])[-1]
    assert (two.fleet.keys(), two.evaluation.exposure) == ({"x", "z"}, 0)
    back = adapt_fleet(site, two.fleet, site, QUICK, robots=list("xyz"))[-1]
    assert (back.fleet.keys(), back.evaluation.exposure) == ({"x", "y", "z"}, 0)


@pytest.mark.parametrize("seed", range(20))
def test_each_stages_figures_match_path_enumeration(seed):
    rng = random.Random(seed)
    site = random_site(rng)
    old, changed = random_strategy(site, rng), randomly_changed(site, rng)
    for stage in api.adapt(site, old, changed, Settings(memory=2, steps=30, seed=seed)):
        new, report = stage.fleet["robot"], stage.switch
        phases = [(0, site, old, 1), (0, changed, new, stage.kappa)]
        peak = max(enumeration.steals(phases, range(-8, 1)).values())
        expected = peak, enumeration.floor(site, old, changed), enumeration.exposure(changed, new)
        figures = report.peak_exposure, report.floor, stage.evaluation.exposure
        assert figures == pytest.approx(expected, abs=1e-9)
        site, old = changed, new


@pytest.mark.parametrize("seed", range(40))
def test_any_change_gives_sound_stages_or_a_clear_refusal(seed):
    rng = random.Random(seed)
    site = random_site(rng, size=rng.randint(2, 9), longest_attack=20)
    robots, settings = ["a", "b", "c"][: rng.choice([1, 1, 2, 3])], Settings(steps=4, seed=seed)
    old = api.plan_fleet(site, robots, settings)
    edges = (replace(e, closed=rng.random() < 0.2, time=rng.randint(1, 5)) for e in site.edges)
    waypoints = (replace(w, cost=w.cost * rng.choice([0, 1, 2])) for w in site.waypoints)
    changed = replace(site, edges=tuple(edges), waypoints=tuple(waypoints))
    try:
        stages = api.adapt(site, old, changed, settings)
    except api.InputError as error:
        stages = str(error)
    if isinstance(stages, str):
        assert "no robot can reach a loop" in stages
        return
    for stage in stages:
        exposure = api.evaluate(changed, stage.fleet).exposure
        assert stage.evaluation.exposure == pytest.approx(exposure, abs=1e-9)
        for strategy in stage.fleet.values():
            assert len(strategy.closed_classes) == 1
            assert all(changed.is_open(a.waypoint, b.waypoint) for a, b, _ in strategy.moves())


def test_a_split_whose_largest_part_has_no_target_still_gets_a_plan():
    line = site_of([(*pair, 1) for pair in pairwise("ab123cd")], {"a": (100, 12), "d": (50, 12)})
    split = closing(line, ("b", "1"), ("3", "c"))
    stage = api.adapt(line, tour("ab123cdc321b"), split, QUICK)[-1]
    assert stage.evaluation.lost_targets.keys() == {"d"}
