import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from patrol_adapt.cli.main import main
from support.map_samples import V1, two_rooms

CASES = Path(__file__).parents[1] / "cases"
SWITCH = [CASES / f"triangle_{age}.{kind}" for age in ("old", "new") for kind in ("yaml", "json")]


def plot(output, *words):
    return main(["plot", *map(str, words), "-o", str(output)])


def words_in(svg):
    return " | ".join(ElementTree.parse(svg).getroot().itertext())


def test_a_map_adds_walls_to_the_png(tmp_path):
    def wall_pixels(name, *options):
        assert plot(tmp_path / name, V1 / "site.yaml", *options) == 0
        with Image.open(tmp_path / name) as image:
            return np.count_nonzero((np.asarray(image)[..., :3] == 110).all(axis=2))

    assert wall_pixels("walls.PNG", "--map", two_rooms(tmp_path)) > wall_pixels("bare.png") + 500


def test_never_replaces_the_maps_image(tmp_path):
    occupancy = two_rooms(tmp_path, image="map.png")
    before = (tmp_path / "map.png").read_bytes()
    assert plot(tmp_path / "map.png", V1 / "site.yaml", "--map", occupancy) == 2
    assert (tmp_path / "map.png").read_bytes() == before


def test_a_fleet_names_its_robots_and_its_bound(tmp_path):
    assert plot(tmp_path / "p.svg", V1 / "site.yaml", V1 / "fleet.json") == 0
    for text in ("north", "south", "exposure at most", "worst attack", "closed"):
        assert text in words_in(tmp_path / "p.svg")


def test_a_switch_shows_the_hole(tmp_path, capsys):
    assert plot(tmp_path / "p.svg", *SWITCH, "--json") == 0
    data = json.loads(capsys.readouterr().out)
    assert data["hole"] == max(steal for _, steal in data["exposure_by_start"]) == 100
    for text in ("hole 100.0", "start of the attack", "floor 100.0", "closed one way"):
        assert text in words_in(tmp_path / "p.svg")


@pytest.mark.parametrize(
    ("output", "words", "cause"),
    [
        ("p.jpg", SWITCH[:1], ".png or .svg"),
        ("p.png", SWITCH[:3], "four files"),
        ("p.png", [*SWITCH, "--kappa", "0"], "--kappa must be above 0"),
        ("p.png", [V1 / "site.yaml", SWITCH[1]], "another site"),
        ("missing/p.png", SWITCH[:1], "No such file"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(output, words, cause, tmp_path, capsys):
    assert plot(tmp_path / output, *words) == 2
    assert cause in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
