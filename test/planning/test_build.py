import random
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.building import building
from benchmarks.common import uniform_layout
from patrol_adapt import api
from patrol_adapt.model.delays import Delay
from patrol_adapt.model.tours import shortest_loop
from patrol_adapt.planning.fleet.team import Team
from patrol_adapt.planning.foresight.next_changes import corridor_changes
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.switch.build import build
from patrol_adapt.planning.switch.linked import Goal, Link, LinkedLoss
from support.answers import answered, budget_of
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

DOWNTOWN, OLD = example("downtown"), api.load_patrol(CASES / "downtown.json")


def case(name, plan=None):
    site = api.load_site(CASES / f"downtown_{name}.yaml")
    return site, api.load_patrol(CASES / f"downtown_{plan or name}.json")


def built(old_site, old, site, new, seconds=1.0, **settings):
    """The route, and its exact figures."""
    past, goal = Past.settled(old_site, {"r": old}), Team(site, {"r": new}, {})
    route = build(past, goal, budget_of(site, seconds, **settings))
    return route, api.assess_switch(old_site, old, site, route.team.fleet, route.kappa)


def seconds_in_transit(site, strategy):
    """The longest that a robot can expect to take to the closed class."""
    states = sorted(strategy.rows.keys() - strategy.home)
    staying = np.array([[strategy.rows[s].get(to, 0) for to in states] for s in states])
    ticks = [
        sum(p * site.open_ticks[s.waypoint, to.waypoint] for to, p in strategy.rows[s].items())
        for s in states
    ]
    return site.tick * np.linalg.solve(np.eye(len(states)) - staying, ticks).max()


def test_a_bridge_hides_the_way_to_an_unrelated_plan_and_the_robot_is_soon_through():
    (site, old), (_, new) = case("times"), case("times", "times_unrelated")
    route, report = built(site, old, site, new)
    direct = api.assess_switch(site, old, site, new)
    assert (route.leads_in, route.kappa, report.stranded) == (True, 1, ())
    assert report.hole < 1 < 10 < direct.hole
    assert route.peak == pytest.approx(report.peak_exposure)
    assert report.new_exposure == pytest.approx(direct.new_exposure, abs=1e-4)
    assert seconds_in_transit(site, route.team.fleet["r"]) < 3 * site.longest_attack_time


@pytest.mark.parametrize("limit", [10, 20])
def test_a_bridge_keeps_to_its_time_limit(limit):
    (site, old), (_, new) = case("times"), case("times", "times_unrelated")
    route, _ = built(site, old, site, new, 0.3, max_switch_time=limit)
    assert route.leads_in
    assert seconds_in_transit(site, route.team.fleet["r"]) <= limit + site.longest_move_time


def test_a_switch_without_a_hole_gets_no_bridge():
    site = site_of([("a", "b", 1), ("b", "c", 1), ("c", "a", 1)], dict.fromkeys("abc", (100, 9)))
    route, report = built(site, tour("abc"), site, tour("acb"))
    assert (route.leads_in, report.peak_exposure) == (False, 0)


def test_element_numbers_do_not_grow_from_bridge_to_bridge():
    plans, old = [case("times")[1], case("times", "times_unrelated")[1]], OLD
    for number in range(6):
        old = built(DOWNTOWN, old, DOWNTOWN, plans[number % 2], 0.1)[0].team.fleet["r"].settled
        assert max(state.memory for state in old.states) < 12


def test_a_bridge_on_coarse_ticks_still_lowers_the_peak():
    site = building(halls=8)
    old = api.plan(site, api.Settings(steps=30, memory=3, seed=0))
    changed = api.apply_edge_changes(site, corridor_changes(site, {"r": old})[:1])
    (stage,) = answered(Past.settled(site, {"r": old}), changed, 0.5, bridge=False, kappa=1.0)
    _, report = built(site, old, changed, stage.fleet["r"], 0.1)
    direct = api.assess_switch(site, old, changed, stage.fleet)
    assert report.peak_exposure < direct.peak_exposure - 3


