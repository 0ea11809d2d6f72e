import json
import math

import pytest

from patrol_adapt.formats.importers.coordinates import ANY_LEVEL, rigid_transform
from patrol_adapt.formats.importers.reference_coordinates import load_transforms
from support.map_samples import BUILDING, imported, positions, refusal, route_graph, times, written

# At 60 degrees north, a degree is 55.80 km eastwards and 111.41 km northwards.
STEP = pytest.approx((55.80, 111.41), abs=0.01)
GPS = "waypoints:\n- {latitude: 60, longitude: 10}\n- {latitude: 60.001, longitude: 10.001}\n"
UNLABELLED = [
    "60 10\n60.001 10.001",
    "X,Y\n10,60\n10.001,60.001",
    route_graph([(10, 60), (10.001, 60.001)], [(0, 1), (1, 0)]),
]


def places(result):
    return list(positions(result.site).values())


@pytest.mark.parametrize("text", [GPS, "lat,lon\n60,10\n60.001,10.001"])
def test_labelled_degrees_are_converted_from_a_stated_origin(text, tmp_path):
    result = imported(tmp_path, text)
    assert places(result) == [(0, 0), STEP]
    assert "the first waypoint (latitude 60.0000000, longitude 10.0" in " ".join(result.notes)


def test_the_origin_comes_from_the_flag_or_else_the_file(tmp_path):
    text = GPS + "datum: {latitude: 60.001, longitude: 10.001}"
    assert places(imported(tmp_path, text))[1] == (0, 0)
    assert places(imported(tmp_path, text, origin=(10, 60))) == [(0, 0), STEP]
    assert "check both, and the order" in refusal(imported, tmp_path, text, origin=(60, 10))


@pytest.mark.parametrize("text", UNLABELLED, ids=range(3))
def test_what_only_looks_like_degrees_needs_an_origin(text, tmp_path):
    assert "look like degrees" in refusal(imported, tmp_path, text)
    assert places(imported(tmp_path, text, origin=(10, 60))) == [(0, 0), STEP]


def test_nav2s_graphs_name_degrees_and_hold_metres(tmp_path):
    document = json.loads(route_graph([(1, 2), (4, 6)], [(0, 1), (1, 0)]))
    document["crs"] = {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}
    assert places(imported(tmp_path, json.dumps(document))) == [(1, 2), (4, 6)]


def test_a_transform_moves_positions_and_headings(tmp_path):
    transforms = {ANY_LEVEL: rigid_transform(10, 20, math.pi / 2)}
    site = imported(tmp_path, "x,y,yaw\n0,0,0\n3,0,1", transforms=transforms).site
    assert positions(site) == {"1": (10, 20), "2": (10, 23)}
    assert site.waypoint("2").yaw == pytest.approx(1 + math.pi / 2)


def adapter(folder, rmf, robot, level="L1"):
    text = json.dumps({"reference_coordinates": {level: {"rmf": rmf, "robot": robot}}})
    return load_transforms(written(folder, text, "adapter.yaml"))


def test_reference_coordinates_that_shrink_the_site_do_not_shorten_its_drives(tmp_path):
    transforms = adapter(tmp_path, [[10, 0], [20, 0], [10, -10]], [[1, 1], [1, 10], [10, 1]])
    site = imported(tmp_path, BUILDING, transforms=transforms).site
    assert positions(site)["ward"] == (5.5, 10)
    assert times(site) == times(imported(tmp_path, BUILDING).site)
    assert "not 'L2'" in refusal(imported, tmp_path, BUILDING, transforms=transforms, level="L2")


@pytest.mark.parametrize(
    ("robot", "cause"),
    [
        ([[0, 0]], "the same two or more"),
        ([[0, 0], [200, 0], [0, 200]], "not metres"),
        ([[0, 0], [10, 0], [4, 10]], "no transform fits"),
    ],
)
def test_refuses_reference_coordinates_that_do_not_fit(robot, cause, tmp_path):
    assert cause in refusal(adapter, tmp_path, [[0, 0], [10, 0], [0, 10]], robot)
