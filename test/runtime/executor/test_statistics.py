"""The moves and the coin, as the executor reports them, against the plan's chances."""

import random
from collections import Counter
from itertools import pairwise

import pytest
from scipy import stats

from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.runtime.executor.executor import Executor
from patrol_adapt.runtime.executor.move_chooser import randomness
from patrol_adapt.runtime.records import Event
from support.executor_bench import Bench
from support.fake_driver import FakeDriver
from support.yard import YARD, closed, moves, only, plan, revision, tour

SIGNIFICANCE = 1e-4


def random_strategy(seed):
    rng = random.Random(seed)
    rows = {}
    for name, exits in YARD.exits.items():
        for memory in range(2):
            weights = {State(to, m): rng.uniform(0.1, 1) for to in exits for m in range(2)}
            total = sum(weights.values())
            rows[State(name, memory)] = {to: weight / total for to, weight in weights.items()}
    return Strategy(rows)


def fit(drives, strategy, site=YARD):
    """The p-value of a chi-squared test over all rows, each cut to its open moves."""
    counts = Counter(drives)
    observed, expected = [], []
    for origin, row in strategy.rows.items():
        kept = {to: p for to, p in row.items() if site.is_open(origin.waypoint, to.waypoint)}
        seen = [counts[origin, to] for to in kept]
        observed += seen
        expected += [sum(seen) * p / sum(kept.values()) for p in kept.values()]
    assert sum(observed) == len(drives)
    return stats.chisquare(observed, expected, ddof=len(strategy.rows) - 1).pvalue


@pytest.mark.parametrize("site", [YARD, closed("ab")], ids=["open", "closed edge"])
def test_moves_and_memory_follow_the_rows(site):
    reports = Bench().brief(site, random_strategy(1)).run(8000)
    drives = [report.move for report in only(Event.ARRIVAL, reports)]
    assert all(a.destination == b.origin for a, b in pairwise(drives))
    assert fit(drives, random_strategy(1), site) > SIGNIFICANCE
    assert fit(drives, random_strategy(2), site) < SIGNIFICANCE


def test_the_coin_is_flipped_at_each_arrival_and_the_old_rows_hold_until_it_falls():
    kappa, switches, longest = 0.3, 2000, 8
    strategies = random_strategy(1), random_strategy(2)
    bench = Bench().brief(YARD, strategies[1])
    bench.until(Event.DEPARTURE)
    waits, drives = Counter(), ([], [])
    for plan_id in range(2, switches + 2):
        bench.executor.receive_plan(plan(strategies[plan_id % 2], plan_id, kappa=kappa))
        reports = bench.until(Event.SWITCH)
        waits[min(len(only(Event.ARRIVAL, reports)), longest)] += 1
        for report in only(Event.DEPARTURE, reports):
            drives[report.plan_id % 2].append(report.move)
    chances = [*stats.geom.pmf(range(1, longest), kappa), stats.geom.sf(longest - 1, kappa)]
    observed = [waits[flips] for flips in range(1, longest + 1)]
    assert stats.chisquare(observed, [switches * p for p in chances]).pvalue > SIGNIFICANCE
    assert min(map(fit, drives, strategies)) > SIGNIFICANCE


def test_a_state_with_no_move_left_switches_whatever_the_coin():
    bench = Bench().brief()
    bench.until(Event.ARRIVAL)
    bench.executor.receive_site(revision(closed("cd"), 2))
    bench.executor.receive_plan(plan(tour("cb"), 2, kappa=1e-9, site_revision=2))
    assert moves(Event.SWITCH, bench.run(3)) == ["cb"]


def test_only_a_seed_makes_two_runs_alike():
    def route(rng):
        reports = []
        random.seed(0)
        executor = Executor(FakeDriver(), reports.append, rng=rng)
        executor.receive_site(revision())
        executor.receive_plan(plan(random_strategy(1)))
        for second in range(200):
            executor.step(second)
        return moves(Event.ARRIVAL, reports)

    assert route(None) != route(None)
    assert route(random.Random(7)) == route(random.Random(7))


def test_robots_that_are_given_one_seed_draw_apart():
    first, again, other = (randomness(7, robot).random() for robot in ("r", "r", "s"))
    assert first == again != other
