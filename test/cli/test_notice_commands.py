import json

import pytest

from patrol_adapt import api
from patrol_adapt.cli.main import main
from support.small_sites import site_of

STAR = site_of([("hub", leaf, 1) for leaf in "abc"], {"a": (100, 5), "b": (100, 5), "c": (20, 5)})
QUICK = "--steps", 40, "--seed", 1, "--memory", 2


@pytest.fixture
def patrol(capsys, tmp_path, monkeypatch):
    def run(*words, status=0):
        assert main([*map(str, words), "--json"]) == status
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    monkeypatch.chdir(tmp_path)
    api.save_site(STAR, "day.yaml")
    api.save_site(api.apply_cost_changes(STAR, [api.CostChange("c", 100)]), "night.yaml")
    run("plan", "day.yaml", "-o", "day.json", *QUICK)
    return run


def test_each_stage_with_notice_has_a_file_and_holds_under_hole(patrol):
    words = "adapt", "day.yaml", "day.json", "night.yaml", "-o", "night.json", *QUICK
    sudden, adapted = patrol(*words), patrol(*words, "--notice", 100)
    assert adapted["peak_exposure"] < sudden["floor"]
    assert adapted["stages"][0]["strategy"] == "night.stage1.json"
    assert adapted["stages"][-1]["strategy"] == "night.json"
    before = "day.yaml", "day.json"
    for stage in adapted["stages"]:
        after = "day.yaml" if stage["before_change"] else "night.yaml", stage["strategy"]
        hole = patrol("hole", *before, *after, "--kappa", stage["kappa"])
        assert hole["peak_exposure"] == pytest.approx(stage["peak_exposure"])
        before = after
    assert "--notice" in patrol(*words, "--notice", -1, status=2)


def test_plan_for_a_likely_change(patrol):
    words = "plan", "day.yaml", "-o", "ready.json", *QUICK, "--likely", "night.yaml"
    planned = patrol(*words, "50%")
    mean = (planned["exposure"] + planned["likely"][0]["peak_exposure"]) / 2
    assert planned["expected_worst_case"] == pytest.approx(mean)
    assert mean < planned["unprepared"]["expected_worst_case"]
    assert "night.yaml: the chance" in patrol(*words, "25", status=2)


def test_protection_over_the_week(patrol, tmp_path):
    text = "changes: [{days: sun, from: '22:00', to: '06:00', costs: {c: 100}, note: cash}]"
    (tmp_path / "week.yaml").write_text(text)
    words = "evaluate", "day.yaml", "day.json", "--schedule", "week.yaml"
    day, night = patrol(*words)["week"]
    assert (night["from"], night["to"], night["periods"]) == ("Sun 22:00", "Mon 06:00", ["cash"])
    assert night["exposure"] == patrol("evaluate", "night.yaml", "day.json")["exposure"]
    assert (day["seconds"], day["adapted"]) == (160 * 3600, None)
    adapted = patrol(*words, "--adapt", 0.2)["week"][1]["adapted"]
    assert adapted["exposure"] <= adapted["peak_exposure"] <= 100
