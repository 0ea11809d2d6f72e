from dataclasses import replace

import pytest

from patrol_adapt.formats.state_file import StateFile
from patrol_adapt.formats.strategy_file import save_patrol
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.planner.parameters import PlannerParameters
from patrol_adapt.ros.planner.start import read_start
from patrol_adapt.runtime.planner.state import fresh_state
from support.patrol import save_yard
from support.planner_rig import random_walk, yard


def start(folder, **parameters):
    start = read_start(PlannerParameters(site=str(save_yard(folder)), **parameters), now=7.0)
    if start.state_file:
        start.state_file.close()
    return start


def test_site_is_required():
    with pytest.raises(InputError, match="'site'"):
        read_start(PlannerParameters(), now=0.0)


def test_fleet_file_names_the_robots_or_must_agree_with_them(tmp_path):
    path = str(tmp_path / "fleet.json")
    save_patrol(dict.fromkeys(("x", "y"), random_walk(yard(), "a")), path)
    assert start(tmp_path, strategy=path).parameters.robots == ("x", "y")
    assert start(tmp_path, strategy=path, robots=tuple("xyz")).parameters.robots == tuple("xyz")
    with pytest.raises(InputError, match=r"fleet\.json: it is for the robots \['x', 'y'\]"):
        start(tmp_path, strategy=path, robots=("x", "z"))


def test_observations_are_dropped_once_their_source_is_turned_off(tmp_path):
    state, file = fresh_state(yard(), 0.0), StateFile(tmp_path / "state.json")
    layers = replace(state.layers, obstructed=frozenset({("a", "b")}), learned={("b", "c"): 9.0})
    state = replace(state, layers=layers, current=replace(state.current, site=layers.site))
    file.save(state)
    file.close()
    assert start(tmp_path, state_file=str(file.path), map_topic="map").state == state
    current = start(tmp_path, state_file=str(file.path), learn_travel_times=False).state.current
    assert (current.site, current.revision, current.stamp) == (yard(), 2, 7.0)
