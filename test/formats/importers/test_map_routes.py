import random
from itertools import combinations

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from patrol_adapt.formats.importers.build import import_site
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.graphs import strong_components
from patrol_adapt.model.site import path_length
from support.map_samples import clearance, imported, offices, refusal, two_rooms, write_map


def table(points):
    return "x,y\n" + "".join(f"{x},{y}\n" for x, y in points)


def metres(site):
    """Between all waypoints."""
    lengths = np.zeros((len(site.waypoints),) * 2)
    for edge in site.edges:
        lengths[tuple(site.index[end] for end in edge.key)] = path_length(site.path(edge))
    return shortest_path(lengths)


@pytest.mark.parametrize("seed", range(3))
def test_a_bare_map_gets_a_waypoint_in_each_room_and_one_loop_round_the_core(seed, tmp_path):
    path = offices(tmp_path, seed)
    site = import_site(path).site
    assert len(strong_components(site.exits)) == 1
    assert len(site.edges) // 2 == len(site.waypoints) < 22
    assert sorted(int(each.x // 4) for each in site.targets if each.y > 8) == [*range(6)]
    assert min(each.y for each in site.waypoints) > 0.4
    assert clearance(site, load_occupancy_map(path)) >= 0.25


def test_the_paper_around_a_drawn_plan_is_no_floor(tmp_path):
    pixels = np.full((300, 300), 254, dtype=np.uint8)
    pixels[100:200, 80:220] = 0
    pixels[102:198, 82:218] = 254
    site = import_site(write_map(tmp_path, pixels)).site
    assert all(4 < each.x < 11 and 5 < each.y < 10 for each in site.waypoints)


@pytest.mark.parametrize("side", [80, 120, 600])
def test_an_empty_room_of_any_size_is_patrolled_all_over(side, tmp_path):
    site = import_site(write_map(tmp_path, np.full((side, side), 254, dtype=np.uint8))).site
    assert len(strong_components(site.exits)) == 1
    assert np.ptp([each.position for each in site.targets], axis=0).max() > side * 0.05 / 3


def test_unknown_cells_between_a_lidars_rays_are_floor(tmp_path):
    pixels = np.full((60, 200), 254, dtype=np.uint8)
    pixels[::5, ::5] = 205
    grid = load_occupancy_map(write_map(tmp_path, pixels))
    site = imported(tmp_path, table([(1, 1.5), (9, 1.5)]), occupancy=grid).site
    assert metres(site)[0, 1] == pytest.approx(8, abs=0.5)


def test_a_map_without_room_for_the_robot_is_refused(tmp_path):
    path = write_map(tmp_path, np.zeros((50, 50), dtype=np.uint8))
    assert "fits nowhere" in refusal(import_site, path)


def test_no_route_between_given_points_is_over_15_percent_longer_than_by_themselves(tmp_path):
    rng, grid = random.Random(0), load_occupancy_map(offices(tmp_path))
    points = [(4 * room + rng.uniform(1, 3), rng.uniform(8.5, 12)) for room in (0, 1, 3, 5)]
    points += [(3, 1), (20, 1)]
    site = imported(tmp_path, table(points), occupancy=grid).site
    assert [target.name for target in site.targets] == [*"123456"]
    assert clearance(site, grid) >= 0.25
    routes, places = metres(site), [each.position for each in site.targets]
    for (one, start), (other, end) in combinations(enumerate(places), 2):
        text = f"nodes: {{a: {list(start)}, b: {list(end)}}}\nedges: [[a, b]]"
        shortest = metres(imported(tmp_path, text, occupancy=grid).site)[0, 1]
        assert routes[one, other] <= 1.15 * shortest + 1e-3


def test_points_where_the_robot_does_not_fit_are_all_moved_and_stay_on_their_side(tmp_path):
    grid = load_occupancy_map(two_rooms(tmp_path))
    result = imported(tmp_path, table([(2.9, 1), (3.1, 2), (1, 1)]), occupancy=grid)
    west, east, *_ = result.site.waypoints
    assert (west.x, east.x) == pytest.approx((2.73, 3.33), abs=0.03)
    assert (np.cos(west.yaw), np.cos(east.yaw)) == pytest.approx((1, -1), abs=0.05)
    assert any("1 by 0.1" in note and "2 by 0.2" in note for note in result.notes)


def test_points_far_off_the_floor_are_refused_together(tmp_path):
    grid, points = load_occupancy_map(two_rooms(tmp_path)), [(1, 1), (5, 1), (-4, 1), (1, 9)]
    message = refusal(imported, tmp_path, table(points), occupancy=grid)
    assert "'3' at (-4, 1) lies outside" in message
    assert "'4' at (1, 9) lies outside" in message
