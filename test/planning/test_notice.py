import random
from dataclasses import replace

import pytest

from benchmarks.changes import KINDS
from patrol_adapt import api
from patrol_adapt.evaluation.assessment import assess_history
from patrol_adapt.model.delays import Delay
from patrol_adapt.model.history import Phase
from patrol_adapt.planning.foresight.clearing import with_clearing
from patrol_adapt.planning.foresight.likely import answer_for_likely
from patrol_adapt.planning.foresight.notice import answer_with_notice
from patrol_adapt.planning.foresight.settling import settling_time, without_lingering
from patrol_adapt.planning.foresight.shared_core import worst_of
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.problem.problem import problem_of
from support.answers import budget_of
from support.small_sites import (
    CASES,
    closing,
    example,
    random_site,
    randomly_changed,
    site_of,
    tour,
)

QUICK = api.Settings(steps=60, seed=1, memory=2, threads=1)
STAR = site_of([("hub", leaf, 1) for leaf in "abc"], {"a": (100, 5), "b": (100, 5), "c": (20, 5)})
DEARER = api.apply_cost_changes(STAR, [api.CostChange("c", 100), api.CostChange("a", 70)])
LATE = {"delays": (Delay(0.2, extra=1),), "turn_time": 1.0}


@pytest.fixture(scope="module")
def old():
    return api.plan(STAR, QUICK)


def peak(stages):
    return max(stage.switch.peak_exposure for stage in stages)


def test_notice_beats_the_floor_and_its_figures_hold_over_the_real_sequence(old):
    sudden = api.adapt(STAR, old, DEARER, QUICK)
    stages = api.adapt(STAR, old, DEARER, QUICK, notice=100)
    assert peak(stages) < sudden[0].switch.floor - 20
    assert stages[-1].evaluation.exposure <= sudden[-1].evaluation.exposure + 0.01
    early = [stage for stage in stages if stage.before_change]
    assert early[0].ahead <= 100
    assert {stage.kappa for stage in early} == {1}

    phases, before = [Phase(-1000, STAR, old, settled=True)], old
    for stage in stages[: len(early) + 1]:
        own, site = stage.fleet["robot"], STAR if stage.before_change else DEARER
        phases.append(Phase(-stage.ahead, site, own, stage.kappa, before, settled=True))
        if stage.before_change:
            assert settling_time(STAR, before, own) + STAR.longest_attack_time <= stage.ahead
        before = own
    assert assess_history({"robot": phases}).peak_exposure <= peak(stages) + 1e-6


def test_notice_leaves_a_city_a_small_hole():
    site, old = example("downtown"), api.load_patrol(CASES / "downtown.json")
    slower = KINDS["times 5%"](site, random.Random(0))
    stages = api.adapt(site, old, slower, replace(QUICK, steps=400, memory=4), notice=300)
    assert peak(stages) < stages[-1].evaluation.exposure + 2.4  # 2.8 at a bridge's rate


def test_notice_that_is_too_short_changes_nothing(old):
    assert api.adapt(STAR, old, DEARER, QUICK, notice=4) == api.adapt(STAR, old, DEARER, QUICK)


@pytest.mark.parametrize(("seed", "details"), [(0, {}), (1, {}), (2, {}), (3, LATE)])
def test_notice_never_raises_the_peak(seed, details):
    rng, settings = random.Random(seed), replace(QUICK, steps=10)
    site = replace(random_site(rng, size=5, longest_attack=14), **details)
    changed, old = randomly_changed(site, rng), api.plan(site, settings)
    with_notice = api.adapt(site, old, changed, settings, notice=1000)
    assert peak(with_notice) <= peak(api.adapt(site, old, changed, settings)) + 1e-9


def test_a_fleet_prepares_for_a_robot_that_leaves():
    site = site_of([("hub", leaf, 1) for leaf in "abcd"], dict.fromkeys("abcd", (100, 7)))
    old = {"one": tour(["hub", "a", "hub", "b"]), "two": tour(["hub", "c", "hub", "d"])}
    sudden, stages = (
        answer_with_notice(site, old, problem_of(site, ["one"]), notice, None, budget_of(site, 1))
        for notice in (0, 100)
    )
    assert (list(stages[0].fleet), list(stages[-1].fleet)) == (["one", "two"], ["one"])
    assert peak(stages) < peak(sudden) - 10


