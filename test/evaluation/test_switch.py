import random
from dataclasses import replace
from itertools import product

import pytest

from patrol_adapt import api
from patrol_adapt.evaluation.assessment import assess_history
from patrol_adapt.evaluation.switch import Switch, exposure_by_start
from patrol_adapt.model.history import Phase
from support import enumeration
from support.small_sites import (
    CASES,
    closing,
    example,
    random_site,
    random_strategy,
    randomly_changed,
    site_of,
    tour,
)

ROUNDING = 1e-9


def random_switch(seed):
    rng = random.Random(seed)
    old_site = random_site(rng)
    new_site = randomly_changed(old_site, rng)
    return old_site, random_strategy(old_site, rng), new_site, random_strategy(new_site, rng)


@pytest.mark.parametrize("kappa", [1, 0.3])
@pytest.mark.parametrize("seed", range(25))
def test_peak_hole_and_floor_match_path_enumeration(seed, kappa):
    old_site, old, new_site, new = switch = random_switch(seed)
    phases = [(0, old_site, old, 1), (0, new_site, new, kappa)]
    peak = max(enumeration.steals(phases, range(-8, 1)).values())
    steady = max(enumeration.exposure(old_site, old), enumeration.exposure(new_site, new))
    report = api.assess_switch(*switch, kappa)
    assert not report.is_bound
    assert report.peak_exposure == pytest.approx(peak, abs=ROUNDING)
    assert report.hole == pytest.approx(max(0, peak - steady), abs=ROUNDING)
    assert report.floor == pytest.approx(enumeration.floor(old_site, old, new_site), abs=ROUNDING)
    curve = [steal for _, steal in exposure_by_start(*switch, kappa)]
    assert max(curve) == pytest.approx(peak, abs=ROUNDING)
    assert curve[0] == pytest.approx(report.old_exposure, abs=ROUNDING)


@pytest.mark.parametrize("seed", range(15))
def test_too_little_effort_gives_a_marked_bound_that_never_understates(seed):
    exact = Switch(*random_switch(seed)).report(0.5)
    quick = Switch(*random_switch(seed), effort=60).report(0.5)
    assert quick.is_bound
    assert quick.peak_exposure >= exact.peak_exposure - ROUNDING
    assert quick.floor <= exact.floor + ROUNDING


@pytest.mark.parametrize("gap", [2, 1.5, 0.25])
@pytest.mark.parametrize("seed", range(12))
def test_a_second_change_with_a_coin_pending_is_never_understated(seed, gap):
    old_site, old, site, second = random_switch(seed)
    rng = random.Random(seed + 1000)
    last_site = randomly_changed(old_site, rng)
    third = random_strategy(last_site, rng)
    phases = [(0, old_site, old, 1), (10, site, second, 0.4), (10 + gap, last_site, third, 0.6)]
    truth = max(enumeration.steals(phases, [k / 4 for k in range(8, 52)]).values())
    history = [Phase(*phase, settled=phase is phases[0]) for phase in phases]
    report = assess_history({"robot": history})
    assert report.is_bound
    assert report.peak_exposure >= truth - ROUNDING
    if gap == 2:
        assert report.peak_exposure == pytest.approx(truth, abs=ROUNDING)


def test_a_late_plan_raises_the_peak():
    site, old = example("downtown"), api.load_patrol(CASES / "downtown.json")
    closed = api.load_site(CASES / "downtown_closed.yaml")
    new = api.load_patrol(CASES / "downtown_closed.json")

    def peak(delay):
        history = [Phase(0, site, old, settled=True), Phase(0, closed, old)]
        return assess_history({"r": [*history, Phase(delay, closed, new)]}).peak_exposure

    assert api.assess_switch(site, old, closed, new).peak_exposure < peak(10) < peak(40)


@pytest.mark.parametrize("seed", range(8))
def test_a_fleets_bound_holds_wherever_the_robots_stand(seed):
    old_site, first, new_site, first_new = random_switch(seed)
    rng = random.Random(seed + 1000)
    old = {"a": first, "b": random_strategy(old_site, rng)}
    new = {"a": first_new, "b": random_strategy(new_site, rng)}

    def worst_miss(robot, target, start):
        """Over every move under way at the start, however far the robot has come along it."""
        phases = [(0, old_site, old[robot], 1), (0, new_site, new[robot], 0.5)]
        positions = enumeration.possible_positions(phases)
        return max(
            enumeration.miss(phases, target, after, left + time, start)
            for left in range(start - 3, start + 1)
            for position in positions[left >= 0]
            for _, after, time in enumeration.choices(phases[left >= 0], position)
            if left + time > start
        )

    truth = max(
        (new_site if start + target.attack_time >= 0 else old_site).target(target.name).cost
        * worst_miss("a", target, start)
        * worst_miss("b", target, start)
        for target, start in product(old_site.targets, range(-8, 4))
    )
    report = api.assess_switch(old_site, old, new_site, new, 0.5)
    assert report.is_bound
    assert truth - ROUNDING <= report.peak_exposure
    assert max(steal for _, steal in exposure_by_start(old_site, old, new_site, new, 0.5)) >= (
        truth - ROUNDING
    )


def test_a_robot_that_leaves_no_longer_counts():
    site = site_of([("a", "b", 1)], {"a": (100, 2, 0.5)})
    both = {"one": tour("ab"), "two": tour("ab")}
    report = api.assess_switch(site, both, site, {"one": tour("ab")})
    assert (report.old_exposure, report.peak_exposure, report.hole) == (25, 50, 0)


def test_a_robot_with_no_way_into_the_new_class_is_reported():
    site = site_of([("a", "b", 1), ("b", "c", 1), ("c", "d", 1)], {"a": (100, 6)})
    report = api.assess_switch(site, tour("abcdcb"), closing(site, ("b", "c")), tour("ab"))
    assert report.stranded == ("c", "d")
    assert report.peak_exposure == 100


def test_expected_switch_time_counts_the_move_under_way_and_the_flips():
    site = site_of([("a", "b", 3)], {"a": (100, 6)})
    other = api.Strategy(
        {s._replace(memory=1): r for s, r in tour("ab").rows.items()} | dict(tour("ab").rows)
    )
    assert api.assess_switch(
        site, tour("ab"), site, other, 0.25
    ).expected_switch_time == pytest.approx(12)


def test_the_theorem_bounds_the_hole_or_names_the_failing_condition():
    site, old = example("downtown"), api.load_patrol(CASES / "downtown.json")

    def report(name, kappa):
        new = api.load_site(CASES / f"{name}.yaml"), api.load_patrol(CASES / f"{name}.json")
        return api.assess_switch(site, old, *new, kappa)

    costs = report("downtown_costs", 0.001)
    assert costs.hole <= costs.theorem_bound < 20
    assert costs.expected_switch_time <= costs.theorem_switch_time
    closed = report("downtown_closed", 0.001)
    assert closed.theorem_bound is None
    assert "closed" in closed.theorem_failure


def test_sites_with_other_ticks_or_attack_times_are_compared_safely():
    old_site, old, new_site, new = random_switch(3)
    exact = api.assess_switch(old_site, old, new_site, new)
    finer = api.assess_switch(replace(old_site, tick=0.5), old, new_site, new)
    assert finer.peak_exposure >= exact.peak_exposure - ROUNDING
    quicker = [replace(w, attack_time=w.attack_time and 3) for w in new_site.waypoints]
    report = api.assess_switch(old_site, old, replace(new_site, waypoints=tuple(quicker)), new)
    assert report.is_bound
    assert report.peak_exposure >= exact.peak_exposure - ROUNDING
