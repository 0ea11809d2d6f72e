import math

import numpy as np
import pytest

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.changes import EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE
from patrol_adapt.sim.robot_body import RADIUS
from patrol_adapt.sim.walls import Wall, obstructed_edges, walls_of


def distance_to(walls, points):
    gaps = []
    for wall in walls:
        cos, sin = math.cos(wall.yaw), math.sin(wall.yaw)
        local = (points - wall.centre) @ np.array([[cos, -sin], [sin, cos]])
        gaps.append(np.linalg.norm(np.maximum(abs(local) - np.array(wall.size) / 2, 0), axis=-1))
    return np.min(gaps, axis=0)


def grid_of(occupied, resolution=0.05):
    return OccupancyMap(~occupied, occupied, resolution)


def ragged_line(rng, angle, size=40):
    rows, columns = np.indices((size, size)) - size / 2
    across = abs(rows * math.cos(angle) - columns * math.sin(angle))
    return (across < 1) | ((across < 1.5) & (rng.random((size, size)) < 0.2))


@pytest.mark.parametrize("seed", range(10))
def test_no_wall_moves_by_more_than_a_cell(seed):
    rng = np.random.default_rng(seed)
    occupied = ragged_line(rng, rng.uniform(0, 3), 16) | (rng.random((16, 16)) < seed / 20)
    # Cells so large that no hollow is small enough to be filled.
    grid = OccupancyMap(~occupied, occupied, 3.0, (-3.0, 7.0))
    cells = [Wall(centre, (3, 3), 0.0) for centre in grid.to_metres(np.argwhere(occupied))]
    points = grid.to_metres(rng.uniform(-3, 19, (4000, 2)))
    to_wall, to_cell = distance_to(walls_of(grid), points), distance_to(cells, points)
    assert to_cell[to_wall == 0].max() <= grid.resolution
    assert to_wall[to_cell == 0].max() <= grid.resolution


@pytest.mark.parametrize("degrees", [0, 3, 30, 45, 90, 125])
def test_a_ragged_wall_takes_fewer_boxes_in_any_direction(degrees):
    occupied = ragged_line(np.random.default_rng(1), math.radians(degrees))
    assert (
        len(walls_of(grid_of(occupied))) <= len(occupied) / 2
    )  # exact boxes take one a row or more


def ring(side):
    occupied = np.pad(np.zeros((side, side), bool), 1, constant_values=True)
    occupied[0, 5] = False  # a lidar misses a cell here and there
    return grid_of(occupied)


def test_a_pallet_is_solid_but_a_room_or_a_place_on_the_route_is_not():
    inside = np.array([0.6, 0.6])
    assert len(walls_of(ring(24))) == 1
    assert distance_to(walls_of(ring(24)), inside) == 0
    assert distance_to(walls_of(ring(60)), inside) > 0.5
    site = Site("booth", (Waypoint("in", *inside, 1, 10),), (Edge("in", "in", 1),))
    assert distance_to(walls_of(ring(24), site), inside) > 0.5


def test_a_passage_on_a_coarse_map_stays_open_for_its_route():
    occupied = np.array([[1, 1, 1, 0, 1], [1, 0, 1, 0, 1], [1, 1, 1, 0, 1], [1] * 5], bool)
    ends = Waypoint("a", 3.5, -1, 1, 10), Waypoint("b", 3.5, 2.5)
    walls = walls_of(grid_of(occupied, 1.0), Site("lane", ends, (Edge("a", "b", 9),)))
    assert distance_to(walls, np.linspace((3.5, -1), (3.5, 2.5))).min() == pytest.approx(0.5)


def test_an_empty_map_has_no_walls():
    assert walls_of(grid_of(np.zeros((3, 3), bool)), load_site(EXAMPLE_SITE)) == []


def test_a_block_is_one_wall_and_unknown_cells_are_none():
    occupied = np.zeros((6, 6), bool)
    occupied[1:3, 2:6] = True
    (wall,) = walls_of(OccupancyMap(np.zeros_like(occupied), occupied, 0.5))
    assert (*wall.centre, *wall.size, wall.yaw) == pytest.approx((2, 1, 2, 1, 0))


def test_an_edge_through_a_wall_and_a_narrow_door_are_found():
    site, grid = load_site(EXAMPLE_SITE), load_occupancy_map(EXAMPLE_MAP)
    assert obstructed_edges(site, grid, RADIUS) == []
    assert ("lobby", "shop") in obstructed_edges(site, grid, 0.51)
    shortcut = EdgeChange(EdgeAction.ADD, "lobby", "paintings", one_way=True)
    site = apply_edge_changes(site, [shortcut])
    assert obstructed_edges(site, grid, RADIUS) == [("lobby", "paintings")]
