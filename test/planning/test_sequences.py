"""The answers of a running planner: a first one, a better one, and a change soon after."""

import math
import random
from dataclasses import replace
from functools import partial
from itertools import count, pairwise

import numpy as np
import pytest

from benchmarks.changes import KINDS
from benchmarks.common import random_chances, uniform_layout
from patrol_adapt import api
from patrol_adapt.api import Settings
from patrol_adapt.evaluation.assessment import assess_history
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.model.delays import Delay
from patrol_adapt.model.history import Phase, Recent
from patrol_adapt.model.routes import quickest_laps
from patrol_adapt.planning.bridge import Kind
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.layout import Spell
from patrol_adapt.planning.planner import adapt_fleet, follow_up
from patrol_adapt.planning.reduced_site import ReducedSite
from patrol_adapt.planning.switching import bridge_team
from patrol_adapt.planning.team import Team
from patrol_adapt.planning.timelines import timelines
from support.small_sites import CASES, closing, example, random_site, random_strategy, site_of, tour

SETTINGS = Settings(memory=4, steps=100, seed=0)
DOWNTOWN, OLD = example("downtown"), {"r": api.load_patrol(CASES / "downtown.json")}
CHANGED = KINDS["times 5%"](DOWNTOWN, random.Random(0))


@pytest.fixture(scope="module")
def first():
    (stage,) = adapt_fleet(DOWNTOWN, OLD, CHANGED, replace(SETTINGS, steps=30), is_provisional=True)
    return stage


def seconds_in_transit(site, strategy):
    """The longest that a robot can expect to take to the closed class."""
    states = sorted(strategy.rows.keys() - strategy.home)
    staying = np.array([[strategy.rows[s].get(to, 0) for to in states] for s in states])
    ticks = [
        sum(p * site.open_ticks[s.waypoint, to.waypoint] for to, p in strategy.rows[s].items())
        for s in states
    ]
    return site.tick * np.linalg.solve(np.eye(len(states)) - staying, ticks).max()


def test_a_first_answer_of_few_steps_leaves_a_small_hole(first):
    hurried = replace(SETTINGS, steps=30, bridge=False)
    (plain,) = adapt_fleet(DOWNTOWN, OLD, CHANGED, hurried, is_provisional=True)
    assert first.switch.peak_exposure < plain.switch.peak_exposure - 2
    assert first.switch.peak_exposure < first.switch.floor + 4


def test_a_better_answer_is_made_and_judged_for_the_sequence(first):
    recent = replace(Recent().then(CHANGED, first.fleet, first.kappa, (DOWNTOWN, OLD)), delay=3.0)

    def answer(given, seed=0):
        settings = replace(SETTINGS, seed=seed)
        return adapt_fleet(DOWNTOWN, OLD, CHANGED, settings, start=first.fleet, recent=given)[0]

    def peak(stage):
        last = Phase(3.0, CHANGED, stage.fleet["r"], stage.kappa)
        return assess_history({"r": [*recent.histories["r"], last]}).peak_exposure

    aware = answer(recent)
    assert aware.switch.peak_exposure == pytest.approx(peak(aware))
    assert peak(aware) < first.switch.peak_exposure + 0.5
    # An answer that knows nothing of the first is as safe only by luck.
    assert any(peak(answer(None, seed)) > peak(aware) + 1 for seed in range(1, 8))
    assert aware.evaluation.exposure < first.evaluation.exposure
    # A robot that made no move meanwhile meets it as if it had come at once.
    at_once = api.assess_switch(DOWNTOWN, OLD, CHANGED, aware.fleet, aware.kappa)
    assert at_once.peak_exposure < peak(aware) + 1


def test_an_answer_allows_for_a_switch_shortly_before_the_change(first):
    earlier = [Phase(0.0, DOWNTOWN, OLD["r"], settled=True), Phase(-10, CHANGED, first.fleet["r"])]
    recent, site = Recent({"r": earlier}), KINDS["1 edge"](CHANGED, random.Random(1))
    (aware, *_), (unaware, *_) = (
        adapt_fleet(CHANGED, first.fleet, site, SETTINGS, recent=given) for given in (recent, None)
    )
    real = Switch(CHANGED, first.fleet, site, unaware.fleet, recent=recent).peak(unaware.kappa)
    assert aware.switch.peak_exposure < min(aware.switch.floor + 1.5, real - 1)


