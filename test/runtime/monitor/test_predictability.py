import random
from itertools import cycle, islice, pairwise

import pytest

from patrol_adapt.model.strategy import Move, State
from patrol_adapt.runtime.monitor.predictability import PredictabilityTest
from support.scene import case, walk


def honest_moves(strategy, seed):
    rng, state = random.Random(seed), min(strategy.closed_classes[0])
    while True:
        row = strategy.rows[state]
        move = Move(state, rng.choices(list(row), list(row.values()))[0])
        state = move.destination
        yield move


def watch(strategy, moves, count, test=None):
    test = test or PredictabilityTest()
    for move in islice(moves, count):
        test.observe(move, strategy.rows[move.origin])
    return test


def every_edge_once():
    """A loop whose move frequencies are exactly those of `walk()`."""
    moves = [Move(State(one, 0), State(other, 0)) for one, other in pairwise("abcdacbdbadca")]
    assert sorted(moves) == sorted(Move(one, other) for one, other, _ in walk().moves())
    return cycle(moves)


def test_a_loop_with_the_plans_own_frequencies_is_caught_within_four_laps():
    assert watch(walk(), every_edge_once(), 48).is_predictable


def test_a_loop_that_begins_after_an_honest_night_is_caught_as_well():
    test = watch(walk(), honest_moves(walk(), 1), 5000)
    assert not test.is_predictable
    assert watch(walk(), every_edge_once(), 72, test).is_predictable


def test_a_long_stretch_of_honest_draws_played_again_is_caught():
    _, strategy = case("downtown")
    lap = list(islice(honest_moves(strategy, 1), 1000))
    assert watch(strategy, cycle(lap), 1200).is_predictable


def test_a_robot_that_favours_a_move_is_caught():
    rng, row = random.Random(1), walk().rows[State("a", 0)]
    moves = [Move(State("a", 0), to) for to in rng.choices(list(row), [2, 1, 1], k=600)]
    assert watch(walk(), moves, 600).is_predictable


@pytest.mark.parametrize("name", ["walk", "downtown"])
def test_honest_robots_get_small_p_values_no_more_often_than_those_say(name):
    strategy = walk() if name == "walk" else case(name)[1]
    p_values = [watch(strategy, honest_moves(strategy, seed), 150).p_value for seed in range(100)]
    assert min(p_values) > 0.001
    assert sum(p <= 0.1 for p in p_values) <= 10
