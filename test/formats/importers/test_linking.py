import random

import numpy as np
import pytest

from patrol_adapt.formats.importers.timing import Pace
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.graphs import strong_components
from patrol_adapt.model.site import path_length
from support.map_samples import (
    both_ways,
    clearance,
    imported,
    refusal,
    route_graph,
    two_rooms,
    write_map,
)

ACROSS_THE_WALL = [(1, 1), (5, 1)]


def table(points):
    return "x,y\n" + "".join(f"{x},{y}\n" for x, y in points)


def test_a_path_goes_through_the_door_and_keeps_its_corners(tmp_path):
    grid = load_occupancy_map(two_rooms(tmp_path))
    site = imported(
        tmp_path, table(ACROSS_THE_WALL), occupancy=grid, pace=Pace(1, stop_time=2)
    ).site
    there, back = site.edges
    assert 1 <= len(there.via) <= 4
    assert back.via == there.via[::-1]
    assert clearance(site, grid) >= 0.25
    length = path_length(site.path(there))
    assert 6 < length < 6.2 * 1.15
    assert there.time == pytest.approx(length + 2 * (len(there.via) + 1), abs=0.001)


@pytest.mark.parametrize("seed", range(3))
def test_paths_among_pillars_are_clear_and_join_every_waypoint(seed, tmp_path):
    rng = random.Random(seed)
    pixels = np.full((100, 100), 254, dtype=np.uint8)
    pixels[:, :2] = pixels[-3:] = 205
    for row in range(20, 100, 20):
        for column in range(20, 100, 20):
            pixels[row - 2 : row + 2, column - 2 : column + 2] = rng.choice((0, 205))
    grid = load_occupancy_map(write_map(tmp_path, pixels, origin=[-3, 2, 0]))
    points = [(rng.randrange(5) - 2.5, rng.uniform(2.5, 6.5)) for _ in range(7)]
    site = imported(tmp_path, table([*points, points[0]]), occupancy=grid, radius=0.2).site
    assert len(strong_components(site.exits)) == 1
    assert clearance(site, grid) >= 0.2


def test_a_door_too_narrow_cuts_targets_off_but_keeps_them(tmp_path):
    options = {"occupancy": load_occupancy_map(two_rooms(tmp_path)), "radius": 0.45}
    assert "no way between" in refusal(imported, tmp_path, table(ACROSS_THE_WALL), **options)
    result = imported(tmp_path, table([*ACROSS_THE_WALL, (1, 3)]), **options)
    assert (len(result.site.targets), result.site.exits["2"]) == (3, [])
    assert "The robot cannot get to 2: the way there, such as a door, is under 0.9 m" in " ".join(
        result.notes
    )


def test_the_files_own_edges_are_led_around_walls_or_reported(tmp_path):
    grid = load_occupancy_map(two_rooms(tmp_path))
    text = route_graph(ACROSS_THE_WALL, both_ways((1, 0)))
    site = imported(tmp_path, text, occupancy=grid).site
    assert clearance(site, grid) >= 0.25
    assert min(edge.time for edge in site.edges) > 6
    notes = imported(tmp_path, text, occupancy=grid, radius=0.45).notes
    assert any("no way for the robot along 1 corridor" in note for note in notes)


@pytest.mark.parametrize(
    ("points", "corridors"),
    [
        ([(n, 2 * n) for n in range(6)], 5),
        ([(0, 0), (1, 0), (2, 0)], 2),
        ([(0, 0), (4, 0), (4, 4), (0, 4)], 5),
    ],
)
def test_without_a_map_neighbours_are_joined_with_a_warning(points, corridors, tmp_path):
    result = imported(tmp_path, table(points))
    assert len(strong_components(result.site.exits)) == 1
    assert len(result.site.edges) == 2 * corridors
    assert any("may cross walls" in note for note in result.notes)


@pytest.mark.parametrize("points", [[(1, 1)] * 5, [(0, 0), (5, 0), (5, 5), (0, 0), (5, 0)]])
def test_repeated_points_stay_connected(points, tmp_path):
    assert len(strong_components(imported(tmp_path, table(points)).site.exits)) == 1


def test_a_large_open_floor_is_searched_in_few_blocks(tmp_path):
    pixels = np.full((1000, 1000), 254, dtype=np.uint8)
    pixels[200:, 500] = 0  # a wall at x = 25, up to y = 40
    grid = load_occupancy_map(write_map(tmp_path, pixels))
    site = imported(tmp_path, table([(5, 5), (45, 5)]), occupancy=grid).site
    assert clearance(site, grid) >= 0.25
    assert 2 * np.hypot(20, 35) < site.edges[0].time < 2 * np.hypot(20, 35) * 1.15
