import pytest

from patrol_adapt.formats.importers.timing import default_pace
from patrol_adapt.model.routes import loop_ticks
from patrol_adapt.model.tours import shortest_loop
from patrol_adapt.runtime.executor.settings import MotionLimits
from patrol_adapt.sim.pace import limits_for
from support.map_samples import BUILDING, ROUTE_GRAPH, both_ways, imported, refusal, route_graph

POINTS = [(0, 0), (1, 0), (2, 0), (3, 0), (2, 1), (9, 9)]
FORK = route_graph(POINTS[:5], both_ways((0, 1), (1, 2), (2, 3), (2, 4)))


def costs(result):
    return {target.name: target.cost for target in result.site.targets}


@pytest.mark.parametrize(
    ("text", "words", "expected"),
    [
        (FORK, [], dict.fromkeys("0234", 5)),
        (FORK, ["all"], dict.fromkeys("01234", 5)),
        (FORK, ["dead_ends"], dict.fromkeys("034", 5)),
        (FORK, ["junctions", "0,1=7"], {"0": 5, "1": 7, "2": 5}),
        (FORK, ["dead-ends=1", "4=1e2"], {"0": 1, "3": 1, "4": 100}),
        (BUILDING, ["named"], {"lobby": 5, "ward": 5}),
        (BUILDING, ["3"], {"ward": 5}),
        ('name,x,y\n"a, b",0,0\nall,1,0\nc,2,0', ["a, b=2", "all"], {"a, b": 2, "all": 5}),
    ],
    ids=range(8),
)
def test_choosing_targets(text, words, expected, tmp_path):
    assert costs(imported(tmp_path, text, targets=words, cost=5)) == expected


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"targets": ["dead-end"]}, "did you mean 'dead-ends'?"),
        ({"targets": ["named"]}, "selects no waypoint"),
        ({"targets": ["0=much"]}, "the cost of '0' must be a number"),
        ({"attack_time": 0}, "--attack-time must be above 0"),
        ({"cost": float("nan")}, "--cost must be a finite number"),
    ],
)
def test_refuses_bad_choices(options, cause, tmp_path):
    assert cause in refusal(imported, tmp_path, FORK, **options)


def test_the_proposed_attack_time_is_a_little_over_one_lap(tmp_path):
    result = imported(tmp_path, ROUTE_GRAPH)
    site = result.site
    (hold_up,) = site.delays
    assert (hold_up.chance, hold_up.extra) == (0.01, 5)
    assert imported(tmp_path, ROUTE_GRAPH, hold_up=0).site.delays == ()
    lap = loop_ticks(site, shortest_loop(site, list(costs(result)))) + 5 / site.tick
    assert result.lap_time == 14
    assert lap < site.attack_ticks(site.targets[0]) < 1.25 * lap
    assert any("placeholder" in note for note in result.notes)


def test_a_given_attack_time_is_kept(tmp_path):
    result = imported(tmp_path, ROUTE_GRAPH, attack_time=9)
    assert {target.attack_time for target in result.site.targets} == {9}
    assert not any("Proposed" in note for note in result.notes)


def test_drops_traps_and_leaves_islands_out_of_the_default_targets(tmp_path):
    arcs = [*both_ways((0, 1), (1, 2)), (1, 3), (3, 4), (5, 5)]
    result = imported(tmp_path, route_graph(POINTS, arcs))
    assert (list(result.site.index), list(costs(result))) == (["0", "1", "2", "5"], ["0", "2"])
    assert "Dropped 2 waypoints with no way back: 3, 4." in result.notes


def test_the_default_robot_keeps_to_the_default_times(tmp_path):
    text = route_graph([(0, 0), (0.4, 0), (2, 0), (2, 15)], both_ways((0, 1), (1, 2), (2, 3)))
    assert limits_for(imported(tmp_path, text, pace=default_pace()).site) == MotionLimits()
