"""The files in test/inputs, each of a kind that is easily misread, through the command itself."""

import json
import shutil
from pathlib import Path

import pytest

from patrol_adapt.cli.main import main
from patrol_adapt.formats.site_file import load_site
from support.map_samples import positions, times

INPUTS = Path(__file__).parents[1] / "inputs"


@pytest.fixture
def patrol(tmp_path, monkeypatch, capsys):
    """Runs a command line in a copy of a case's folder. Gives its status and all it printed."""

    def run(case, line):
        shutil.copytree(next(INPUTS.glob(f"{case:02}-*")), tmp_path, dirs_exist_ok=True)
        monkeypatch.chdir(tmp_path)
        return main(line.split()), "".join(capsys.readouterr())

    return run


@pytest.fixture
def imported(patrol):
    def run(case, words):
        status, output = patrol(case, f"import {words} -o out.yaml")
        assert status == 0, output
        return load_site("out.yaml"), output

    return run


def test_degrees_are_refused_or_converted(patrol, imported):
    status, output = patrol(1, "import input.txt -o out.yaml")
    assert status == 2
    assert "look like degrees" in output
    seconds = times(imported(1, "input.txt --speed 1 --origin 10 20")[0])
    assert (seconds["1", "2"], seconds["2", "3"]) == pytest.approx((99.5, 98.7), abs=0.06)


@pytest.mark.parametrize(
    ("case", "name"),
    [
        (2, "input.csv"),
        *((6, f"{name}.yaml") for name in ("input", "by_name", "nested", "bare")),
        (7, "input.csv"),
        (8, "input.csv"),
    ],
)
def test_three_waypoints_and_six_edges(case, name, imported):
    site, _ = imported(case, name)
    assert (len(site.waypoints), len(site.edges)) == (3, 6)


def test_a_drawings_frame_is_doubted_until_a_transform_is_given(patrol, imported):
    assert "frame of the Open-RMF drawing" in imported(3, "input.building.yaml")[1]
    status, output = patrol(3, "import input.building.yaml -o out.yaml --map map.yaml")
    assert status == 2
    assert "frames agree?" in output
    site, output = imported(3, "input.building.yaml --map map.yaml --transform -5 5")
    assert positions(site)["door"] == (-3, -3)
    assert "drawing" not in output


def test_paths_keep_out_of_unexplored_grey(imported):
    site, output = imported(4, "input.csv --map map.yaml --speed 1")
    shortest = 18.1  # m around the grey
    assert shortest <= site.edges[0].time <= 1.15 * shortest
    assert "unexplored grey as unknown" in output


def test_targets_go_by_the_files_own_numbers(imported):
    site, _ = imported(5, "input.csv --targets 1 2")
    assert list(site.index) == ["0", "1", "2", "3"]
    assert [target.position for target in site.targets] == [(8, 0), (8, 6)]


def test_says_which_columns_it_took(imported):
    site, output = imported(8, "input.csv")
    assert site.waypoints[0].position == (0.5, 0)
    assert "--columns x,y,yaw" in output


def test_a_comment_is_no_header_and_a_site_editor_file_is_named(patrol, imported):
    assert positions(imported(9, "input.yaml")[0]) == {"gate": (0, 0), "vault": (8, 0)}
    status, output = patrol(9, "import input.site.json -o out.yaml")
    assert status == 2
    assert "Site Editor file; export its nav graph" in output


def test_one_long_attack_does_not_spoil_a_perfect_loop(patrol):
    data = json.loads(patrol(10, "evaluate site.yaml loop.json --json")[1])
    assert data["protection"] == 100
    assert not data["lost_targets"]
    assert "tick_warnings" not in data


@pytest.mark.parametrize(
    "line",
    [
        "evaluate coarse.yaml loop.json",
        "hole coarse.yaml loop.json coarse.yaml loop.json",
        "simulate coarse.yaml loop.json --runs 10",
        "plot coarse.yaml loop.json -o out.svg",
    ],
)
def test_commands_say_what_a_given_tick_costs(line, patrol, tmp_path):
    site = next(INPUTS.glob("10-*/site.yaml")).read_text()
    (tmp_path / "coarse.yaml").write_text(f"{site}tick: 10\n")
    output = patrol(10, line)[1]
    assert "The tick of 10 s makes drives count 74% longer" in output
    assert "protection is 100.00 rather than 0.00" in output
