import math

import numpy as np
import pytest

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.changes import EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.sim.example import EXAMPLE_MAP, EXAMPLE_SITE
from patrol_adapt.sim.robot_body import RADIUS
from patrol_adapt.sim.walls import obstructed_edges, walls_of


def covers(wall, points):
    cos, sin = math.cos(wall.yaw), math.sin(wall.yaw)
    local = (points - wall.centre) @ np.array([[cos, -sin], [sin, cos]])
    return (np.abs(local) < np.array(wall.size) / 2).all(axis=-1)


@pytest.mark.parametrize("seed", range(10))
def test_walls_cover_each_occupied_cell_once_and_no_other(seed):
    rng = np.random.default_rng(seed)
    occupied = rng.random((9, 14)) < rng.uniform(0.2, 0.95)
    grid = OccupancyMap(~occupied, occupied, 0.25, (-3.0, 7.0), rng.uniform(-3, 3))
    centres = grid.to_metres(np.moveaxis(np.indices(occupied.shape), 0, -1))
    walls = walls_of(grid)
    assert (sum(covers(wall, centres) for wall in walls) == occupied).all()
    assert sum(math.prod(wall.size) for wall in walls) == pytest.approx(occupied.sum() / 16)


def test_a_block_is_one_wall_and_unknown_cells_are_none():
    occupied = np.zeros((6, 6), bool)
    occupied[1:3, 2:6] = True
    (wall,) = walls_of(OccupancyMap(np.zeros_like(occupied), occupied, 0.5))
    assert (wall.centre, wall.size) == ((2.0, 1.0), (2.0, 1.0))


def test_an_edge_through_a_wall_and_a_narrow_door_are_found():
    site, grid = load_site(EXAMPLE_SITE), load_occupancy_map(EXAMPLE_MAP)
    assert obstructed_edges(site, grid, RADIUS) == []
    assert ("lobby", "shop") in obstructed_edges(site, grid, 0.51)
    shortcut = EdgeChange(EdgeAction.ADD, "lobby", "paintings", one_way=True)
    site = apply_edge_changes(site, [shortcut])
    assert obstructed_edges(site, grid, RADIUS) == [("lobby", "paintings")]
