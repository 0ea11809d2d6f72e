"""Pruned figures against a sweep of every lead, which test_switch checks by enumeration."""

import math
import random

import pytest

from patrol_adapt.evaluation import misses
from patrol_adapt.evaluation.assessment import Assessment, assess_history, numbering_for
from patrol_adapt.evaluation.misses import Effort
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.model.history import Phase
from support.small_sites import random_site, random_strategy, randomly_changed, site_of, tour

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


@pytest.mark.parametrize("effort", [1, 1e6, 1e8])
@pytest.mark.parametrize("seed", range(12))
def test_ranges_of_starts_bound_any_run_of_short_and_long_phases(seed, effort):
    rng, (site, old, changed, _) = random.Random(seed), random_switch(seed)
    history, start = [Phase(0, site, old["r0"], settled=True)], 0.0
    for _ in range(4):
        on = rng.choice([site, changed])
        history.append(Phase(start, on, random_strategy(on, rng), rng.choice([1, 1, 1, 0.5])))
        start += rng.choice([0, 0.4, 1, 3, 8, 9, 25.5])
    swept, ranged = (assess_history({"r": history}, effort=each) for each in (math.inf, effort))
    assert ranged.peak_exposure >= swept.peak_exposure - 1e-9
    assert effort < 1e8 or ranged.peak_exposure == pytest.approx(swept.peak_exposure)


def test_a_phase_of_a_second_does_not_count_as_long_as_a_range_of_starts():
    site = site_of([("a", "b", 1), ("b", "c", 1)], {"a": (100, 40)})
    near, astray = tour("ab"), tour("bc")
    history = [Phase(0, site, near, settled=True), Phase(0, site, astray), Phase(1, site, near)]
    assert assess_history({"r": history}, effort=1).peak_exposure == 0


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
    site, old, changed, new = switch
    histories = {r: [Phase(0, site, old[r], settled=True), Phase(0, changed, new[r])] for r in old}
    cancelled = Assessment(numbering_for(histories), histories, 0, Effort(1e10, lambda: True))
    assert cancelled.report.is_bound
    assert cancelled.report.peak_exposure >= Switch(*switch).peak(1.0) - 1e-9
    assert not cancelled.threats["r0"][0].misses.exact[:-1].any()
