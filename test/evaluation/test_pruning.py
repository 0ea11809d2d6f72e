"""Pruned figures against a sweep of every lead, which test_switch checks by enumeration."""

import math
import random

import pytest

from patrol_adapt.evaluation import misses
from patrol_adapt.evaluation.assessment import assess_history
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.model.history import Phase
from support.small_sites import random_site, random_strategy, randomly_changed

FIGURES = "peak_exposure", "floor", "hole"


@pytest.fixture(autouse=True)
def prune_small_sites_too(monkeypatch):
    monkeypatch.setattr(misses, "_SMALL_WORK", 0)


def random_switch(seed, robots=1):
    rng = random.Random(seed)
    site = random_site(rng, size=rng.choice([6, 24]), longest_attack=rng.choice([30, 150]))
    changed = randomly_changed(site, rng)
    old, new = ({f"r{n}": random_strategy(s, rng) for n in range(robots)} for s in (site, changed))
    return site, old, changed, new


def figures(report):
    return [getattr(report, name) for name in FIGURES]


@pytest.mark.parametrize(("robots", "kappa"), [(1, 1), (1, 0.1), (3, 0.5)])
@pytest.mark.parametrize("seed", range(20))
def test_pruning_changes_no_figure(seed, robots, kappa):
    switch = random_switch(seed, robots)
    pruned, swept = Switch(*switch).report(kappa), Switch(*switch, effort=math.inf).report(kappa)
    assert figures(pruned) == pytest.approx(figures(swept), abs=1e-8)
    assert (pruned.is_bound, pruned.theorem_failure) == (robots > 1, swept.theorem_failure)


@pytest.mark.parametrize("seed", range(20))
def test_the_worst_attack_begins_at_a_moment_that_really_gives_the_peak(seed):
    switch = random_switch(seed)
    attack = Switch(*switch).assessment(1.0).attack
    swept = Switch(*switch, effort=math.inf)
    crossing, lasting = swept.assessment(1.0).threats["r0"]
    threat, lane = (
        crossing if attack.lead_time else lasting,
        swept.numbering.targets.index(attack.target),
    )
    steal = (threat.misses.chances * threat.costs)[round(attack.lead_time) - 1, lane]
    assert steal == pytest.approx(attack.steal)


@pytest.mark.parametrize("effort", [1, 1e4, 1e5, 1e6])
@pytest.mark.parametrize("seed", range(10))
def test_pruning_that_runs_out_of_effort_never_understates(seed, effort):
    switch = random_switch(seed)
    exact, hurried = Switch(*switch).report(1.0), Switch(*switch, effort=effort).report(1.0)
    assert hurried.floor <= exact.floor + 1e-9
    assert hurried.peak_exposure >= exact.peak_exposure - 1e-9
    assert hurried.is_bound or hurried.peak_exposure == pytest.approx(exact.peak_exposure)


@pytest.mark.parametrize("gap", [0.3, 7, 12.5])
@pytest.mark.parametrize("seed", range(10))
def test_a_late_plan_gets_the_same_bound(seed, gap):
    site, old, changed, new = random_switch(seed)
    phases = [Phase(0, site, old["r0"], settled=True), Phase(0, changed, old["r0"])]
    history = {"r0": [*phases, Phase(gap, changed, new["r0"])]}
    swept = assess_history(history, effort=math.inf)
    assert figures(assess_history(history)) == pytest.approx(figures(swept), abs=1e-8)


def test_most_leads_are_never_opened():
    opened = []
    for seed in range(10):
        assessment = Switch(*random_switch(seed)).assessment(1.0)
        assert assessment.attack.steal > 0
        opened.append(assessment.threats["r0"][0].misses.exact.mean())
    assert sum(opened) / len(opened) < 0.2


@pytest.mark.parametrize("seed", range(5))
def test_cancelled_figures_stop_after_the_first_sweep_and_never_understate(seed):
    switch = random_switch(seed)
    cancelled = Switch(*switch, is_cancelled=lambda: True).assessment(1.0)
    assert cancelled.report.is_bound
    assert cancelled.report.peak_exposure >= Switch(*switch).peak(1.0) - 1e-9
    assert not cancelled.threats["r0"][0].misses.exact[:-1].any()
