import random

import pytest

from patrol_adapt import api
from patrol_adapt.sim.attacker import Scenario, play
from support.small_sites import CASES, example, random_site, random_strategy, randomly_changed

RUNS = 4000
CONFIDENCE = 0.9999


def interval(scenario, attack):
    return play(scenario, attack, RUNS, random.Random(0)).interval(CONFIDENCE)


@pytest.mark.parametrize("name", ["downtown", "office2"])
def test_a_steady_patrol_loses_what_was_predicted(name):
    site, fleet = example(name), {"robot": api.load_patrol(CASES / f"{name}.json")}
    attack = api.evaluate(site, fleet).worst_attack
    low, high = interval(Scenario(site, fleet, site, fleet), attack)
    assert low <= attack.steal <= high < low + 7


@pytest.mark.parametrize("kappa", [1, 0.3])
@pytest.mark.parametrize("seed", range(8))
def test_a_switch_loses_what_was_predicted(seed, kappa):
    rng = random.Random(seed)
    site = random_site(rng, longest_attack=30)
    changed = randomly_changed(site, rng)
    switch = site, {"r": random_strategy(site, rng)}, changed, {"r": random_strategy(changed, rng)}
    report = api.assess_switch(*switch, kappa)
    low, high = interval(Scenario(*switch, kappa), report.worst_attack)
    assert low - 1e-9 <= report.peak_exposure <= high + 1e-9


def test_a_fleet_loses_no_more_than_its_bound():
    site, strategy = example("downtown"), api.load_patrol(CASES / "downtown.json")
    fleet = {"one": strategy, "two": strategy}
    attack = api.evaluate(site, fleet).worst_attack
    low, _ = interval(Scenario(site, fleet, site, fleet), attack)
    assert 0 < low <= attack.steal