def test_a_follow_up_reaches_an_unrelated_plan_at_once_and_is_soon_through_its_bridge():
    site = api.load_site(CASES / "downtown_times.yaml")
    unrelated = {"r": api.load_patrol(CASES / "downtown_times_unrelated.json")}
    poor = {"r": api.plan(site, Settings(memory=2, steps=60, seed=0))}
    stage = follow_up(site, poor, SETTINGS, candidate=unrelated)
    assert api.assess_switch(site, poor, site, unrelated).hole > 10
    assert stage.kappa == 1
    assert stage.switch.hole < 1
    assert seconds_in_transit(site, stage.fleet["r"]) < 3 * site.longest_attack_time


@pytest.mark.parametrize("seed", range(8))
def test_the_optimisers_peak_over_several_spells_is_the_evaluators(seed):
    rng = random.Random(seed)
    site, gap = random_site(rng, size=5, longest_attack=14), rng.randint(1, 6)
    layout = uniform_layout(site, 2)
    chances = [random_chances(layout, np.random.default_rng([seed, k])) for k in range(2)]
    between, new = (api.Strategy(layout.rows(each)) for each in chances)
    old = random_strategy(site, rng, 2)
    spells = [
        Spell(layout.numbered({state: old.rows[state] for state in old.home}, site), site, gap),
        Spell(layout.numbered(between.rows, site), site),
    ]
    objective, leads = layout.objective(1, layout.pasts([spells])), range(1, layout.horizon + 2)
    phases = [Phase(0, site, old, settled=True), Phase(0, site, between), Phase(gap, site, new)]
    expected = assess_history({"r": phases}, since=gap).peak_exposure / site.highest_cost
    assert objective.peaks(chances[1][None], leads)[0] == pytest.approx(expected, abs=1e-4)

    def value(point):
        return objective.soft_peaks(point.astype(np.float32), 0.05, 0.0, leads)

    step = 2e-3 * np.sign(gradient := value(chances[1][None])[1]) * chances[1]
    slope = (value(chances[1] + step)[0][0] - value(chances[1] - step)[0][0]) / 2
    assert (gradient * step).sum() == pytest.approx(slope, rel=0.03, abs=3e-6)


@pytest.mark.parametrize("seed", range(10))
def test_any_quick_run_of_changes_gives_plans_that_fit_and_true_figures(seed):
    rng = random.Random(seed)
    site = replace(
        random_site(rng, size=rng.randint(2, 8), longest_attack=20),
        delays=rng.choice([(), (Delay(0.2, extra=1),)]),
        turn_time=rng.choice([0, 0, 1]),
    )
    settings, robots = Settings(steps=3, seed=seed), ["a", "b"][: rng.choice([1, 1, 2])]
    fleet = api.plan_fleet(site, robots, settings)
    histories = {robot: [Phase(0.0, site, own, settled=True)] for robot, own in fleet.items()}
    for _ in range(3):
        edges = (replace(e, closed=rng.random() < 0.1, time=rng.randint(1, 4)) for e in site.edges)
        changed, recent = replace(site, edges=tuple(edges)), Recent(histories)
        if not any(
            map(math.isfinite, quickest_laps(changed, [t.name for t in site.targets]).values())
        ):
            continue
        terms = site, fleet, changed, settings, None, robots
        (quick,) = adapt_fleet(*terms, recent=recent, is_provisional=True)[:1]
        recent = replace(recent.then(changed, quick.fleet, quick.kappa, (site, fleet)), delay=1.5)
        stage = adapt_fleet(*terms, start=quick.fleet, recent=recent)[0]
        for each in quick, stage:
            exposure = api.evaluate(changed, each.fleet).exposure
            assert each.evaluation.exposure == pytest.approx(exposure, abs=1e-9)
            assert each.switch.peak_exposure >= exposure - 1e-9
            assert all(changed.is_open(*edge) for own in each.fleet.values() for edge in own.edges)
        site, fleet, gap = changed, stage.fleet, rng.uniform(2, 9)
        histories = {
            robot: [
                replace(phase, start=phase.start - gap)
                for phase in (*phases, Phase(1.5, site, fleet.get(robot), stage.kappa))
            ]
            for robot, phases in recent.histories.items()
        }


