import math

import pytest

from patrol_adapt.formats.importers.timing import Pace
from support.map_samples import BUILDING, NAV_GRAPH, imported, positions, refusal, times


def one_lane(system, start, end):
    return (
        f"coordinate_system: {system}\nlevels:\n  L1:\n"
        f"    vertices: [[{start[0]}, {start[1]}, 0, a], [{end[0]}, {end[1]}, 0, b]]\n"
        "    lanes: [[0, 1, {bidirectional: [4, true], graph_idx: [2, 0]}]]"
    )


def test_takes_the_largest_graph_of_the_reference_level_and_says_so(tmp_path):
    result = imported(tmp_path, BUILDING, pace=Pace(1, door_time=8))
    assert result.notes[0].startswith("Took level L1, graph 1. The file also has level L1 graph 0")
    assert positions(result.site) == {"lobby": (10, 0), "2": (10, -5), "ward": (20, -5)}
    assert times(result.site) == {
        ("lobby", "2"): 10,
        ("2", "lobby"): 10,
        ("2", "ward"): 18,
        ("ward", "2"): 18,
        ("ward", "lobby"): 11.181,
    }
    assert [result.site.waypoint(t.name).source_id for t in result.site.targets] == ["1", "3"]
    assert list(result.site.target_index) == ["lobby", "ward"]


def test_another_graph_can_be_chosen(tmp_path):
    result = imported(tmp_path, BUILDING, graph=0)
    assert list(result.site.index) == ["0", "lobby"]
    assert "Dropped named vertices that are not on this graph: ward." in result.notes


def test_fiducials_scale_turn_and_shift_another_level(tmp_path):
    site = imported(tmp_path, BUILDING, level="L2").site
    assert positions(site) == {"stairs": (0, 0), "roof": (5, 0)}


def test_a_level_without_fiducials_needs_its_own_measurements(tmp_path):
    unaligned = BUILDING.replace("[10, 210, b], ", "")
    assert "'L2' has no measurements" in refusal(imported, tmp_path, unaligned, level="L2")
    result = imported(
        tmp_path, unaligned + "    measurements: [[0, 1, {distance: [3, 7]}]]", level="L2"
    )
    assert times(result.site)["stairs", "roof"] == 7
    assert any("not aligned" in note for note in result.notes)


TILE_Y = 128 * (1 - math.asinh(math.tan(math.radians(60))) / math.pi)  # at 60 degrees north


@pytest.mark.parametrize(
    ("system", "start", "end", "expected"),
    [
        ("cartesian_meters", (1, 2), (4, 6), (4, 6)),
        # At 60 degrees north, a degree is 55.80 km eastwards and 111.41 km northwards.
        ("wgs84", (10, 60), (10.001, 60.001), (55.80, 111.41)),
        ("web_mercator", (128, TILE_Y), (128 + 0.256 / 360, TILE_Y), (55.80, 0)),
    ],
)
def test_coordinate_systems(system, start, end, expected, tmp_path):
    site = imported(tmp_path, one_lane(system, start, end)).site
    assert positions(site)["b"] == pytest.approx(expected, abs=0.01)


def test_a_nav_graph_is_in_metres_with_plain_parameters(tmp_path):
    result = imported(tmp_path, NAV_GRAPH, pace=Pace(1, door_time=8))
    assert result.format == "Open-RMF nav graph"
    assert positions(result.site) == {"no": (0, 0), "1": (0, 2)}
    assert times(result.site) == {("no", "1"): 10, ("1", "no"): 8}


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (BUILDING, {"level": "l2"}, "did you mean 'L2'?"),
        (BUILDING, {"level": "L2", "graph": 1}, "no lanes in level 'L2', graph 1; the file has"),
        (BUILDING.replace("[3, 1, {", "[-1, 1, {"), {}, "lanes entry 3: there is no vertex -1"),
        (BUILDING.replace("lanes", "walls"), {}, "no level has lanes"),
        (BUILDING.replace("10, 210", "10, 10"), {"level": "L2"}, "same spot"),
        (BUILDING + "reference_level_name: L9", {}, "no level is called 'L9'"),
        (NAV_GRAPH, {"graph": 1}, "holds one graph"),
        (one_lane("wgs_84", (0, 0), (1, 1)), {}, "did you mean 'wgs84'?"),
        (one_lane("wgs84", (0, 0), (1, 100)), {}, "not a wgs84"),
    ],
    ids=range(9),
)
def test_refusals(text, options, cause, tmp_path):
    assert cause in refusal(imported, tmp_path, text, **options)


TOWER = """\
coordinate_system: cartesian_meters
lifts:
  west: {x: 0, y: 0, yaw: 0, width: 2, depth: 2, level_doors: {L1: [d], L2: [d]}}
levels:
""" + "".join(
    f"  L{n}:\n    vertices: [[0.2, 0, 0, ''], [5.2, 0, 0, room{n}]]\n"
    "    lanes: [[0, 1, {bidirectional: [4, true]}]]\n"
    for n in (1, 2, 3)
)
TOWER_NAV_GRAPH = "levels:\n" + "".join(
    f"  L{n}:\n    vertices: [[0, 0, {{lift: west}}], [5, 0, {{name: room{n}}}]]\n"
    "    lanes: [[0, 1, {}], [1, 0, {}]]\n"
    for n in (1, 2)
)


@pytest.mark.parametrize("text", [TOWER, TOWER_NAV_GRAPH], ids=["building", "nav graph"])
def test_a_lift_joins_the_levels_that_it_stops_at(text, tmp_path):
    result = imported(tmp_path, text, pace=Pace(1, lift_time=40))
    rides = {key for key, seconds in times(result.site).items() if seconds == 40}
    assert rides == {("L1/0", "L2/0"), ("L2/0", "L1/0")}
    assert [target.name for target in result.site.targets] == ["room1", "room2"]
    assert result.lap_time == 100


def test_lifts_need_a_ride_time_and_a_ride_time_needs_lifts(tmp_path):
    assert "give --lift-time" in " ".join(imported(tmp_path, TOWER).notes)
    assert "no lift has lanes" in refusal(imported, tmp_path, BUILDING, pace=Pace(1, lift_time=9))


def test_a_lift_is_placed_by_its_own_reference_floor(tmp_path):
    levels = "".join(
        f"  L{n}:\n    vertices: [[{x}, 0, 0, ''], [{x + 100}, 0, 0, room{n}]]\n"
        f"    fiducials: [[{x}, 0, a], [{x + 100}, 0, b]]\n"
        "    measurements: [[0, 1, {distance: [3, 10]}]]\n"
        "    lanes: [[0, 1, {bidirectional: [4, true]}]]\n"
        for n, x in ((1, 0), (2, 500))
    )
    lifts = "lifts: {west: {x: 500, y: 0, width: 2, depth: 2, reference_floor_name: L2}}\n"
    site = imported(tmp_path, f"{lifts}levels:\n{levels}", pace=Pace(1, lift_time=40)).site
    assert times(site)["L1/0", "L2/0"] == 40
