"""Small files in each format that we read, and the means to import them."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from patrol_adapt.formats.importers.build import ImportOptions, import_site
from patrol_adapt.formats.importers.timing import Pace
from patrol_adapt.model.errors import InputError

V1 = Path(__file__).parents[1] / "fixtures" / "v1"

FORMATS = {  # by the name of each sample below
    "CSV": "CSV waypoint list",
    "WAYPOINT_YAML": "YAML waypoint list",
    "RVIZ": "RViz waypoint list",
    "PATROLLING_SIM": "patrolling_sim graph",
    "NAV_GRAPH": "Open-RMF nav graph",
    "BUILDING": "Open-RMF building",
    "ROUTE_GRAPH": "Nav2 route graph",
    "LIF": "VDA 5050 LIF layout",
    "TMAP": "topological map (tmap2)",
}

CSV = "name,x,y\nEntrée,0,0\nloading bay,4.5,0\n01,4.5,-3\n"
WAYPOINT_YAML = """\
frame_id: odom
units: cm
waypoints:
  - {name: gate, x: 0, y: 0, yaw: 1.5, colour: red}
  - {name: vault, position: {x: 800, y: 0}, cost: 70, attack_time: 90, wait_time: 4}
  - {name: bay, pose: [800, 600, 0], orientation: [0, 0, 1, 0]}
edges: [[gate, vault], {from: vault, to: bay, time: 12}]
"""
TMAP = """\
transformation:
  {parent: map, child: topo_map, translation: {x: 10, y: 20}, rotation: {z: 1, w: 0}}
nodes:
  - node:
      name: shed
      parent_frame: map
      pose: {position: {x: 0, y: 0, z: 0}, orientation: {x: 0, y: 0, z: 0, w: 1}}
      edges: [{node: row 1, edge_id: out, action: NavigateToPose}]
  - node:
      name: row 1
      parent_frame: map
      pose: {position: {x: 6, y: 0, z: 0}, orientation: {x: 0, y: 0, z: 1, w: 0}}
      edges: [{node: shed, edge_id: back, top_vel: 0.5}]
"""
RVIZ = """\
waypoints:
  waypoint0: {pose: [0.5, 1, 0], orientation: [1, 0, 0, 0]}
  waypoint1: {pose: [3.5, 5, 0], orientation: [0, 0, 0, 1]}
"""
PATROLLING_SIM = """\
3 100 80 0.5 -1 2
0 0 0 1  1 E 10
1 10 0 3  0 W 12  2 S 30  2 S 40
2 10 -8 1  1 N 2
"""
NAV_GRAPH = """\
building_name: clinic
levels:
  L1:
    lanes: [[0, 1, {door_name: front}], [1, 0, {speed_limit: 0.25}]]
    vertices: [[0, 0, {name: 'no'}], [0, 2, {name: ''}]]
"""
BUILDING = """\
name: clinic
levels:
  L1:
    vertices:
      - [0, 0, 0, ""]
      - [100, 0, 0, lobby]
      - [100, 50, 0, "", {is_charger: [4, true]}]
      - [200, 50, 0, ward]
      - [150, 40, 0, ""]
      - [150, 60, 0, ""]
    measurements: [[0, 1, {distance: [3, 10]}]]
    fiducials: [[0, 0, a], [100, 0, b]]
    doors: [[4, 5, {name: [1, ward_door]}]]
    lanes:
      - [1, 2, {bidirectional: [4, true], graph_idx: [2, 1], speed_limit: [3, 0.5]}]
      - [2, 3, {bidirectional: [4, true], graph_idx: [2, 1], speed_limit: [3, 0]}]
      - [3, 1, {graph_idx: [2, 1]}]
      - [0, 1, {bidirectional: [4, true], graph_idx: [2, 0]}]
  L2:
    vertices: [[10, 10, 0, stairs], [10, 110, 0, roof]]
    fiducials: [[10, 210, b], [10, 10, a], [5, 5, other]]
    lanes: [[0, 1, {bidirectional: [4, true], graph_idx: [2, 0]}]]
