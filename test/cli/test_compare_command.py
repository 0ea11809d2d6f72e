"""`patrol compare`."""

import json
from dataclasses import replace

import pytest

from patrol_adapt import api
from patrol_adapt.cli.main import main
from support.small_sites import example


@pytest.fixture
def files(tmp_path, monkeypatch):
    """The gallery, and the same with its dearest targets locked away."""
    monkeypatch.chdir(tmp_path)
    site = example("gallery")
    api.save_site(site, "now.yaml")
    dearest = {target.name: 0.0 for target in site.targets if target.cost == site.highest_cost}
    api.save_site(replace(site.with_costs(dearest), name="safe"), "safe.yaml")
    return ["compare", "now.yaml", "safe.yaml", "--steps", "15", "--seed", "1"]


def test_ranks_by_exposure_and_an_easier_site_is_never_worse(files, capsys):
    assert main([*files, "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)["rows"]
    exposures = {(row["site"], row["robots"]): row["exposure"] for row in rows}
    assert list(exposures.values()) == sorted(exposures.values())
    assert exposures["safe.yaml", 1] < exposures["now.yaml", 1] > exposures["now.yaml", 2]
    assert exposures["safe.yaml", 2] <= exposures["now.yaml", 2] + 1e-9
    assert all(row["spread"] >= 0 and 0 <= row["caught_percent"] <= 100 for row in rows)


def test_prints_a_row_for_each_site_and_size(files, capsys):
    assert main([*files, "--robots", "2"]) == 0
    head, *lines = capsys.readouterr().out.splitlines()
    assert head.split()[:4] == ["site", "robots", "exposure", "spread"]
    assert sorted(line.split()[1] for line in lines[:4]) == ["2", "2", "3", "3"]


def test_a_missing_file_is_named_before_any_planning(files, capsys):
    assert main([*files[:2], "gone.yaml"]) == 2
    assert "gone.yaml" in capsys.readouterr().err
