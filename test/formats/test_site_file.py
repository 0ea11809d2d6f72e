import json
import unicodedata
from importlib.resources import files

import pytest
import yaml

from patrol_adapt.formats.site_file import (
    load_site,
    save_site,
    site_from_document,
    site_to_document,
)
from patrol_adapt.model.limits import MAX_WAYPOINTS
from support.map_samples import V1, refusal, times, written

SITE = """\
version: 1
waypoints:
  - {name: gate, x: 0, y: 0}
  - {name: vault, x: 4, y: 0, cost: 100, attack_time: 60}
edges:
  - {from: gate, to: vault, time: 8}
"""
EXAMPLES = sorted((files("patrol_adapt") / "examples").glob("*.yaml"))


def load(folder, text, **options):
    return load_site(written(folder, text, "depot.yaml"), **options)


@pytest.mark.parametrize("path", [V1 / "site.yaml", *EXAMPLES], ids=lambda path: path.name)
def test_round_trips(path, tmp_path):
    site = load_site(path)
    save_site(site, tmp_path / "copy.yaml")
    assert load_site(tmp_path / "copy.yaml") == site
    assert site_from_document(json.loads(json.dumps(site_to_document(site)))) == site
    assert yaml.safe_load((tmp_path / "copy.yaml").read_bytes()) == site_to_document(site)


def test_fills_in_what_is_left_out(tmp_path):
    site = load(tmp_path, SITE.replace("time: 8", "via: [[0, 3]]"))
    assert (site.name, site.frame, site.tick) == ("depot", "map", 1)
    assert times(site) == {("gate", "vault"): 16, ("vault", "gate"): 16}


@pytest.mark.parametrize("name", ["1", "01", "1.10", "no", "on", "null", "1e3", "Büro 2", "倉庫"])
def test_names_stay_as_typed(name, tmp_path):
    assert load(tmp_path, SITE.replace("gate", name)).exits["vault"] == [name]


def test_names_that_look_alike_are_alike(tmp_path):
    lookalike = unicodedata.normalize("NFD", "Büro\xa02")
    site = load(tmp_path, SITE.replace("gate", lookalike, 1).replace("gate", "Büro 2"))
    assert site.exits["vault"] == ["Büro 2"]


@pytest.mark.parametrize(("spelt", "value"), [("1e3", 1000), ("010", 10), ("+.5", 0.5), ("'7'", 7)])
def test_numbers_mean_what_people_mean(spelt, value, tmp_path):
    assert load(tmp_path, SITE.replace("100", spelt)).highest_cost == value


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("attack_time", "atack_time", "line 4: waypoints entry 2: unknown key 'atack_time'; did"),
        ("edges", "Edges", "did you mean 'edges'?"),
        ("x: 4", "x:4", "space after the colon"),
        ("x: 4", "x: 4,5", "decimal point"),
        ("x: 4", "x: .nan", "x must be a number"),
        ("x: 4", "x: 1e999", "finite number"),
        ("x: 4, ", "", "'x' is missing"),
        ("60", "1:30", "attack_time must be a number"),
        ("60", "0", "line 4: waypoints entry 2: waypoint 'vault': attack_time must be above 0"),
        ("name: vault", "name: gate", "line 4: waypoints entry 2: duplicate waypoint name 'gate'"),
        ("to: vault", "to: valut", "line 6: edges entry 1: unknown waypoint 'valut'; did you"),
        ("8}", "8}\n  - {from: vault, to: gate}", "line 7: edges entry 2: duplicate edge"),
        ("8}", "8}\n  - {from: gate, to: gate}", "has no length"),
        ("time: 8", "one_way: true", "'vault' is a dead end"),
        ("time: 8", "one_way: maybe", "true or false"),
        ("time: 8", "via: [[1, 2, 3]]", "must be [x, y]"),
        ("  - {from: gate, to: vault, time: 8}", "", "no edges"),
        (", cost: 100, attack_time: 60", "", "no targets"),
        ("cost: 100, ", "", "attack_time but no cost"),
        ("version: 1", "version: 2\nlifts: []", "version 2 is newer"),
        ("version: 1", "tick: 1e-9", "raise `tick`"),
        ("version: 1", "moves: []", "this is a strategy file"),
        ("version: 1", "levels: {}", "patrol import"),
    ],
)
def test_refusals_name_the_file_the_place_and_the_cause(old, new, cause, tmp_path):
    message = refusal(load, tmp_path, SITE.replace(old, new))
    assert message.startswith(f"{tmp_path / 'depot.yaml'}: ")
    assert cause in message


def test_closures_may_trap_a_robot_or_cut_a_target_off(tmp_path):
    one_way = SITE.replace("time: 8", "one_way: true")
    assert load(tmp_path, one_way, allow_dead_ends=True).exits["vault"] == []
    closed_exit = one_way + "  - {from: vault, to: gate, one_way: true, closed: true}"
    assert load(tmp_path, closed_exit).exits["vault"] == []
    assert load(tmp_path, SITE.replace("to: vault", "to: gate")).exits["vault"] == []


def test_counts_waypoints_before_reading_them(tmp_path):
    too_many = "waypoints:\n" + "- {}\n" * (MAX_WAYPOINTS + 1) + "- ]never read"
    assert f"past the limit of {MAX_WAYPOINTS}" in refusal(load, tmp_path, too_many)
    document = {"waypoints": [None] * (MAX_WAYPOINTS + 1)}
    assert f"past the limit of {MAX_WAYPOINTS}" in refusal(site_from_document, document)
