"""Robots on a timetable, and targets that pass from one robot to another."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest

from patrol_adapt import api
from patrol_adapt.evaluation.meetings import meetings_per_hour
from patrol_adapt.model.delays import Delay
from patrol_adapt.model.strategy import Timetable
from patrol_adapt.model.timetables import due_times
from patrol_adapt.planning.planner import adapt_fleet
from patrol_adapt.sim.attacker import Scenario, play
from support.small_sites import site_of, tour

QUICK = api.Settings(steps=30, seed=1, threads=1)


def ring(names="abcdef", attack_time=8, detection=1.0):
    corridors = [(*pair, 4) for pair in pairwise(names + names[0])]
    return site_of(corridors, dict.fromkeys(names, (100, attack_time, detection)))


def timed(names, at, **more):
    return replace(tour(names), timetable=Timetable(api.State(names[0], 0), at, **more))


def spaced(names="abcdef", **more):
    return {f"r{k}": timed(names, 8 * k, **more) for k in range(3)}


@pytest.mark.parametrize("seed", range(10))
def test_the_miss_is_that_of_the_emptiest_window(seed):
    rng = random.Random(seed)
    site = ring(attack_time=rng.randint(5, 40), detection=0.6)
    if seed % 2:
        views = tuple(api.View(name, rng.choice([0.3, 0.8])) for name in rng.sample("abcdef", 3))
        site = replace(site, other_targets=(api.Target("thing", 0, 9, 100, 17, views),))
    loops = [(rng.choice(["abcdef", "abcb", "cd", "fedcba"]), rng.randint(0, 30)) for _ in range(3)]
    fleet = {f"r{k}": timed(*loop) for k, loop in enumerate(loops)}
    visits = [(at + 4 * k, names[k % len(names)]) for names, at in loops for k in range(-8, 60)]
    for target in site.targets:
        views = dict(target.views)
        misses = (
            math.prod(
                1 - views.get(name, 0) for v, name in visits if 0 < v - t / 2 <= target.attack_time
            )
            for t in range(96)
        )
        assert api.evaluate(site, fleet).targets[target.name] == pytest.approx(100 * max(misses))


def test_spacing_counts_only_within_its_slack_and_on_a_loop_that_can_be_kept():
    site = ring()
    assert api.evaluate(site, spaced()).protection == 100
    assert api.evaluate(site, spaced(slack=0.5)).protection == 0
    assert api.evaluate(replace(site, delays=(Delay(0.1, 1.5),)), spaced(lap=24)).protection == 0


def test_a_random_robot_multiplies_with_the_timetabled_ones_and_the_attacker_agrees():
    site = ring(detection=0.5)
    fleet = {**spaced(), "free": tour("ab")}
    evaluation = api.evaluate(site, fleet)
    assert (evaluation.targets["a"], evaluation.targets["d"]) == pytest.approx((25, 50))
    scenario = Scenario(site, fleet, site, fleet)
    low, high = play(scenario, evaluation.attacks["d"], 600, random.Random(0)).interval(0.9999)
    assert low <= 50 <= high


def test_a_switch_keeps_the_credit_only_if_the_timetables_stay():
    site = ring()
    dearer = api.apply_cost_changes(site, [api.CostChange("a", 200)])
    shifted = {f"r{k}": timed("abcdef", 8 * k + 5) for k in range(3)}
    assert api.assess_switch(site, spaced(), dearer, spaced()).peak_exposure == 0
    report = api.assess_switch(site, spaced(), site, shifted)
    assert (report.old_exposure, report.peak_exposure, report.new_exposure) == (0, 100, 0)


def test_the_planner_spaces_robots_with_slack_and_spreads_them_out_again(tmp_path):
    site = ring("abcdefg", attack_time=11)
    fleet = api.plan_fleet(site, ["x", "y", "z"], QUICK)
    assert api.evaluate(site, fleet).protection == 100
    due = due_times(site, fleet["x"])
    assert due.slack > 0.4
    assert due.lap > 28
    assert meetings_per_hour(site, fleet) == 0
    api.save_patrol(fleet, tmp_path / "fleet.json")
    assert api.load_patrol(tmp_path / "fleet.json", site) == fleet
    stage = adapt_fleet(site, fleet, site, QUICK, robots=["w", "x", "y", "z"])[-1]
    assert stage.evaluation.protection == 100


def test_robots_that_go_opposite_ways_meet_twice_a_lap():
    fleet = {"x": timed("abcdef", 0), "y": timed("afedcb", 4)}
    site = replace(ring(), speed=2)
    assert meetings_per_hour(site, fleet) == pytest.approx(2 * 3600 / 24)


def test_a_target_that_changes_hands_is_guarded_if_the_new_robot_is_there_in_time():
    corridors = [("a", "m", 1), ("m", "b", 1), ("a", "a2", 1), ("b", "b2", 1)]
    site = site_of(corridors, {"m": (100, 14), "a": (10, 14), "b": (10, 14)})
    old = {"x": tour(["a", "m"]), "y": tour(["b", "b2"])}
    new = {"x": tour(["a", "a2"]), "y": tour(["b", "m"])}
    assert api.assess_switch(site, old, site, new).peak_exposure == 0
    hasty = site_of(corridors, {"m": (100, 2), "a": (10, 14), "b": (10, 14)})
    assert api.assess_switch(hasty, old, hasty, new).peak_exposure == 100


def test_a_timetable_needs_a_fixed_loop():
    with pytest.raises(api.InputError, match="one fixed loop"):
        replace(tour("ab"), timetable=Timetable(api.State("c", 0), 0))
