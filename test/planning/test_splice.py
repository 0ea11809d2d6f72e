import random
from itertools import pairwise

import pytest

from patrol_adapt import api
from patrol_adapt.model import graphs
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.problem.splice import spliced
from support.answers import answered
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
    (stage,) = answered(Past.settled(site, {"r": old}), changed, 1e-9)
    assert stage.evaluation.protection >= least.protection - 1e-3
    assert not stage.evaluation.lost_targets
    exact = api.assess_switch(site, old, changed, stage.fleet, stage.kappa)
    assert stage.switch.is_bound
    assert stage.switch.peak_exposure >= exact.peak_exposure


def test_an_answer_stays_out_of_a_corridor_that_is_cut_in_the_middle():
    ring = site_of([(*pair, 1) for pair in pairwise("a12bca")], dict.fromkeys("abc", (100, 9)))
    past = Past.settled(ring, {"r": tour("a12bc")})
    (stage,) = answered(past, closing(ring, ("1", "2")), 1e-9)
    assert lap(stage.fleet["r"].home_rows) == "acbc"
