import random

import numpy as np
import pytest

from benchmarks.optima import hub
from patrol_adapt import api
from patrol_adapt.api import Settings, State, Strategy
from patrol_adapt.planning.problem.problem import problem_of
from patrol_adapt.planning.search.counting import periods
from patrol_adapt.planning.search.improve import improve
from patrol_adapt.planning.search.state_splitting import merged, split
from patrol_adapt.planning.search.tours import turning_rows
from patrol_adapt.sim.rivals import random_walk
from support.answers import budget_of
from support.small_sites import example, random_site, random_strategy, site_of, tour


@pytest.mark.parametrize(("size", "turns"), [(2, (4, 4, 4, 4)), (3, (5,) * 5), (3, (2, 4, 4))])
def test_a_hub_gets_its_proven_optimum(size, turns):
    site = hub(size, turns)
    plan = api.plan(site, Settings(steps=300, seed=0))
    assert api.evaluate(site, plan).protection == pytest.approx(100 / size, rel=0.01)


def test_counting_keeps_to_the_memory():
    plan = api.plan(hub(2, (4, 4, 4, 4)), Settings(memory=3, steps=20, seed=0))
    assert max(state.memory for state in plan.home) < 3


@pytest.mark.parametrize("seed", range(1, 9))
def test_splitting_changes_no_steal_and_merging_undoes_it(seed):
    rng = random.Random(seed)
    site = random_site(rng, size=6, longest_attack=20)
    strategy = random_strategy(site, rng)
    rows = merged({state: strategy.rows[state] for state in strategy.home}, 0.01)
    grown = split(rows, 6, 4, np.random.default_rng(seed))
    assert len(grown) > len(rows)
    assert max(state.memory for state in grown) < 4
    before, after = (api.evaluate(site, Strategy(each)).targets for each in (rows, grown))
    assert after == pytest.approx(before)
    assert len(merged(grown, 0.01)) < len(grown)


def test_a_start_by_turns_follows_the_loop_and_can_take_any_turn():
    site = site_of([("hub", leaf, 1) for leaf in "abc"], dict.fromkeys("abc", (1, 4)))
    rows = turning_rows(site, ["hub", "a", "hub", "b", "hub", "c"], most_elements=8)
    (from_a,) = rows[State("a", 0)]
    assert {to.waypoint for to in rows[from_a]} == set("abc")
    assert rows[from_a][State("b", 0)] > 0.95


def improved(site, start, seconds, **settings):
    problem = problem_of(site, list(start))
    return list(improve(problem, start, budget_of(site, seconds, **settings)))


@pytest.mark.parametrize("robots", ["r", "rs"])
def test_each_patrol_is_at_least_as_good_as_the_one_before_and_more_work_goes_further(robots):
    site = example("office2")
    start, reached = dict.fromkeys(robots, random_walk(site)), []
    for seconds in 1e-9, 0.1, 2:
        exposures = [team.ranking.exposure for team in improved(site, start, seconds)]
        assert exposures == sorted(exposures, reverse=True)
        reached.append(exposures[-1])
    assert api.evaluate(site, start).exposure >= reached[0] >= reached[1] > reached[2]


def test_a_cut_move_comes_back_when_it_helps():
    site = site_of([("hub", leaf, 9) for leaf in "abc"], dict.fromkeys("abc", (100, 80)))
    hub, a, b = (State(name, 0) for name in ("hub", "a", "b"))
    start = Strategy({hub: {a: 0.5, b: 0.5}, a: {hub: 1}, b: {hub: 1}})
    best = improved(site, {"r": start}, 0.2, memory=1)[-1]
    assert best.ranking.exposure == pytest.approx(100 * (2 / 3) ** 3, abs=1)


@pytest.mark.parametrize(("name", "wants_more"), [("office3", True), ("office_tight", False)])
def test_a_search_that_was_still_gaining_says_so(name, wants_more):
    control = api.Control()
    api.plan(example(name), Settings(steps=10, seed=0), control)
    assert control.wants_more_time == wants_more


def test_splitting_states_beats_the_best_published_value_with_few_steps():
    site = example("office1")
    assert api.evaluate(site, api.plan(site, Settings(steps=120, seed=0))).protection > 60


def pinned_site():
    """On any lap the vault has one visit in each attack, whichever rooms the lap takes in."""
    ring = [("vault", "hall", 4), ("out", "vault", 4)]
    rooms = [(a, b, 1) for room in "ab" for a, b in (("hall", room), (room, "out"))]
    targets = {"vault": (100, 10, 0.5), "a": (45, 20), "b": (30, 20)}
    return site_of([], targets, one_way=[*ring, *rooms])


def test_of_two_plans_with_one_exposure_the_one_that_guards_the_rest_wins():
    site, lap = pinned_site(), tour(["vault", "hall", "a", "out"])
    best = improved(site, {"r": lap}, 1e-9)[-1]
    assert (best.ranking.exposure, best.fleet["r"].patrolled) == (50, site.index.keys())


def test_targets_below_a_pinned_exposure_are_guarded_as_well_as_they_can_be():
    site = pinned_site()
    evaluation = api.evaluate(site, api.plan(site, Settings(memory=1, steps=200, seed=0)))
    assert evaluation.exposure == pytest.approx(50)
    assert max(evaluation.targets["a"], evaluation.targets["b"]) < 18.2  # the least is 18


def test_long_periods_are_common_multiples_of_the_best_short_ones():
    peaks = {1: 0.9, 2: 0.6, 3: 0.7, 4: 0.5, 5: 0.9, 6: 0.4, 7: 0.9, 8: 0.3}
    assert list(periods(peaks, 8, 24)) == [*peaks, 24, 12]
    assert list(periods(peaks, 8, 8)) == [*peaks]
