"""The shortcuts of the optimiser's kernels change no result."""

import random
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.common import objective_of, random_chances, uniform_layout
from patrol_adapt import api
from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.closed_classes import ranked_classes
from patrol_adapt.evaluation.covered_targets import covered_targets, without_covered_targets
from patrol_adapt.evaluation.round_trips import round_trip_factor
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.planning.problem.swept import horizon_of
from support.plain_kernel import PlainKernel, in_closed_class
from support.small_sites import random_site, random_strategy, site_of


def periodic_site(rng, period):
    """Each waypoint gets a phase, and each edge a time that leads from one phase to the next."""
    site = random_site(rng, size=rng.choice([5, 14]), longest_attack=rng.choice([25, 160]))
    phases = {name: rng.randrange(period) for name in site.index}
    edges = (
        replace(e, time=e.time * period + (phases[e.destination] - phases[e.origin]) % period)
        for e in site.edges
    )
    return replace(site, edges=tuple(edges))


def settled_chances(layout, rng):
    """Most states have one move."""
    chances = np.zeros(len(layout.moves), dtype=np.float32)
    for state in range(len(layout.states)):
        own = np.flatnonzero(layout.moves.origins == state)
        made = rng.choice(own, min(len(own), rng.choice([1, 1, 2])), replace=False)
        chances[made] = rng.dirichlet([5] * len(made))
    return chances


@pytest.mark.parametrize("period", [2, 3, 6])
@pytest.mark.parametrize("seed", range(4))
def test_a_period_leaves_the_peak_and_the_gradient_as_they_are(seed, period):
    rng = random.Random(seed)
    site = periodic_site(rng, period)
    assert site.other_targets or round_trip_factor(site) % period == 0  # views may break it
    layout = uniform_layout(site, 2)
    chances = random_chances(layout, np.random.default_rng(seed))[None]
    folded = (each[0] for each in objective_of(layout).soft_peaks(chances, 0.05, 0.0))
    for ours, theirs in zip(folded, PlainKernel(layout).soft_peak(chances[0], 0.05), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-4 * np.abs(theirs).max())


@pytest.mark.parametrize("period", [1, 2])
@pytest.mark.parametrize("seed", range(8))
def test_skipping_unused_moves_leaves_the_peak_and_the_gradient_as_they_are(seed, period):
    site = periodic_site(random.Random(seed), period)
    waypoints = (
        replace(w, attack_time=w.attack_time and w.attack_time + 250) for w in site.waypoints
    )
    layout = uniform_layout(replace(site, waypoints=tuple(waypoints)), 3)
    chances = settled_chances(layout, np.random.default_rng(seed))[None]
    objective = objective_of(layout)
    peak, gradient = objective.soft_peaks(chances, 0.05, 1e-3)
    whole_peak, whole_gradient = objective.soft_peaks(chances + 1e-20, 0.05, 1e-3)
    chosen = (chances > 0) & (chances < 1)
    assert peak == pytest.approx(whole_peak, abs=1e-5)
    np.testing.assert_allclose(gradient[chosen], whole_gradient[chosen], rtol=1e-3, atol=1e-6)
    assert not gradient[chances == 0].any()


@pytest.mark.parametrize("isa", _kernels.instruction_sets())
@pytest.mark.parametrize("shortest", [1, 2, 3, 4, 9])
@pytest.mark.parametrize("seed", range(4))
def test_delay_lines_give_what_the_whole_table_gives(seed, shortest, isa):
    rng = random.Random(seed)
    site = random_site(rng, size=24, longest_attack=90)
    waypoints = (
        replace(w, attack_time=w.attack_time and w.attack_time + 40) for w in site.waypoints
    )
    edges = (replace(e, time=e.time + shortest - 1) for e in site.edges[1:])
    too_long = replace(site.edges[0], time=500)
    site = replace(site, waypoints=tuple(waypoints), edges=(too_long, *edges))
    layout = uniform_layout(site, 3)
    chances = settled_chances(layout, np.random.default_rng(seed))[None]
    new = api.Strategy(layout.rows(chances[0]))
    lines = objective_of(layout, isa)
    (peak,), (gradient,) = lines.soft_peaks(chances, 0.05, 1e-3)
    offered = in_closed_class(layout, chances[0])
    whole_peak, whole_gradient = PlainKernel(layout, isa=isa).soft_peak(chances[0], 0.05, offered)
    chosen = (chances[0] > 0) & (chances[0] < 1)
    if len(new.closed_classes) == 1:
        assert peak == pytest.approx(whole_peak, abs=1e-5)
        np.testing.assert_allclose(gradient[chosen], whole_gradient[chosen], rtol=1e-3, atol=1e-6)

    best = ranked_classes(site, new)[0]
    is_member = np.array([state in best.members for state in layout.states])
    is_made = is_member[layout.moves.origins] & (chances[0] > 0)
    steals = lines.steals(chances)[0, lines.opening_of_move()][is_made].max(axis=0)
    exact = np.array([t.cost for t in site.targets]) * best.chances / site.highest_cost
    np.testing.assert_allclose(np.sort(exact), np.sort(steals), atol=1e-5)


