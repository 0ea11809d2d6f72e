"""The answers of a running planner: a first one, a better one, and changes soon after."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import pytest

from benchmarks.building import building
from benchmarks.changes import KINDS
from patrol_adapt import api
from patrol_adapt.evaluation.assessment import assess_history
from patrol_adapt.evaluation.steady import completed
from patrol_adapt.model.delays import Delay
from patrol_adapt.model.history import Phase, Place, Trail
from patrol_adapt.model.routes import quickest_returns
from patrol_adapt.model.strategy import State
from patrol_adapt.planning.answer import answer
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.problem.problem import problem_of
from patrol_adapt.sim.rivals import random_walk
from support.answers import answered, budget_of
from support.small_sites import CASES, closing, example, grid, random_site, site_of, tour

DOWNTOWN, OLD = example("downtown"), {"r": api.load_patrol(CASES / "downtown.json")}
CHANGED = KINDS["times 5%"](DOWNTOWN, random.Random(0))
SETTLED = Past.settled(DOWNTOWN, OLD)


def after(past, site, stage, seconds):
    """So long after the stage was sent, with the robots seen nowhere in particular."""
    histories = past.if_chosen(site, stage.fleet, stage.kappa)
    shifted = {
        r: [replace(p, start=p.start - seconds) for p in own] for r, own in histories.items()
    }
    return Past(fleet=stage.fleet, histories=shifted)


@pytest.fixture(scope="module")
def first():
    (stage,) = answered(SETTLED, CHANGED, 0.3)
    return stage


def test_a_first_answer_of_little_work_leaves_a_small_hole(first):
    (plain,) = answered(SETTLED, CHANGED, 0.3, bridge=False, kappa=1.0)
    assert first.switch.peak_exposure < plain.switch.peak_exposure - 2
    assert first.switch.peak_exposure < first.switch.floor + 4


def test_counted_work_repeats_exactly(first):
    assert answered(SETTLED, CHANGED, 0.3) == (first,)


def test_a_better_answer_is_safe_whether_or_not_the_robot_has_moved_under_the_first(first):
    past = replace(after(SETTLED, CHANGED, first, 3.0), since=-3.0)
    (better,) = answered(past, CHANGED, 2.0)
    moved = assess_history({"r": [*past.histories["r"], Phase(0, CHANGED, better.fleet["r"])]})
    idle = api.assess_switch(DOWNTOWN, OLD, CHANGED, better.fleet)
    assert better.evaluation.exposure < first.evaluation.exposure
    assert better.switch.peak_exposure == pytest.approx(moved.peak_exposure)
    assert max(moved.peak_exposure, idle.peak_exposure) < first.switch.peak_exposure + 1.5


@pytest.mark.parametrize("robots", [["r"], ["r", "s"]])
def test_the_forecast_covers_every_time_at_which_the_answer_may_arrive(robots):
    cut, old = KINDS["8 edges"](DOWNTOWN, random.Random(0)), dict.fromkeys(robots, OLD["r"])
    waiting = [Phase(-99, DOWNTOWN, OLD["r"], settled=True), Phase(0, cut, OLD["r"])]
    past = Past(fleet=old, histories=dict.fromkeys(robots, waiting), clock=lambda: 1.0, latency=1.0)
    (stage, *_) = answered(past, cut, 0.3)
    assert stage.holds_for > 2
    for arrival in 1.0, 1.5, 2.0, stage.holds_for + past.latency:
        real = {r: [*waiting, Phase(arrival, cut, own)] for r, own in stage.fleet.items()}
        assert stage.switch.peak_exposure >= assess_history(real, 0.0).peak_exposure - 1e-9
    assert stage.switch.peak_exposure > api.assess_switch(DOWNTOWN, old, cut, stage.fleet).floor
    assert stage.sent_after(stage.holds_for + 1).switch.peak_exposure == cut.highest_cost


def test_the_plan_in_use_stays_unless_another_is_worth_its_switch():
    site = example("office1")
    (stage,) = answered(Past.settled(site, {"r": random_walk(site)}), site, 1.0, memory=1)
    assert not stage.is_kept
    assert stage.evaluation.protection > 31
    assert stage.switch.hole <= 1
    (again,) = answered(Past.settled(site, stage.fleet), site, 1.0, memory=1)
    assert (again.is_kept, again.fleet) == (True, stage.fleet)


def test_a_small_gain_does_not_pay_for_a_wide_hole():
    site = api.load_site(CASES / "downtown_times.yaml")
    plans = [api.load_patrol(CASES / f"downtown_times{end}.json") for end in ("", "_unrelated")]
    better, worse = (
        {"r": own} for own in sorted(plans, key=lambda s: api.evaluate(site, s).exposure)
    )
    gain = api.evaluate(site, worse).exposure - api.evaluate(site, better).exposure
    assert 0 < gain < api.assess_switch(site, worse, site, better).hole
    at_once = {"bridge": False, "kappa": 1.0, "min_gain": 0.0}
    (stage,) = answered(Past.settled(site, worse), site, 1e-9, start=better, **at_once)
    assert stage.is_kept


def test_robots_that_a_closure_does_not_touch_keep_their_strategies():
    site = grid(2, 8, attack_time=12)
    west, east = (tour([f"0_{c}", f"0_{c + 1}", f"1_{c + 1}", f"1_{c}"]) for c in (0, 6))
    waypoints = (
        w if w.name in west.patrolled | east.patrolled else replace(w, cost=0)
        for w in site.waypoints
    )
    site = replace(site, waypoints=tuple(waypoints))
    past = Past.settled(site, {"west": west, "east": east})
    stage = answered(past, closing(site, ("0_0", "0_1")), 0.5)[-1]
    assert (stage.evaluation.exposure, stage.fleet["east"].settled) == (0, east)


def test_a_closure_that_breaks_a_tour_is_met_by_another_tour():
    corridors = [(*pair, 1) for pair in (*pairwise("abcdefa"), "ad", "be")]
    site = site_of(corridors, dict.fromkeys("abcdef", (100, 6)))
    (stage,) = answered(Past.settled(site, {"r": tour("abcdef")}), closing(site, ("a", "b")), 1e-9)
    assert stage.evaluation.protection == 100  # by the tour a, d, c, b, e, f


def test_figures_that_the_work_has_no_room_for_are_a_marked_bound():
    site = building(halls=6)
    old = {"r": api.plan(site, api.Settings(steps=20, memory=3, seed=0))}
    dearer = api.apply_cost_changes(site, [api.CostChange("room1_2", 150)])
    (stage,) = answered(Past.settled(site, old), dearer, 1e-9)
    assert (stage.switch.is_bound, stage.switch.peak_exposure) == (True, 150)
    assert stage.evaluation.exposure < api.evaluate(dearer, old).exposure - 5


def test_the_floor_does_not_depend_on_the_answer():
    site = example("fence")
    ring = {name: api.plan(site, api.Settings(steps=5, seed=0)) for name in "abc"}
    spaced = api.plan_fleet(site, list("abc"), api.Settings(steps=5, seed=0))
    assert all(own.timetable for own in spaced.values())
    dearer = api.apply_cost_changes(site, [api.CostChange(site.targets[0].name, 500)])
    floors = [api.assess_switch(site, ring, dearer, new).floor for new in (ring, spaced)]
    assert floors[0] == pytest.approx(floors[1])
    assert floors[0] > api.evaluate(site, ring).exposure


def test_a_long_run_of_changes_sheds_the_layers_of_its_bridges():
    past, layers = SETTLED, []
    for seed in range(16):
        site = KINDS["costs 30%"](DOWNTOWN, random.Random(seed))
        (stage,) = answered(past, site, 0.3)
        own = stage.fleet["r"]
        layers.append(len(own.entered) / len(own.home))
        trail = Trail(now=0.0, place=Place(min(OLD["r"].home), None, 0.0, 0.0, None))
        past = replace(after(past, site, stage, 4.0), trails={"r": trail})
    assert 1.5 < max(layers) < 8
    assert min(layers[4:]) < 3


@pytest.mark.parametrize("seed", range(12))
def test_any_quick_run_of_changes_gives_plans_that_fit_and_true_figures(seed):
    rng = random.Random(seed)
    site = replace(
        random_site(rng, size=rng.randint(2, 8), longest_attack=20),
        delays=rng.choice([(), (Delay(0.2, extra=1),)]),
        turn_time=rng.choice([0, 0, 1]),
    )
    robots = ["a", "b"][: rng.choice([1, 1, 2])]
    past = Past.settled(site, api.plan_fleet(site, robots, api.Settings(steps=3, seed=seed)))
    for _ in range(4):
        edges = (replace(e, closed=rng.random() < 0.1, time=rng.randint(1, 4)) for e in site.edges)
        changed = replace(site, edges=tuple(edges))
        laps = quickest_returns(changed, site.targets)
        if any(map(math.isfinite, laps.values())):
            stage = answered(past, changed, rng.choice([1e-9, 0.05]), robots=robots)[0]
            exposure = api.evaluate(changed, stage.fleet).exposure
            real = assess_history(past.if_chosen(changed, stage.fleet, stage.kappa), 0.0)
            assert stage.evaluation.exposure == pytest.approx(exposure, abs=1e-9)
            assert stage.switch.peak_exposure >= real.peak_exposure - 1e-9
            assert all(changed.is_open(*edge) for own in stage.fleet.values() for edge in own.edges)
            past = after(past, changed, stage, rng.uniform(2, 9))


def test_a_budget_on_a_clock_ends_at_its_deadline_however_little_work_is_done():
    now = [0.0]
    budget = budget_of(DOWNTOWN, 8, clock=lambda: now[0])
    half = budget.take(0.5)
    now[0] = 4.0
    assert (half.is_spent, budget.left) == (True, pytest.approx(budget.whole / 2))


def test_a_robot_that_returns_is_planned_for_though_the_others_leave_it_nothing():
    site = grid(3, 3, 40)
    past = Past.settled(site, {"r": api.plan(site, api.Settings(steps=5))})
    *_, stage = answer(
        past, problem_of(site, ["r", "s"], old=past.fleet), None, budget_of(site, 0.3)
    )
    assert (past.exposure, set(stage.fleet)) == (0, {"r", "s"})


def test_robots_that_swap_patrols_leave_each_others_bridges_behind():
    site = site_of([(*pair, 1) for pair in pairwise("abcdef")], dict.fromkeys("abef", (100, 9)))

    def lingering(home, outside):
        """It goes to and fro outside its patrol, a hundred times on average."""
        near, far = (State(name, 0) for name in outside)
        onward = State(next(name for name in site.exits[near.waypoint] if name not in outside), 0)
        rows = {near: {far: 0.99, onward: 0.01}, far: {near: 1.0}}
        return api.Strategy({**completed(site, tour(home)).rows, **rows})

    fleet = {"x": lingering("ab", "ef"), "y": lingering("ef", "ba")}
    places = {"x": "f", "y": "a"}
    trails = {
        r: Trail(now=0.0, place=Place(State(at, 0), None, 0.0, 0.0, None))
        for r, at in places.items()
    }
    past = replace(Past.settled(site, fleet), trails=trails)
    (stage,) = answered(past, site, 0.05, bridge=False)
    assert stage.fleet["x"].patrolled == set("ef")
    assert all(len(row) == 1 for own in stage.fleet.values() for row in own.rows.values())


@pytest.mark.parametrize(
    ("robots_block", "shares"), [(False, "bcde fghi ajkl"), (True, "ajkl bcde fghi")]
)
def test_robots_keep_their_patrols_after_a_closure_or_their_order_if_they_block(
    robots_block, shares
):
    ring = "abcdefghijkl"
    site = site_of([(*pair, 1) for pair in pairwise(ring + "a")], dict.fromkeys(ring, (100, 7)))
    fleet = {"x": tour("abcdcb"), "y": tour("efghgf"), "z": tour("ijklkj")}
    trails = {
        robot: Trail(now=0.0, place=Place(State(at, 0), None, 0.0, 0.0, None))
        for robot, at in zip("xyz", "afj", strict=True)
    }
    past = replace(Past.settled(site, fleet), trails=trails)
    problem = replace(problem_of(closing(site, ("a", "b")), [*fleet]), robots_block=robots_block)
    *_, last = answer(past, problem, None, budget_of(site, 0.3, bridge=False))
    assert ["".join(sorted(last.fleet[robot].patrolled)) for robot in "xyz"] == shares.split()