def test_a_bridge_allows_for_a_robot_that_never_took_the_first_answer_up():
    first, second = (random_strategy(CHANGED, random.Random(seed), 1) for seed in (1, 2))
    phases = [
        Phase(0.0, DOWNTOWN, OLD["r"], settled=True),
        Phase(0.0, CHANGED, first, 1.0),
        Phase(2.0, CHANGED, second, 0.01),
    ]
    reduced = ReducedSite.of(CHANGED, None, OLD["r"])
    taking, skipping = timelines(reduced, phases, 10.0)
    assert [spell.ended for spell in taking] == [10, 8, 0]
    assert [spell.ended for spell in skipping] == [10, 0]
    assert skipping[1].rows == skipping[0].rows != taking[2].rows


@pytest.mark.parametrize("bridge", [True, False])
def test_a_second_answer_without_figures_leaves_no_robot_on_a_broken_strategy(bridge):
    site = site_of([(*pair, 1) for pair in pairwise("abcdefa")], dict.fromkeys("abcdef", (100, 9)))
    old, cut = {"r": tour("abcdef")}, closing(site, ("a", "b"))
    first = {"r": api.plan(cut, Settings(steps=50, seed=0))}
    recent = replace(Recent().then(cut, first, 1.0, (site, old)), delay=2.0)
    no_time = Settings(time_budget=1e-9, bridge=bridge)
    (second,) = adapt_fleet(site, old, cut, no_time, start=first, recent=recent)
    assert (second.switch.is_bound, second.kappa, second.leads_in) == (True, 1, bridge)


def test_without_figures_a_gradual_bridge_hides_the_way_to_an_unrelated_plan():
    site = api.load_site(CASES / "downtown_times.yaml")
    unrelated = {"r": api.load_patrol(CASES / "downtown_times_unrelated.json")}
    old = {"r": api.load_patrol(CASES / "downtown_times.json")}
    recent = replace(Recent().then(site, old, 1.0, (site, old)), delay=2.0)
    no_time = Settings(time_budget=1e-9, seed=0)
    terms = {"start": unrelated, "recent": recent, "old_exposure": 100}
    (gradual,) = adapt_fleet(site, old, site, no_time, **terms)
    direct, bridged = (api.assess_switch(site, old, site, f) for f in (unrelated, gradual.fleet))
    assert (gradual.kappa, bridged.stranded) == (1, ())
    assert bridged.new_exposure == pytest.approx(direct.new_exposure, abs=0.01)
    assert bridged.hole < direct.hole / 2
    assert seconds_in_transit(site, gradual.fleet["r"]) < 1.5 * site.longest_attack_time


def test_figures_that_leave_earlier_plans_out_promise_nothing(first):
    earlier = [Phase(0.0, DOWNTOWN, OLD["r"], settled=True), Phase(-10, CHANGED, first.fleet["r"])]
    doubt = Recent({"r": earlier}).since_change().doubt
    assert replace(first, doubt=doubt).forecast == pytest.approx(CHANGED.highest_cost)
    assert first.forecast == first.switch.peak_exposure


def test_a_first_answer_whose_time_is_gone_before_it_begins_still_comes():
    control = api.Control()
    control.clock = partial(next, count(step=10.0))
    settings = Settings(time_budget=5, seed=0)
    (stage,) = adapt_fleet(DOWNTOWN, OLD, CHANGED, settings, control, is_provisional=True)
    assert stage.evaluation.exposure < api.evaluate(CHANGED, OLD).exposure


def test_an_answer_that_is_prepared_ahead_finds_routes_that_mending_cannot():
    corridors = [(*pair, 1) for pair in (*pairwise("abcdefa"), "ad", "be")]
    site = site_of(corridors, dict.fromkeys("abcdef", (100, 6)))
    old, cut = {"r": tour("abcdef")}, closing(site, ("a", "b"))
    settings = Settings(steps=1, seed=0)
    (mended,) = adapt_fleet(site, old, cut, settings, is_provisional=True)
    prepared = adapt_fleet(site, old, cut, settings, keeps_class=True)[0]
    assert mended.evaluation.protection < 90
    assert prepared.evaluation.protection == 100  # by the tour a, d, c, b, e, f


def test_a_robot_whose_past_lies_wholly_outside_its_new_patrol_needs_no_bridge():
    targets = dict.fromkeys("abcde", (100, 5))
    site = site_of([("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("d", "e", 1)], targets)
    team = Team(closing(site, ("b", "c")), {"r": tour("cded")}, {"r": "d"})
    terms = 0.0, Budget(SETTINGS, None, 1.0), Kind.GRADUAL, None
    assert bridge_team(site, {"r": tour("ab")}, team, *terms).fleet == team.fleet
