"""Other projects' own files, which this repository does not hold. See docs/importing.md."""

import math
import os
from pathlib import Path

import pytest

from patrol_adapt.formats.importers.build import ImportOptions, import_site
from patrol_adapt.formats.importers.timing import Pace
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.routes import Routes, loop_ticks
from patrol_adapt.model.tours import shortest_loop

BESIDE_THE_REPOSITORY = Path(__file__).parents[3].parent / "shared" / "maps"
MAPS = Path(os.environ.get("PATROL_PUBLIC_MAPS", BESIDE_THE_REPOSITORY))

pytestmark = pytest.mark.skipif(not MAPS.is_dir(), reason="set PATROL_PUBLIC_MAPS")


@pytest.mark.parametrize(
    ("name", "graph", "waypoints", "edges"),
    [
        ("nav2/depot_graph.geojson", None, 34, 78),
        ("nav2/turtlebot3_graph.geojson", None, 20, 64),
        ("nav2/warehouse_graph.geojson", None, 96, 172),
        ("nav2/sample_graph.geojson", None, 9, 24),
        ("patrolling_sim/1r5.graph", None, 12, 22),
        ("patrolling_sim/grid.graph", None, 25, 80),
        ("patrolling_sim/example.graph", None, 29, 68),
        ("patrolling_sim/cumberland.graph", None, 40, 88),
        ("patrolling_sim/broughton.graph", None, 163, 372),
        ("rmf/office.building.yaml", None, 29, 60),
        ("rmf/hotel.building.yaml", None, 21, 40),
        ("rmf/airport_terminal.building.yaml", None, 126, 278),
        ("rmf/airport_terminal.building.yaml", 0, 17, 34),
        ("rmf/airport_terminal.building.yaml", 1, 51, 102),
        ("rmf/airport_terminal.building.yaml", 4, 16, 32),
        ("rmf/office_nav.yaml", None, 24, 54),
        ("waypoints/rviz_panel.yaml", None, 3, 6),
    ],
)
def test_imports_whole_and_one_loop_is_in_time(name, graph, waypoints, edges):
    site = import_site(MAPS / name, ImportOptions(graph=graph)).site
    assert (len(site.waypoints), len(site.edges)) == (waypoints, edges)
    deadline = site.attack_ticks(site.targets[0])
    loop = shortest_loop(site, [target.name for target in site.targets], good_enough=deadline)
    assert loop_ticks(site, loop) <= deadline


def test_a_building_lands_where_open_rmfs_own_nav_graph_does():
    building = import_site(MAPS / "rmf/office.building.yaml").site
    generated = import_site(MAPS / "rmf/office_nav.yaml").site
    supplies = [site.waypoint("supplies").position for site in (building, generated)]
    assert math.dist(*supplies) < 0.5


def test_the_airports_chargers_are_kept():
    sites = (
        import_site(MAPS / "rmf/airport_terminal.building.yaml", ImportOptions(graph=g)).site
        for g in (0, 1, 2, 4)
    )
    assert sum(waypoint.charger for site in sites for waypoint in site.waypoints) >= 8


def test_valuables_on_cumberland_are_joined_by_its_corridors():
    grid = load_occupancy_map(MAPS / "patrolling_sim/cumberland.yaml")
    options = ImportOptions(occupancy=grid, radius=0.3, pace=Pace(0.5, 3, turn_time=7))
    site = import_site(Path(__file__).parents[2] / "inputs" / "corridor-omitted.csv", options).site
    assert Routes(site, ["lab"]).ticks_to(["safe"])[0, 0] * site.tick <= 1.15 * 71 + 5 * site.tick
    assert (site.waypoint("dock").charger, len(site.targets)) == (True, 12)
