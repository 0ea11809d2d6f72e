import random

import numpy as np
import pytest

from benchmarks.baseline import Baseline
from benchmarks.common import objective_of, random_chances, uniform_layout
from patrol_adapt import api
from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.search.steady_loss import SteadyLoss
from support.plain_kernel import PlainKernel
from support.small_sites import CASES, example, random_site, random_strategy

INSTRUCTION_SETS = _kernels.instruction_sets()


class Problem:
    """More targets than any vector has lanes, and a past to switch from."""

    def __init__(self, seed, memory, isa="", threads=1):
        rng = random.Random(seed)
        self.site = random_site(rng, size=rng.choice([4, 28]), longest_attack=rng.choice([12, 150]))
        self.layout = layout = uniform_layout(self.site, memory)
        self.rng = np.random.default_rng(seed)
        self.chances = random_chances(layout, self.rng)[None]
        self.old = random_strategy(self.site, rng, memory)
        self.steady = objective_of(layout, isa, threads)
        self.crossing = PlainKernel(layout, self.old.home_rows, isa, threads)

    def check_gradient(self, value, gradient):
        """Along the gradient and at random, in directions that keep each chance positive."""
        for direction in np.sign(gradient), self.rng.normal(size=gradient.shape):
            step = 2e-3 * direction * self.chances
            slope = (value(self.chances + step) - value(self.chances - step)) / 2
            assert (gradient * step).sum() == pytest.approx(slope, rel=0.02, abs=3e-6)


@pytest.mark.parametrize("memory", [1, 2, 3, 5, 9])
@pytest.mark.parametrize("seed", range(4))
def test_single_precision_peaks_match_the_reported_ones(seed, memory):
    problem = Problem(seed, memory)
    new = api.Strategy(problem.layout.rows(problem.chances[0]))
    report = api.assess_switch(problem.site, problem.old, problem.site, new)
    peaks = (
        problem.steady.peaks(problem.chances)[0],
        problem.crossing.soft_peak(problem.chances[0], 0)[0],
    )
    expected = np.array([report.new_exposure, report.peak_exposure]) / problem.site.highest_cost
    assert np.ravel(peaks) == pytest.approx(expected, abs=2e-5)


@pytest.mark.parametrize("memory", [1, 3, 9])
@pytest.mark.parametrize("seed", range(5))
def test_the_gradient_of_the_steals_matches_finite_differences(seed, memory):
    problem = Problem(seed, memory)
    weights = problem.rng.random(problem.steady.steals(problem.chances).shape)
    weights /= weights.sum()
    gradient = problem.steady.pull_back(problem.chances, weights)
    problem.check_gradient(lambda p: (weights * problem.steady.steals(p)).sum(), gradient)


@pytest.mark.parametrize("kind", ["steady", "crossing"])
@pytest.mark.parametrize("memory", [1, 2, 5])
@pytest.mark.parametrize("seed", range(5))
def test_the_gradient_of_the_soft_peak_matches_finite_differences(seed, memory, kind):
    problem = Problem(seed, memory)

    def soft_peak(chances):
        if kind == "crossing":
            return problem.crossing.soft_peak(chances[0], 0.1)
        return tuple(each[0] for each in problem.steady.soft_peaks(chances, 0.1, 0.0))

    problem.check_gradient(lambda p: float(soft_peak(p)[0]), soft_peak(problem.chances)[1])


def test_a_lone_trial_shared_among_threads_has_the_same_gradient():
    layout = uniform_layout(example("downtown"), 3)
    chances = random_chances(layout, np.random.default_rng(0))[None]
    whole, shared = (
        SteadyLoss(layout, Budget(layout.site, api.Settings(threads=n), None, 1)).soft_peaks(
            chances, 0.05
        )
        for n in (1, 4)
    )
    for ours, theirs in zip(shared, whole, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-4 * np.abs(theirs).max())


@pytest.mark.parametrize("isa", INSTRUCTION_SETS)
@pytest.mark.parametrize("memory", [1, 3, 4, 7, 8, 11])
def test_every_instruction_set_agrees_with_the_next(isa, memory):
    def results(name, threads):
        problem = Problem(5, memory, name, threads)
        steals = problem.steady.steals(problem.chances)
        soft, gradient = problem.crossing.soft_peak(problem.chances[0], 0.05)
        return steals, problem.steady.pull_back(problem.chances, steals), soft, gradient

    other = INSTRUCTION_SETS[INSTRUCTION_SETS.index(isa) - 1]
    for ours, theirs in zip(results(isa, 1), results(other, 3), strict=True):
        np.testing.assert_allclose(ours, theirs, atol=2e-3 * np.abs(theirs).max())


@pytest.mark.parametrize("isa", INSTRUCTION_SETS)
def test_every_instruction_set_gives_the_reference_hole(isa):
    new = (
        api.load_site(CASES / "downtown_closed.yaml"),
        api.load_patrol(CASES / "downtown_closed.json"),
    )
    switch = Switch(example("downtown"), api.load_patrol(CASES / "downtown.json"), *new)
    switch.numbering.isa = isa
    report = switch.report(0.1)
    assert (report.peak_exposure, report.floor) == pytest.approx((87.513313, 59.010014), abs=1e-6)


def test_the_papers_heap_search_gives_the_same_steals(tmp_path):
    layout = uniform_layout(example("office1"), 3)
    chances = random_chances(layout, np.random.default_rng(0))
    objective = objective_of(layout)
    ours = objective.steals(chances[None])[0, objective.opening_of_move()]
    np.testing.assert_allclose(Baseline(tmp_path).evaluator(layout, chances)().T, ours, atol=1e-5)


@pytest.mark.parametrize(
    ("origins", "destinations", "ticks"),
    [([0], [2], [1]), ([2], [0], [1]), ([0], [1], [0]), ([1, 0], [0, 1], [1, 1]), ([0], [], [])],
)
def test_a_malformed_chain_is_refused(origins, destinations, ticks):
    with pytest.raises(ValueError, match=r"move|length"):
        _kernels.Chain(2, 5, [0, 1], origins, destinations, ticks)
