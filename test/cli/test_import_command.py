import json

import pytest

from patrol_adapt.cli.main import main
from patrol_adapt.formats.site_file import load_site
from support.map_samples import BUILDING, ROUTE_GRAPH, times, two_rooms, written


def run(folder, content, *options):
    source = written(folder, content, "clinic.building.yaml")
    return main(["import", str(source), "-o", str(folder / "site.yaml"), *options])


def test_writes_the_site_and_says_what_it_assumed(tmp_path, capsys):
    assert run(tmp_path, BUILDING) == 0
    summary = capsys.readouterr().out
    assert "3 waypoints, 5 directed edges, 2 targets" in summary
    assert "- Took level L1, graph 1." in summary
    assert load_site(tmp_path / "site.yaml").name == "clinic"


def test_json_and_options(tmp_path, capsys):
    options = ["--level", "L2", "--targets", "roof=30", "--attack-time", "90", "--name", "top"]
    assert run(tmp_path, BUILDING, *options, "--json") == 0
    data = json.loads(capsys.readouterr().out)
    assert (data["waypoints"], data["edges"], data["targets"]) == (2, 2, 1)
    site = load_site(tmp_path / "site.yaml")
    assert (site.name, site.highest_cost, site.longest_attack_time) == ("top", 30, 90)


@pytest.mark.parametrize(
    ("options", "seconds"),
    [
        ([], 20 + 5 + 8),
        (["--door-time", "0"], 20 + 5),
        (["--speed", "2"], 5),
        (["--speed", "2", "--stop-time", "1", "--door-time", "3"], 5 + 1 + 3),
    ],
)
def test_allowances_on_ten_metres_with_a_door(options, seconds, tmp_path):
    assert run(tmp_path, BUILDING, *options) == 0
    assert times(load_site(tmp_path / "site.yaml"))["2", "ward"] == seconds


def test_corners_from_a_map_reach_the_file(tmp_path):
    assert run(tmp_path, "x,y\n1,1\n5,1", "--map", str(two_rooms(tmp_path)), "--radius", "0.3") == 0
    assert all(edge.via for edge in load_site(tmp_path / "site.yaml").edges)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("nonsense", [], "not recognised"),
        (ROUTE_GRAPH, ["--speed", "0"], "--speed must be above 0"),
    ],
    ids=["file", "option"],
)
def test_bad_input_exits_2_and_keeps_the_old_site(content, options, cause, tmp_path, capsys):
    old = written(tmp_path, "old", "site.yaml")
    assert run(tmp_path, content, *options) == 2
    [message] = capsys.readouterr().err.splitlines()
    assert cause in message
    assert old.read_text() == "old"


def test_never_replaces_its_input(tmp_path):
    source = written(tmp_path, BUILDING)
    assert main(["import", str(source), "-o", str(source)]) == 2
    assert source.read_text() == BUILDING


def test_columns_may_begin_with_a_skipped_one(tmp_path):
    assert run(tmp_path, "1,2.5,0,90\n1,7,3,0", "--columns", "-,x,y,yaw_deg") == 0
    first = load_site(tmp_path / "site.yaml").waypoints[0]
    assert (first.x, first.y, first.yaw) == pytest.approx((2.5, 0, 1.5708), abs=1e-4)


def test_a_bare_map_is_imported_and_plotted_but_never_overwritten(tmp_path):
    grid = str(two_rooms(tmp_path))
    assert main(["import", grid, "-o", str(tmp_path / "site.yaml")]) == 0
    assert len(load_site(tmp_path / "site.yaml").targets) >= 2
    assert main(["plot", grid, "-o", str(tmp_path / "routes.png")]) == 0
    assert main(["import", grid, "-o", str(tmp_path / "map.pgm")]) == 2
