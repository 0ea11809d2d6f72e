import json

import pytest

from support.map_samples import (
    ROUTE_GRAPH,
    both_ways,
    imported,
    positions,
    refusal,
    route_graph,
    times,
)

PAIR = [(0, 0), (10, 0, 5)]


def with_node_properties(*properties):
    document = json.loads(ROUTE_GRAPH)
    for feature, extra in zip(document["features"][-4:], properties, strict=False):
        feature["properties"] |= extra
    return json.dumps(document)


def test_edges_are_directed_and_distinct(tmp_path):
    points = [(0, 0), (3, 0), (3, 4), (3, 4)]
    result = imported(
        tmp_path, route_graph(points, [(0, 1), (0, 1), (1, 2), (2, 3), (3, 0), (1, 1)])
    )
    assert times(result.site) == {
        ("0", "1"): 3,
        ("1", "2"): 4,
        ("2", "3"): 1,
        ("3", "0"): 5,
        ("1", "1"): 1,
    }
    assert {edge.source_id for edge in result.site.edges} == {"7"}
    assert "Merged 1 repeated edge, keeping the slower time." in result.notes
    assert "Gave 1 s to 2 edges of no length." in result.notes


@pytest.mark.parametrize(
    ("properties", "seconds"),
    [
        ({"cost": 1, "overridable": False}, 10),
        ({"metadata": None}, 10),
        ({"metadata": {"abs_speed_limit": 0.25}}, 40),
        ({"metadata": {"abs_speed_limit": 5}}, 10),
        ({"metadata": {"speed_limit": 50}}, 20),
        ({"metadata": {"speed_limit": 0.5}}, 20),
        ({"metadata": {"speed_limit": 0}}, 10),
        ({"metadata": {"abs_time_taken": 33}}, 33),
        ({"metadata": {"abs_time_taken": 3}}, 10),
    ],
)
def test_metadata_can_only_slow_an_edge(properties, seconds, tmp_path):
    site = imported(tmp_path, route_graph(PAIR, both_ways((0, 1)), **properties)).site
    assert set(times(site).values()) == {seconds}


def test_keeps_names_and_ids_apart(tmp_path):
    text = with_node_properties({"name": "3"}, {"name": "bay"}, {"metadata": {"name": "bay"}})
    site = imported(tmp_path, text).site
    assert {w.name: w.source_id for w in site.waypoints} == {
        "3": "0",
        "bay_1": "1",
        "bay_2": "2",
        "3_3": "3",
    }


def test_keeps_the_frame(tmp_path):
    assert imported(tmp_path, with_node_properties(*[{"frame": "yard"}] * 4)).site.frame == "yard"


def test_points_alone_get_edges(tmp_path):
    site = imported(tmp_path, route_graph(PAIR, [])).site
    assert (positions(site), len(site.edges)) == ({"0": (0, 0), "1": (10, 0)}, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (route_graph(PAIR, [(0, 9)]), "feature 1: an edge ends at '9'"),
        (route_graph(PAIR, [(0, 1)]), "form no loop"),
        (with_node_properties({"id": 1.0}), "feature 8: duplicate id '1'"),
        (with_node_properties({"frame": "odom"}), "several frames (map, odom)"),
        (f"// a comment\n{ROUTE_GRAPH}", "line 1, column 1: not valid JSON"),
    ],
    ids=range(5),
)
def test_refusals(text, cause, tmp_path):
    assert cause in refusal(imported, tmp_path, text)


@pytest.mark.parametrize("name", ["Layout_1", "ground floor"])
def test_a_layouts_name_does_not_become_the_frame(name, tmp_path):
    text = with_node_properties(*[{"frame": name}] * 4)
    assert imported(tmp_path, text).site.frame == "map"
    assert imported(tmp_path, text, frame="site").site.frame == "site"


def test_points_alone_need_no_ids(tmp_path):
    text = route_graph(PAIR, []).replace('"id"', '"fid"')
    assert positions(imported(tmp_path, text).site) == {"1": (0, 0), "2": (10, 0)}


def test_an_edge_is_known_by_its_ends_whatever_its_geometry(tmp_path):
    text = ROUTE_GRAPH.replace('{"type": "MultiLineString"}', "null", 1)
    assert imported(tmp_path, text).site == imported(tmp_path, ROUTE_GRAPH).site
