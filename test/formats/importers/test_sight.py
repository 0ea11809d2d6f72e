import math

import numpy as np
import pytest

from patrol_adapt.formats.importers.maps.sight import Sensor
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from support.map_samples import clearance, imported, offices, refusal, write_map

ROW = "nodes: {a: [1, 2], b: [4, 2], c: [9, 2]}\nedges: [[a, b], [b, c]]\n"


def hall(folder, paint=lambda pixels: None):
    """10 m by 4 m."""
    pixels = np.full((80, 200), 254, dtype=np.uint8)
    paint(pixels)
    return load_occupancy_map(write_map(folder, pixels[::-1]))


def lookouts(site):
    return {target.name: "".join(target.lookouts) for target in site.targets}


def test_a_graphs_targets_are_seen_within_the_range(tmp_path):
    result = imported(tmp_path, ROW, occupancy=hall(tmp_path), sensor=Sensor(5.5, detection=0.7))
    assert lookouts(result.site) == {"a": "ab", "b": "bac", "c": "cb"}
    assert result.site.target("a").views == (("a", 1), ("b", 0.7))
    assert any("neither glass nor low furniture" in note for note in result.notes)


@pytest.mark.parametrize("shade", [0, 205])
def test_walls_and_unknown_cells_block_sight(shade, tmp_path):
    def screen(pixels):
        pixels[30:50, 130:134] = shade

    site = imported(tmp_path, ROW, occupancy=hall(tmp_path, screen), sensor=Sensor(9)).site
    assert lookouts(site) == {"a": "ab", "b": "ba", "c": "c"}


def test_a_view_that_only_grazes_a_corner_is_none(tmp_path):
    def jamb(pixels):
        pixels[:39, 100:102] = 0

    site = imported(tmp_path, ROW, occupancy=hall(tmp_path, jamb), sensor=Sensor(6)).site
    assert lookouts(site)["c"] == "c"


def test_a_narrow_sensor_must_face_the_target_from_every_way_in(tmp_path):
    text = "nodes: {a: [1, 2], b: [4, 2], c: [9, 2]}\nedges: [[a, b], [b, c], [c, b], [c, a]]\n"
    ahead = Sensor(5.5, math.radians(90))
    site = imported(tmp_path, text, occupancy=hall(tmp_path), sensor=ahead).site
    assert lookouts(site) == {"a": "a", "b": "b", "c": "c"}
    one_way = imported(
        tmp_path, text.replace("[c, b]", "[a, c]"), occupancy=hall(tmp_path), sensor=ahead
    )
    assert lookouts(one_way.site)["c"] == "cb"


@pytest.mark.parametrize("degrees", [360, 60])
def test_points_become_targets_that_the_robot_only_looks_at(degrees, tmp_path):
    grid = load_occupancy_map(offices(tmp_path))
    text = "name,x,y,charger\nsafe,2,12,\ntill,22,12,\nshelf,10,12.95,\ndock,12,1,yes"
    site = imported(tmp_path, text, occupancy=grid, sensor=Sensor(6, math.radians(degrees))).site
    assert {each.name: each.position for each in site.other_targets} == {
        "safe": (2, 12),
        "till": (22, 12),
        "shelf": (10, 12.95),
    }
    assert all(each.views for each in site.targets)
    assert max(each.y for each in site.waypoints) < 9.5
    assert (site.waypoint("dock").charger, clearance(site, grid) >= 0.25) == (True, True)


@pytest.mark.parametrize("inside", [0, 205, 254])
def test_a_valuable_is_not_hidden_by_its_own_pallet(inside, tmp_path):
    def pallet(pixels):
        pixels[28:52, 140:164] = 0
        pixels[30:50, 142:162] = inside

    text = "name,x,y\ncopper,7.6,2\ndoor,0.5,2"
    site = imported(tmp_path, text, occupancy=hall(tmp_path, pallet), sensor=Sensor(3)).site
    assert site.target("copper").views


def test_sight_needs_a_map(tmp_path):
    assert "--sensor-range needs --map" in refusal(imported, tmp_path, ROW, sensor=Sensor(5))
