import random

import numpy as np
import pytest

from patrol_adapt import api
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.planning.elements import renamed
from patrol_adapt.planning.layers import Layers
from support.small_sites import CASES, example, random_strategy

SITE = example("downtown")


def home_rows(strategy):
    return {state: strategy.rows[state] for state in strategy.home}


def by_waypoint(row):
    return {to.waypoint: sum(p for s, p in row.items() if s.waypoint == to.waypoint) for to in row}


def spread_out(rows):
    return renamed(rows, lambda state: State(state.waypoint, 3 + 5 * state.memory))


def unoptimised_bridge(old, new, widths):
    layers = Layers(SITE, old, new, widths)
    layout, first = layers.layout(), layers.old_rows()
    starts = np.array([state in first for state in layout.states])
    return Strategy(layers.for_robots(layout.rows(layers.first_guess(layout), starts)))


OLD = spread_out(home_rows(api.load_patrol(CASES / "downtown.json")))
NEW = home_rows(random_strategy(SITE, random.Random(0), 3))


@pytest.mark.parametrize("widths", [(1, 1), (1, 2, 1)])
def test_the_first_guess_leads_from_the_old_states_into_the_new_strategy(widths):
    bridge = unoptimised_bridge(OLD, NEW, widths)
    assert not bridge.home & OLD.keys()
    for state, row in OLD.items():
        assert by_waypoint(bridge.rows[state]) == pytest.approx(by_waypoint(row), abs=1e-6)
        assert all(bridge.rows[state][to] > 0.8 * chance for to, chance in row.items())
    expected = api.evaluate(SITE, Strategy(NEW)).targets
    for name, attack in api.evaluate(SITE, bridge).targets.items():
        assert attack == pytest.approx(expected[name], abs=1e-4)


def test_gaps_between_element_numbers_take_no_memory():
    assert max(Layers(SITE, OLD, NEW, (1, 2, 1)).memory.values()) == 4 + 3 * 3


def test_element_numbers_do_not_grow_from_bridge_to_bridge():
    rows = home_rows(api.load_patrol(CASES / "downtown.json"))
    for _ in range(6):
        bridge = unoptimised_bridge(rows, NEW, (1, 2, 1))
        assert max(state.memory for state in bridge.states) < 4 * 4
        rows = home_rows(bridge)


def test_one_layer_keeps_the_states_and_lets_none_back_into_an_earlier_bridge():
    earlier = unoptimised_bridge(OLD, NEW, (1, 1))
    layers = Layers(SITE, earlier.rows, {}, [1])
    layout = layers.layout()
    every_move = np.full(len(layout.moves), 0.5, dtype=np.float32)
    widest = Strategy(layers.for_robots(layout.rows(every_move, np.ones(len(layout.states), bool))))
    assert widest.rows.keys() == earlier.rows.keys()
    assert widest.home == earlier.home
