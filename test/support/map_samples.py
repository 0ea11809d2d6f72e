"""Small files in each format that we read, and the means to import them."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from patrol_adapt.formats.importers.build import ImportOptions, import_site
from patrol_adapt.formats.importers.timing import Pace
from patrol_adapt.model.errors import InputError

V1 = Path(__file__).parents[1] / "fixtures" / "v1"

CSV = "name,x,y\nEntrée,0,0\nloading bay,4.5,0\n01,4.5,-3\n"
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
