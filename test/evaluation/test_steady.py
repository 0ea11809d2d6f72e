import random

import pytest

from patrol_adapt import api
from patrol_adapt.api import State, Strategy
from patrol_adapt.evaluation.steady import completed, edge_frequencies
from support import enumeration
from support.small_sites import closing, random_site, random_strategy, site_of, tour

LINE = [("a", "b", 2), ("b", "c", 3)]


@pytest.mark.parametrize("seed", range(40))
def test_each_targets_exposure_matches_path_enumeration(seed):
    rng = random.Random(seed)
    site = random_site(rng, size=rng.randint(2, 5), longest_attack=10)
    strategy = random_strategy(site, rng, memory=rng.randint(1, 3))
    expected = enumeration.steals([(0, site, strategy, 1)], [0])
    assert api.evaluate(site, strategy).targets == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("attack_time", "exposure"), [(10, 0), (9.99, 100)])
def test_an_arrival_at_the_deadline_detects_and_standing_there_does_not(attack_time, exposure):
    site = site_of(LINE, {"a": (100, attack_time)})
    assert api.evaluate(site, tour("abcb")).exposure == exposure


def test_times_round_against_the_robot_and_dwell_counts():
    site = site_of([("a", "b", 1.1)], {"a": (100, 3.9)})
    assert api.evaluate(site, tour("ab")).exposure == 100
    stopping = site_of([("a", "b", 1)], {"a": (100, 3, 1, 2)})
    assert api.evaluate(stopping, tour("ab")).exposure == 100


def test_the_best_closed_class_counts_and_completion_leads_into_it():
    site = site_of(LINE, {"a": (100, 10), "c": (40, 10)})
    elsewhere = {State("b", 1): {State("c", 1): 1}, State("c", 1): {State("b", 1): 1}}
    strategy = Strategy({**tour("ab").rows, **elsewhere})
    assert api.evaluate(site, strategy).exposure == 40
    whole = completed(site, strategy, (State("a", 7),))
    assert whole.closed_classes == tour("ab").closed_classes
    assert {State("c", 0), State("c", 1), State("b", 1), State("a", 7)} <= whole.rows.keys()


def test_each_lost_target_has_its_own_reason():
    targets = {"a": (9, 8), "b": (9, 3), "c": (9, 50), "far": (9, 50), "island": (9, 50)}
    site = site_of([*LINE, ("c", "far", 1)], targets)
    reasons = api.evaluate(site, tour("abcb")).lost_targets
    assert reasons.keys() == {"a", "b", "far", "island"}
    assert "none comes within the 8 s" in reasons["a"]
    assert "quickest return to it 4 s" in reasons["b"]
    assert "never goes there" in reasons["far"]
    assert "cut off" in reasons["island"]


def test_a_robot_shut_in_at_a_target_guards_nothing():
    site = closing(site_of(LINE, {"a": (100, 10)}), ("a", "b"), ("b", "c"))
    assert api.evaluate(site, tour("abcb")).exposure == 100


def test_a_fleet_multiplies_worst_misses_and_no_fleet_guards_nothing():
    site = site_of(LINE, {"a": (100, 10, 0.5)})
    bound = api.evaluate(site, {"one": tour("abcb"), "two": tour("ab")})
    assert (bound.exposure, bound.is_bound) == (100 * 0.5 * 0.25, True)
    assert api.evaluate(site, {}).lost_targets == {"a": "no robot is on patrol"}


def test_edge_frequencies_are_drives_per_second():
    frequencies = edge_frequencies(site_of(LINE, {"a": (1, 10)}), tour("ababcb"))
    expected = {("a", "b"): 2, ("b", "a"): 2, ("b", "c"): 1, ("c", "b"): 1}
    assert frequencies == pytest.approx({key: drives / 14 for key, drives in expected.items()})


def test_rows_behind_a_closure_make_no_class_of_their_own():
    site = site_of([*LINE, ("c", "d", 1)], {"a": (100, 10), "d": (60, 10)})
    strategy, cut = completed(site, tour("cd")), closing(site, ("b", "c"))
    assert api.evaluate(cut, strategy).targets == {"a": 100, "d": 0}
    assert api.assess_switch(site, strategy, cut, strategy).new_exposure == 100


def test_a_class_that_a_closure_cuts_counts_as_its_worst_piece():
    site = site_of([*LINE, ("c", "d", 1)], {"a": (100, 12)})
    assert api.evaluate(closing(site, ("b", "c")), tour("abcdcb")).exposure == 100
