import random
from itertools import pairwise

import pytest

from patrol_adapt import api
from patrol_adapt.evaluation.steady import edge_frequencies
from patrol_adapt.model import graphs
from patrol_adapt.planning.planner import adapt_fleet
from patrol_adapt.planning.splice import spliced, spliced_strategy
from support.small_sites import closing, grid, site_of, tour


def lap(rows):
    state, names = min(rows), []
    for _ in rows:
        names.append(state.waypoint)
        (state,) = rows[state]
    assert state == min(rows)
    return "".join(names)


def test_closed_move_becomes_the_quickest_route_through_fresh_states():
    corridors = [(*pair, 1) for pair in pairwise("abcda")] + [("a", "x", 5), ("x", "b", 5)]
    site = closing(site_of(corridors, dict.fromkeys("abcd", (100, 9))), ("a", "b"))
    assert lap(spliced(site, tour("abcd").rows)) == "adcbcd"


def test_trip_through_missing_waypoints_is_cut_out():
    site = site_of([("a", "b", 1), ("b", "c", 1)], dict.fromkeys("ac", (100, 9)))
    rows = api.Strategy(spliced(site, tour("abxyxbcb").rows))
    assert lap({state: rows.rows[state] for state in rows.home}) == "abcb"


@pytest.mark.parametrize("seed", range(6))
def test_no_answer_is_worse_than_the_splice_or_loses_a_target_however_short_the_time(seed):
    site, rng = grid(4, 5, attack_time=24), random.Random(seed)
    old = api.plan(site, api.Settings(steps=60, seed=seed, memory=2))
    changed = closing(site, *rng.sample(sorted(old.edges), 2))
    if len(graphs.strong_components(changed.exits)) > 1:
        changed = closing(site, min(old.edges))
    least = api.evaluate(
        changed, api.Strategy(spliced(changed, {s: old.rows[s] for s in old.home}))
    )
    (stage,) = adapt_fleet(site, {"r": old}, changed, api.Settings(time_budget=1e-6, seed=0))
    assert stage.evaluation.protection >= least.protection - 1e-3
    assert not stage.evaluation.lost_targets
    exact = api.assess_switch(site, old, changed, stage.fleet, stage.kappa)
    assert stage.switch.is_bound
    assert stage.switch.peak_exposure >= exact.peak_exposure


def test_a_whole_strategy_stays_out_of_a_corridor_that_is_cut_in_the_middle():
    ring = site_of([(*pair, 1) for pair in pairwise("a12bca")], dict.fromkeys("abc", (100, 9)))
    mended = spliced_strategy(closing(ring, ("1", "2")), tour("a12bc"))
    assert lap({state: mended.rows[state] for state in mended.home}) == "acbc"
    assert spliced_strategy(ring, mended) is mended


def test_a_hurried_first_answer_is_the_splice_unless_that_loses_much():
    site = grid(3, 3, attack_time=40)
    old = {"r": api.plan(site, api.Settings(steps=40, memory=2, seed=0))}
    rarest = min(edge_frequencies(site, old).items(), key=lambda item: item[1])[0]
    changed, hurry = closing(site, rarest), api.Settings(time_budget=1e-6, seed=0)
    (stage,) = adapt_fleet(site, old, changed, hurry, is_provisional=True)
    assert stage.fleet["r"] == spliced_strategy(changed, old["r"])
    ring = site_of([(*pair, 1) for pair in pairwise("abcdefa")], dict.fromkeys("abcdef", (100, 9)))
    cut = closing(ring, ("a", "b"))
    assert api.evaluate(cut, spliced_strategy(cut, tour("abcdef"))).lost_targets
    (stage,) = adapt_fleet(ring, {"r": tour("abcdef")}, cut, hurry, is_provisional=True)
    assert not stage.evaluation.lost_targets