def test_a_robot_takes_over_a_distant_territory_before_the_other_leaves():
    corridors = [(*pair, 1) for pair in ("ab", "bc", "cd", "de", "ef", "fg")]
    site = site_of(corridors, dict.fromkeys("acefg", (100, 13)))
    old = {"one": tour("abcb"), "two": tour("efgf")}
    sudden, stages = (
        answer_with_notice(site, old, problem_of(site, ["one"]), notice, None, budget_of(site, 1))
        for notice in (0, 100)
    )
    assert peak(stages) < 1 < peak(sudden)


def test_a_robot_is_out_of_a_wing_before_it_closes():
    corridors = [("a", "b", 2), ("b", "door", 2), ("door", "till", 3)]
    site = site_of(corridors, {"a": (100, 20), "b": (100, 20), "till": (100, 20)})
    night = api.apply_cost_changes(closing(site, ("b", "door")), [api.CostChange("till", 0)])
    old = {"robot": tour(["a", "b", "door", "till", "door", "b"])}
    sudden = api.adapt(site, old, night, QUICK)
    assert sudden[0].switch.stranded
    clearing, answer, *_ = with_clearing(site, old, night, sudden)
    assert clearing.kappa == 1
    assert 3 + 3 + 2 <= clearing.ahead < 20  # to the till, and back out
    assert clearing.fleet["robot"].patrolled == {"a", "b"}
    assert not answer.switch.stranded


def test_a_cycle_outside_the_closed_class_is_not_left_to_hold_the_robot():
    site = site_of([("a", "b", 1)], {"a": (1, 4)})
    a0, b0, a1, b1 = (api.State(name, k) for k in (0, 1) for name in "ab")
    before = api.Strategy({a1: {b1: 1}, b1: {a1: 1}})
    lingering = api.Strategy({a0: {b0: 1}, b0: {a0: 1}, a1: {b1: 1}, b1: {a1: 0.9, a0: 0.1}})
    assert settling_time(site, before, lingering) == float("inf")
    assert settling_time(site, before, without_lingering(site, lingering, before)) <= 3


def test_the_worst_of_two_sites_has_the_worse_of_each_part():
    slow = replace(closing(DEARER, ("hub", "b")), **LATE)
    worst = worst_of([STAR, slow])
    assert [target.cost for target in worst.targets] == [100, 100, 100]
    assert not worst.is_open("hub", "b")
    assert worst.outcomes(("a", "hub"), "hub") == slow.outcomes(("a", "hub"), "hub")


@pytest.mark.parametrize("chance", [0.0, 0.5])
def test_a_likely_change_is_prepared_for_as_far_as_it_pays(old, chance):
    outlook = api.plan_for_likely(
        STAR, [api.Likely(DEARER, chance)], settings=replace(QUICK, steps=300)
    )
    assert outlook.unprepared.evaluation.exposure == pytest.approx(
        api.evaluate(STAR, old).exposure, abs=0.1
    )
    assert outlook.expected_worst_case <= outlook.unprepared.expected_worst_case - 10 * chance
    real = peak(api.adapt(STAR, outlook.fleet, DEARER, QUICK))
    expected = (1 - chance) * api.evaluate(STAR, outlook.fleet).exposure + chance * real
    assert outlook.expected_worst_case == pytest.approx(expected, abs=1)


def test_a_follow_up_gives_up_protection_for_a_likely_change_but_not_back_again(old):
    likely = [api.Likely(DEARER, 0.8)]

    def follow_up(fleet, start=None):
        past, budget = Past.settled(STAR, fleet), budget_of(STAR, 1, memory=2)
        return answer_for_likely(past, problem_of(STAR, ["robot"]), start, budget, likely)[-1]

    stage = follow_up({"robot": old})
    assert stage.evaluation.exposure > api.evaluate(STAR, old).exposure
    assert follow_up(stage.fleet, {"robot": old}).evaluation.targets["c"] < 20


def test_chances_must_fit():
    with pytest.raises(api.InputError, match=r"sum to 1\.2"):
        api.plan_for_likely(STAR, [api.Likely(DEARER, 0.6)] * 2)
    with pytest.raises(api.InputError, match="not 25"):
        api.Likely(DEARER, 25)