@pytest.mark.parametrize("isa", _kernels.instruction_sets())
@pytest.mark.parametrize("is_settled", [False, True])
@pytest.mark.parametrize("times", [(2, 2), (1, 4), (3, 7)])
@pytest.mark.parametrize("memory", [1, 3, 9])
def test_bypassing_rooms_leaves_the_peak_and_the_gradient_as_they_are(
    memory, times, is_settled, isa
):
    rng = random.Random(memory)
    corridors = [(f"hall{k}", f"hall{(k + 1) % 6}", rng.randint(*times)) for k in range(6)]
    corridors += [(f"hall{k % 6}", f"room{k}", rng.randint(*times)) for k in range(21)]
    targets = {f"room{k}": (rng.randint(7, 10), rng.randint(150, 200), 0.9) for k in range(21)}
    site = site_of(corridors, targets)
    layout, draws = uniform_layout(site, memory), np.random.default_rng(memory)
    chances = random_chances(layout, draws)
    if is_settled:
        kept = np.where(draws.random(len(chances)) < 0.6, chances, 0) + settled_chances(
            layout, draws
        )
        chances = (kept / np.bincount(layout.moves.origins, kept)[layout.moves.origins]).astype("f")
    peak, gradient = objective_of(layout, isa).soft_peaks(chances[None], 0.05, 1e-9)
    offered = in_closed_class(layout, chances)
    whole_peak, whole_gradient = PlainKernel(layout, isa=isa).soft_peak(chances, 0.05, offered)
    assert peak == pytest.approx(whole_peak, abs=1e-5)

    def by_logit(by_move):
        origins = layout.moves.origins
        return chances * (by_move - np.bincount(origins, chances * by_move)[origins])

    expected = by_logit(whole_gradient)
    np.testing.assert_allclose(by_logit(gradient[0]), expected, atol=1e-3 * np.abs(expected).max())


@pytest.mark.parametrize("isa", _kernels.instruction_sets())
@pytest.mark.parametrize("shortest", [1, 2, 5])
@pytest.mark.parametrize("seed", range(3))
def test_delay_lines_give_the_tables_misses_across_a_change(seed, shortest, isa):
    site = random_site(random.Random(seed), size=12, longest_attack=50)
    waypoints = (
        replace(w, attack_time=w.attack_time and w.attack_time + 40) for w in site.waypoints
    )
    edges = (replace(e, time=e.time + shortest - 1) for e in site.edges)
    site = replace(site, waypoints=tuple(waypoints), edges=tuple(edges))
    layout, draws = uniform_layout(site, 2), np.random.default_rng(seed)
    old, new = (api.Strategy(layout.rows(settled_chances(layout, draws))) for _ in range(2))
    ((crossing, _),) = Switch(site, old, site, new).assessment(0.3).threats.values()
    before, after = crossing.chains.regimes

    def misses(regimes, fewest, most):
        changes = np.stack([fewest, most], axis=1)[:, None].repeat(len(regimes) - 1, axis=1)
        return _kernels.worst_misses(
            [regime.chain for regime in regimes],
            [regime.moves.chances for regime in regimes],
            *(before.openings.destinations, before.openings.ticks, changes),
            *(crossing.chains.numbering.lanes, isa, 1),
        )[0]

    leads = np.arange(1, horizon_of(layout.site) + 2)
    exact = misses([before, after, after], leads, leads)  # two changes need the whole table
    np.testing.assert_allclose(misses([before, after], leads, leads), exact, atol=1e-12)
    firsts = leads[:-7:7]
    worst = exact[: 7 * len(firsts)].reshape(len(firsts), 7, -1).max(axis=1)
    assert (misses([before, after], firsts, firsts + 6) >= worst - 1e-12).all()


def test_a_junction_between_two_targets_as_demanding_is_covered():
    corridors = [("a", "b", 1), ("b", "c", 1)]

    def covered(**targets):
        return covered_targets(site_of(corridors, {**dict.fromkeys("abc", (10, 6)), **targets}))

    assert covered() == {"b"}
    assert covered(b=(5, 9)) == {"b"}
    assert not covered(c=(9, 6))
    assert not covered(c=(10, 7))
    assert not covered(b=(10, 6, 0.9))
    assert not covered_targets(site_of([*corridors, ("c", "a", 1)], dict.fromkeys("abc", (10, 6))))


def test_covered_targets_never_set_the_exposure():
    rng, dropped = random.Random(0), 0
    for _ in range(25):
        corridors = [(f"w{rng.randrange(k)}", f"w{k}", rng.randint(1, 2)) for k in range(1, 7)]
        corridors += [("w5", "w7", 1), ("w7", "w6", 1)] * rng.randint(0, 1)
        targets = {
            f"w{k}": (rng.choice([9, 10]), rng.choice([30, 40]), rng.choice([1, 1, 0.8]))
            for k in range(7)
        }
        site = site_of(corridors, targets)
        strategy, fewer = random_strategy(site, rng, memory=1), without_covered_targets(site)
        dropped += len(site.targets) - len(fewer.targets)
        exposures = [api.evaluate(each, strategy).exposure for each in (site, fewer)]
        assert exposures[0] == pytest.approx(exposures[1])
    assert dropped > 10
