from dataclasses import replace

import pytest

from patrol_adapt.formats.site_file import save_site
from patrol_adapt.formats.state_file import StateFile, load_state
from patrol_adapt.formats.strategy_file import save_patrol
from patrol_adapt.model.changes import CostChange, apply_cost_changes, apply_edge_changes
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.planner.parameters import PlannerParameters
from patrol_adapt.ros.planner.start import read_start
from patrol_adapt.runtime.planner.state import fresh_state
from support.patrol import save_yard
from support.planner_rig import Rig, close, random_walk, yard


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


def saved_with_a_closure(folder):
    """The default state file of a patrol in which an operator has closed a to b."""
    rig, file = Rig(), StateFile(folder / "state.json")
    rig.planner.update_map(close("a", "b"))
    file.save(rig.finish_all().saved[-1])
    file.close()
    return {"default_state_file": str(file.path)}, rig.saved[-1]


def test_the_default_state_file_carries_a_patrol_on(tmp_path):
    parameters, saved = saved_with_a_closure(tmp_path)
    assert start(tmp_path, **parameters).state.current == saved.current
    other = start(tmp_path, state_file=str(tmp_path / "other.json"), **parameters)
    assert other.state.current.site == yard()


def test_an_edited_site_keeps_its_closures_and_a_copy_of_the_default_state_file(tmp_path):
    parameters, saved = saved_with_a_closure(tmp_path)
    edited = apply_cost_changes(yard(), [CostChange("e", 7)])
    save_site(edited, tmp_path / "edited.yaml")
    began = read_start(PlannerParameters(site=str(tmp_path / "edited.yaml"), **parameters), 7.0)
    began.state_file.close()
    assert began.state.current.site == apply_edge_changes(edited, close("a", "b"))
    assert (began.state.original, began.state.plans) == (edited, ())
    (copy,) = tmp_path.glob("state.*.json")
    assert str(copy) in began.warning
    assert load_state(copy).current == saved.current


def test_a_strategy_file_outranks_the_plans_in_the_default_state_file(tmp_path):
    parameters, saved = saved_with_a_closure(tmp_path)
    save_patrol(random_walk(yard(), "a"), tmp_path / "walk.json")
    state = start(tmp_path, strategy=str(tmp_path / "walk.json"), **parameters).state
    assert (state.plans, state.current.site) == ((), saved.current.site)
