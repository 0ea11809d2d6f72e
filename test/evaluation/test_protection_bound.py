import random
from dataclasses import replace

import pytest

from benchmarks.optima import family, hub
from patrol_adapt import api
from patrol_adapt.evaluation.protection_bound import protection_bound
from support.small_sites import closing, grid, random_site, site_of, tour


def test_it_is_the_optimum_of_every_hub_in_the_family():
    assert (2, (2, 3, 6)) not in family()  # those turns fit no timetable
    for size, turns in family():
        assert protection_bound(hub(size, turns)) == pytest.approx(100 / size)


def test_it_says_nothing_where_a_tour_is_perfect():
    assert protection_bound(grid(2, 3, attack_time=12)) is None
    assert protection_bound(hub(2, (2, 2)), robots=2) is None


def test_more_robots_have_more_time():
    assert protection_bound(hub(4, (2, 2)), robots=2) == pytest.approx(100 * 2 * 5 / 16)


def test_it_counts_the_visits_that_a_poor_detection_needs():
    site = site_of([("a", "b", 1)], {"a": (100, 6, 0.5)})
    assert protection_bound(site) == pytest.approx(87.5)
    assert api.evaluate(site, tour("ab")).protection == pytest.approx(87.5)


@pytest.mark.filterwarnings("error")
def test_a_target_that_cannot_be_guarded_takes_its_cost_off():
    site = site_of([("a", "b", 1), ("b", "c", 1)], {"a": (100, 9), "c": (30, 9)})
    assert protection_bound(closing(site, ("b", "c"))) == pytest.approx(70)
    hasty = replace(site.waypoint("c"), attack_time=1)
    assert protection_bound(replace(site, waypoints=(*site.waypoints[:2], hasty))) == pytest.approx(
        70
    )


@pytest.mark.parametrize("seed", range(6))
def test_no_plan_beats_it(seed):
    site = random_site(random.Random(seed), size=5, longest_attack=8)
    bound = protection_bound(site)
    plan = api.plan(site, api.Settings(steps=40, seed=0, memory=3))
    assert api.evaluate(site, plan).protection <= (bound or site.highest_cost) + 1e-6
