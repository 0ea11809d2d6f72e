"""Every file that the manual shows is used as it says, as far as a plan."""

import json
import re
import shutil
from itertools import pairwise

import pytest
import yaml

from patrol_adapt.cli.main import main
from support.manual import PAGES, blocks
from support.small_sites import EXAMPLES

GALLERY = EXAMPLES / "gallery.yaml"
OTHERS = [{"name": "here", "x": -4, "y": 0, "cost": 10, "attack_time": 60}]


def shown(language, pattern):
    return [
        pytest.param(text, id=f"{page.name}-{number}")
        for page in PAGES
        for number, text in enumerate(blocks(page, language))
        if re.match(pattern, text, re.DOTALL)
    ]


SITES = shown("yaml", r"version.*\nedges:")
WAYPOINTS = shown("yaml", r"waypoints:.*(cost|charger):")
SITE_KEYS = shown("text", r"delays:")
LISTS = [*shown("yaml", r"(?!.*(cost|charger):)(waypoints:|- )"), *shown("text", "name,")]
SCRIPTS = shown("yaml", r"(version: 1\n)?changes:")
SCHEDULES = shown("yaml", r".*days:")
PARAMETERS = shown("yaml", r"/\*\*:")
STRATEGIES = shown("json", '{"version"')
TIMETABLES = shown("json", '{"robots"')
DEPOT = yaml.safe_load(blocks("docs/files.md", "yaml")[0])


@pytest.fixture
def patrol(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder of its own, on files given by name."""
    monkeypatch.chdir(tmp_path)

    def run(*words, **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text if isinstance(text, str) else json.dumps(text))
        status = main([*map(str, words), "--json"])
        output, errors = capsys.readouterr()
        assert status == 0, errors
        return json.loads(output)

    return run


def protection(patrol, site):
    return patrol("plan", "site", "-o", "plan.json", "--steps", 20, "--seed", 1, **site)[
        "protection"
    ]


def rehearsed(patrol, *words, site=GALLERY, parameters="/**: {ros__parameters: {}}", **files):
    """With little planning."""
    document = yaml.safe_load(parameters)
    document["patrol_planner"] = {
        "ros__parameters": {"steps": 2, "memory": 1, "use_idle_time": False}
    }
    flags = "--hours", 0.1, "--seed", 1, "--params-file", "parameters", "-o", "night"
    found = patrol("rehearse", site, *words, *flags, parameters=document, **files)
    assert found["rehearsal"]["planner_failures"] == []
    assert found["arrivals"] > 0
    return found


def test_no_example_file_is_left_out():
    kinds = (
        SITES,
        WAYPOINTS,
        LISTS,
        SCRIPTS,
        SCHEDULES,
        PARAMETERS,
        STRATEGIES,
        TIMETABLES,
    )
    used = {each.values[0] for kind in kinds for each in kind}
    assert all([*kinds, SITE_KEYS])
    assert {each.values[0] for kind in ("yaml", "json") for each in shown(kind, "")} <= used


@pytest.mark.parametrize("text", SITES)
def test_a_site(patrol, text):
    assert protection(patrol, {"site": text}) > 0


@pytest.mark.parametrize("text", WAYPOINTS)
def test_waypoints_in_a_site(patrol, text):
    waypoints = yaml.safe_load(text)["waypoints"]
    edges = [{"from": "here", "to": each["name"], "time": 9} for each in waypoints]
    site = {"name": "shown", "waypoints": [*waypoints, *OTHERS], "edges": edges}
    assert protection(patrol, {"site": site}) > 0


@pytest.mark.parametrize("text", SITE_KEYS)
def test_further_keys_of_the_depot(patrol, text):
    more = yaml.safe_load(text)
    site = DEPOT | more | {"edges": more["edges"] + DEPOT["edges"][len(more["edges"]) :]}
    assert protection(patrol, {"site": site}) > 0


@pytest.mark.parametrize("text", LISTS)
def test_a_list_to_import(patrol, text):
    is_one_of_each = text.startswith("- ")
    for entry in text.splitlines() if is_one_of_each else [text]:
        other = re.sub(r"\b8\b", "2", entry.replace("bay", "gate"))
        listed = f"{entry}\n{other}" if is_one_of_each else entry
        patrol("import", "list", "-o", "site", "--attack-time", 300, list=listed)
        assert protection(patrol, {}) > 0


@pytest.mark.parametrize("text", STRATEGIES)
def test_a_strategy_for_the_depot(patrol, text):
    assert patrol("evaluate", "site", "strategy", site=DEPOT, strategy=text)["protection"] > 0


@pytest.mark.parametrize("text", TIMETABLES)
def test_a_timetable_for_the_depot(patrol, text):
    fleet, names = json.loads(text), ["gate", "vault", "loading bay", "gate"]
    for part in fleet["robots"].values():
        part["moves"] = [{"from": [a, 0], "to": [b, 0], "p": 1} for a, b in pairwise(names)]
    assert "protection" in patrol("evaluate", "site", "fleet", site=DEPOT, fleet=fleet)


@pytest.mark.parametrize("text", SCRIPTS)
def test_a_script(patrol, text):
    found = rehearsed(patrol, "--script", "script", script=text)
    assert (len(found["incidents"]), len(found["calls"])) == (1, 2)
    assert found["updates"] == 3


@pytest.mark.parametrize("text", SCHEDULES)
def test_a_schedule(patrol, text):
    found = rehearsed(patrol, "--schedule", "week", "--start", "2024-01-01 21:57", week=text)
    assert found["updates"] == 1


@pytest.mark.parametrize("text", PARAMETERS)
def test_a_parameter_file(patrol, text, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    found = rehearsed(patrol, site="downtown.yaml", parameters=text)
    assert found["rehearsal"]["plans_sent"] > 0