"""


def route_graph(points, arcs, **edge_properties):
    """GeoJSON whose node ids count from 0. Every edge has the id 7, as real files reuse ids."""
    nodes = [
        {"properties": {"id": number}, "geometry": {"type": "Point", "coordinates": point}}
        for number, point in enumerate(points)
    ]
    edges = [
        {
            "properties": {"id": 7, "startid": start, "endid": end, **edge_properties},
            "geometry": {"type": "MultiLineString"},
        }
        for start, end in arcs
    ]
    return json.dumps({"type": "FeatureCollection", "features": edges + nodes})


def both_ways(*arcs):
    return [way for arc in arcs for way in (arc, arc[::-1])]


ROUTE_GRAPH = route_graph([(0, 0), (2, 0), (4, 0), (4, 3)], both_ways((0, 1), (1, 2), (2, 3)))


def _lif_node(number, x, y, level="hall", **properties):
    types = [{"vehicleTypeId": name, **properties} for name in ("cart", "truck")]
    place = {"mapId": level, "nodePosition": {"x": x, "y": y}}
    return {"nodeId": f"n{number}", **place, "vehicleTypeNodeProperties": types}


def _lif_edge(start, end, **by_type):
    types = [{"vehicleTypeId": name, **properties} for name, properties in by_type.items()]
    return {"startNodeId": f"n{start}", "endNodeId": f"n{end}", "vehicleTypeEdgeProperties": types}


_QUARTER_CIRCLE = {
    "degree": 2,
    "knotVector": [0, 0, 0, 1, 1, 1],
    "controlPoints": [{"x": 4, "y": 0}, {"x": 4, "y": 4, "weight": 0.707107}, {"x": 0, "y": 4}],
}
_LIF_LAYOUT = {
    "nodes": [
        _lif_node(1, 4, 0, theta=1.5),
        _lif_node(2, 0, 4),
        _lif_node(3, 0, 0),
        _lif_node(4, 0, 0, "loft"),
    ],
    "edges": [
        _lif_edge(1, 2, cart={"trajectory": _QUARTER_CIRCLE}),
        _lif_edge(2, 3, cart={"maxSpeed": 0.25}),
        _lif_edge(3, 1, cart={}, truck={"maxSpeed": 0.5}),
        _lif_edge(1, 3, cart={"loadRestriction": {"unloaded": False}}, truck={}),
        _lif_edge(3, 4, cart={}),
        _lif_edge(4, 3, cart={}),
    ],
    "stations": [
        {"stationId": "dock", "interactionNodeIds": ["n1"]},
        {"stationId": "s2", "stationName": "press", "interactionNodeIds": ["n2"]},
    ],
}
LIF = json.dumps({"metaInformation": {"lifVersion": "1.0.0"}, "layouts": [_LIF_LAYOUT]})


def written(folder, content, name="input.txt"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def imported(folder, content, **options):
    """At 1 m/s with no allowances, so that seconds equal metres."""
    return import_site(written(folder, content), ImportOptions(**{"pace": Pace(1.0), **options}))


def refusal(read, *arguments, **options):
    """The message of the InputError that a call raises, which must be one line."""
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def times(site):
    return {edge.key: edge.time for edge in site.edges}


def positions(site):
    return {waypoint.name: waypoint.position for waypoint in site.waypoints}


def write_map(folder, pixels, image="map.pgm", **keys):
    Image.fromarray(pixels).save(folder / image)
    usual = {"resolution": 0.05, "origin": [0, 0, 0], "negate": 0}
    keys = {"image": image, **usual, "occupied_thresh": 0.65, "free_thresh": 0.196, **keys}
    return written(folder, "".join(f"{key}: {value}\n" for key, value in keys.items()), "map.yaml")


def two_rooms(folder, **keys):
    """6 m by 4 m, with a wall at x = 3 whose door is between y = 3 and y = 3.8."""
    pixels = np.full((80, 120), 254, dtype=np.uint8)
    pixels[20:, 60] = pixels[:4, 60] = 0
    return write_map(folder, pixels, **keys)


def clearance(site, grid):
    """Metres from the nearest point of any edge to the nearest cell that is not free."""
    legs = {frozenset(leg): leg for edge in site.edges for leg in pairwise(site.path(edge))}
    cells = grid.to_metres(np.argwhere(~grid.free & ndimage.binary_dilation(grid.free)))
    gaps = (np.abs(np.linspace(*leg, 200)[:, None] - cells) for leg in legs.values())
    return min(np.hypot(*np.maximum(gap - grid.resolution / 2, 0).T).min() for gap in gaps)


def offices(folder, seed=0):
    """24 m by 13 m as SLAM saves it. A corridor rings a core, with six rooms of 4 m to its north.

    The walls are ragged, the floor has specks, and rays run out through the south wall.
    """
    rng = np.random.default_rng(seed)
    cells = np.full((300, 520), 205, dtype=np.uint8)
    cells[18:282, 18:502] = 0
    cells[22:158, 22:498] = 254
    cells[60:120, 60:460] = 0
    cells[63:117, 63:457] = 205
    for left in range(22, 498, 80):
        cells[162:278, left : left + 76] = cells[158:162, left + 28 : left + 48] = 254
    rim = (cells == 254) & ndimage.binary_dilation(cells == 0)
    cells[rim & (rng.random(cells.shape) < 0.3)] = 0
    cells[(cells == 254) & (rng.random(cells.shape) < 0.0002)] = 0
    cells[:22, 100:400:30] = 254
    return write_map(folder, cells[::-1], origin=[-1, -1, 0])