def test_the_coin_is_slow_after_a_cost_change_and_quick_after_a_closure():
    route, report = built(DOWNTOWN, OLD, *case("costs"), bridge=False)
    slow, quicker = (
        api.assess_switch(DOWNTOWN, OLD, *case("costs"), k) for k in (0.005, 2 * route.kappa)
    )
    assert report.peak_exposure <= slow.peak_exposure + 0.2 < quicker.peak_exposure
    assert built(DOWNTOWN, OLD, *case("closed"), bridge=False)[0].kappa == 1


def test_the_coin_keeps_to_the_time_limit_or_to_a_fixed_value():
    _, report = built(DOWNTOWN, OLD, *case("costs"), bridge=False, max_switch_time=30)
    assert 10 < report.expected_switch_time <= 30
    assert built(DOWNTOWN, OLD, *case("costs"), bridge=False, kappa=0.7)[0].kappa == 0.7


def test_a_robot_whose_past_lies_wholly_outside_its_new_patrol_needs_no_bridge():
    corridors = [("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("d", "e", 1)]
    site = site_of(corridors, dict.fromkeys("abcde", (100, 5)))
    goal = Team(closing(site, ("b", "c")), {"r": tour("cded")}, {"r": "d"})
    route = build(Past.settled(site, {"r": tour("ab")}), goal, budget_of(site, 0.1))
    assert not route.leads_in


def test_a_robot_that_joins_covers_its_targets_before_the_other_lets_go():
    site = example("office2")
    longer = (replace(w, attack_time=w.attack_time and 2 * w.attack_time) for w in site.waypoints)
    site, names = replace(site, waypoints=tuple(longer)), [t.name for t in site.targets]
    old = {"x": tour(shortest_loop(site, names))}
    halves = names[: len(names) // 2], names[len(names) // 2 :]
    goal = {robot: tour(shortest_loop(site, own)) for robot, own in zip("xy", halves, strict=True)}
    route = build(Past.settled(site, old), Team(site, goal, {}), budget_of(site, 0.2))
    assert route.team.fleet["x"].patrolled > route.goal.fleet["x"].patrolled
    assert route.peak <= api.evaluate(site, old).exposure + 5
    assert api.assess_switch(site, old, site, goal).peak_exposure == 100


@pytest.mark.parametrize("details", [{}, {"delays": (Delay(0.2, extra=1),), "turn_time": 1.0}])
@pytest.mark.parametrize("seed", range(4))
def test_the_loss_is_the_exact_peak_and_its_gradient_is_right_on_both_sides(seed, details):
    rng = random.Random(seed)
    site = replace(random_site(rng, longest_attack=9), **details)
    changed = randomly_changed(site, rng)
    site = site.with_targets(replace(t, views=changed.target(t.name).views) for t in site.targets)
    old, new = random_strategy(site, rng), random_strategy(changed, rng)
    links = [
        Link(site, uniform_layout(site, 2, old.rows)),
        Link(changed, uniform_layout(changed, 2, new.rows), follows=0),
    ]

    def loss():
        """Anew, as each step draws its leads."""
        return LinkedLoss(links, [Goal(1.0, [0, 1])], budget_of(site, 1))

    peak = loss().peaks(loss().start[None])[0] * loss().top_cost
    assert peak == pytest.approx(api.assess_switch(site, old, changed, new).peak_exposure, abs=1e-3)
    chances = (0.9 * loss().start + 0.02)[None]
    _, gradient = loss().soft_peaks(chances, 0.1)
    for half in np.array_split(np.arange(chances.size), 2):
        step = np.zeros_like(chances)
        step[0, half] = 1e-3 * np.sign(gradient[0, half])
        up, down = (loss().soft_peaks(chances + each, 0.1)[0][0] for each in (step, -step))
        assert (up - down) / 2 == pytest.approx((gradient * step).sum(), rel=0.03, abs=1e-6)
