"""Late drives and turning back, against a walk of every path."""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.common import uniform_layout
from patrol_adapt import api
from patrol_adapt.model.delays import Delay
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.search.steady_loss import SteadyLoss
from patrol_adapt.sim.attacker import Scenario, play
from support import enumeration
from support.small_sites import random_site, random_strategy, randomly_changed, site_of, tour


def with_delays(site, rng, turn_time):
    own = [None, None, (), (Delay(0.2, extra=2),), (Delay(0.5, 2), Delay(0.5, 1, 3))]
    edges = tuple(replace(edge, delays=rng.choice(own)) for edge in site.edges)
    waypoints = tuple(
        replace(w, attack_time=w.attack_time and w.attack_time + 6) for w in site.waypoints
    )
    delays = Delay(0.3, 1.1), Delay(0.05, 2)
    return replace(site, waypoints=waypoints, edges=edges, delays=delays, turn_time=turn_time)


def drives(site, came_from, origin, destination):
    edge = site.edge_by_key[origin, destination]
    delays = site.delays if edge.delays is None else edge.delays
    turn = site.turn_time * (destination == came_from)
    times = [(edge.time * d.factor + d.extra, d.chance) for d in delays]
    times.append((edge.time, 1 - sum(d.chance for d in delays)))
    return [(int(np.ceil(time + turn)), chance) for time, chance in times if chance > 0]


def worst_steal(old_site, old, new_site, new, leads):
    """The change is at time 0. Without a new strategy, the robot then makes the best moves."""

    @cache
    def miss(target, deadline, came_from, state, now):
        if now > deadline:
            return 1.0
        site, strategy, here = *((old_site, old) if now < 0 else (new_site, new)), state.waypoint

        def after(to):
            ways = drives(site, came_from, here, to.waypoint)
            return sum(p * miss(target, deadline, here, to, now + time) for time, p in ways)

        if strategy:
            later = sum(p * after(to) for to, p in strategy.rows[state].items())
        else:
            later = min(after(api.State(name, 0)) for name in site.exits[here])
        return enumeration.unseen(site, target, here) * later

    arrivals = {(state.waypoint, to) for state in old.home for to in old.rows[state]}
    return max(
        target.cost * miss(target, target.attack_time - lead, state.waypoint, to, time - lead)
        for target in new_site.targets
        for lead in leads(target)
        for came_from, state in arrivals
        for to in old.rows[state]
        for time, _ in drives(old_site, came_from, state.waypoint, to.waypoint)
    )


def exposure(site, strategy):
    return worst_steal(site, strategy, site, strategy, lambda target: [0])


def crossing(target):
    return range(1, target.attack_time + 1)


def case(seed):
    rng = random.Random(seed)
    site = with_delays(random_site(rng), rng, seed % 3)
    return site, random_strategy(site, rng), rng


@pytest.mark.parametrize("seed", range(12))
def test_exposure_floor_and_crossing_attacks_equal_the_enumeration(seed):
    site, old, rng = case(seed)
    changed = replace(randomly_changed(site, rng), turn_time=seed % 2)
    new = random_strategy(changed, rng)
    before, report = exposure(site, old), api.assess_switch(site, old, changed, new)
    assert api.evaluate(site, old).exposure == pytest.approx(before)
    assert report.floor == pytest.approx(
        max(before, worst_steal(site, old, changed, None, crossing))
    )
    across = worst_steal(site, old, changed, new, crossing)
    assert report.peak_exposure >= max(across, exposure(changed, new)) - 1e-9
    if report.worst_attack.lead_time:
        assert report.worst_attack.steal == pytest.approx(across)


@pytest.mark.parametrize("seed", range(6))
def test_the_optimiser_sees_the_same_exposure_and_its_true_gradient(seed):
    site, strategy, _ = case(seed)
    layout = uniform_layout(site, 2, strategy.rows)
    objective = SteadyLoss(layout, Budget(site, api.Settings(), None, 1))
    chances = layout.start[None]
    peak = objective.peaks(chances)[0] * site.highest_cost
    assert peak == pytest.approx(exposure(site, strategy), abs=1e-3)
    chances = 0.5 * chances + 0.5 * layout.normalised(0 * layout.start)
    step = np.random.default_rng(seed).uniform(-2e-3, 2e-3, chances.shape)
    above, below = (objective.soft_peaks(chances + s, 0.1)[0][0] for s in (step, -step))
    gradient = objective.soft_peaks(chances, 0.1)[1]
    assert (gradient * step).sum() == pytest.approx((above - below) / 2, rel=0.02, abs=2e-6)


def test_an_attack_begins_on_the_worst_outcome_and_later_drives_are_averaged():
    site = replace(site_of([("a", "b", 2)], {"a": (100, 6)}), delays=(Delay(0.1, extra=2),))
    assert api.evaluate(site, tour("ab")).exposure == pytest.approx(10)


def test_only_a_move_that_turns_back_pays_the_turn_time():
    ring = site_of([("a", "b", 2), ("b", "c", 2), ("c", "a", 2)], {"a": (100, 6)})
    ring = replace(ring, turn_time=2)
    assert [api.evaluate(ring, tour(loop)).exposure for loop in ("abc", "ab")] == [0, 100]


@pytest.mark.parametrize("seed", [1, 3])
def test_the_simulated_attacker_achieves_the_figure(seed):
    site, strategy, rng = case(seed)
    fleet = {"robot": strategy}
    attack = min(api.evaluate(site, fleet).attacks.values(), key=lambda a: abs(a.steal - 20))
    low, high = play(Scenario(site, fleet, site, fleet), attack, 1500, rng).interval(0.9999)
    assert low <= attack.steal <= high
