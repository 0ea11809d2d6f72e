import json
import subprocess
import sys

import pytest
from scipy.stats import binomtest

from patrol_adapt import api
from patrol_adapt.cli.main import main
from support.small_sites import CASES, EXAMPLES

DOWNTOWN = EXAMPLES / "downtown.yaml", CASES / "downtown.json"
SLOWED = CASES / "downtown_times.yaml"
QUICK = "--steps", 120, "--seed", 1, "--memory", 4


@pytest.fixture
def patrol(capsys):
    def run(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("case", json.loads((CASES / "expected.json").read_text()))
def test_reference_values(patrol, case):
    coin = ["--kappa", case["kappa"]] if "kappa" in case else []
    printed = patrol(case["command"], *(CASES / name for name in case["args"]), *coin)
    expected = {key: case[key] for key in case.keys() - {"command", "args", "kappa"}}
    assert {key: printed[key] for key in expected} == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize("robots", [1, 2])
def test_a_plan_evaluates_to_what_was_printed(patrol, tmp_path, robots):
    site, output = EXAMPLES / "office1.yaml", tmp_path / "plan.json"
    planned = patrol("plan", site, "-o", output, "--robots", robots, *QUICK)
    evaluated = patrol("evaluate", site, output)
    assert evaluated.items() <= planned.items()
    assert planned["protection"] == 100 - max(evaluated["targets"].values()) > 30
    assert ("robots" in json.loads(output.read_text())) == planned["is_bound"] == (robots > 1)


def test_the_stages_of_an_adaptation_hold_under_hole_and_under_attack(patrol, tmp_path):
    bridge, final = tmp_path / "bridge.json", tmp_path / "final.json"
    adapted = patrol("adapt", *DOWNTOWN, SLOWED, "-o", final, "--bridge", bridge, *QUICK)
    first, second = adapted["stages"]
    assert (first["strategy"], second["strategy"]) == (str(bridge), str(final))
    assert second["hole"] < 1
    steady = max(first["old_exposure"], adapted["exposure"])
    assert adapted["hole"] == pytest.approx(adapted["peak_exposure"] - steady)
    for stage, before in (first, DOWNTOWN), (second, (SLOWED, bridge)):
        measured = patrol("hole", *before, SLOWED, stage["strategy"], "--kappa", stage["kappa"])
        assert measured["hole"] == pytest.approx(stage["hole"])
        assert measured["peak_exposure"] <= adapted["peak_exposure"] + 1e-9

    coins = "--bridge-kappa", first["kappa"], "--kappa", second["kappa"]
    runs = 2000
    rows = patrol(
        "simulate",
        *DOWNTOWN,
        SLOWED,
        final,
        "--bridge",
        bridge,
        *coins,
        "--runs",
        runs,
        "--seed",
        0,
    )["rows"]
    names = ["to the bridge", "switch", "strategy", "fixed tour", "random walk"]
    assert [row["patrol"] for row in rows] == names
    assert [row["predicted"] for row in rows[:2]] == pytest.approx(
        [first["peak_exposure"], second["peak_exposure"]]
    )
    for row in rows:
        cost = api.load_site(SLOWED).waypoint(row["attack"]["target"]).cost
        misses = round(row["measured"] / cost * runs)
        assert binomtest(misses, runs, row["predicted"] / cost).pvalue > 1e-5
        assert row["interval"][0] <= row["measured"] <= row["interval"][1]


def test_without_a_bridge_file_there_is_one_stage(patrol, tmp_path):
    adapted = patrol("adapt", *DOWNTOWN, SLOWED, "-o", tmp_path / "new.json", "--steps", 5)
    assert [stage["strategy"] for stage in adapted["stages"]] == [str(tmp_path / "new.json")]


def test_fleet_files_go_through_adapt_hole_and_simulate(patrol, tmp_path):
    old, new = tmp_path / "old.json", tmp_path / "new.json"
    api.save_patrol(dict.fromkeys(("one", "two"), api.load_patrol(DOWNTOWN[1])), old)
    adapted = patrol("adapt", DOWNTOWN[0], old, SLOWED, "-o", new, "--steps", 5, "--memory", 2)
    switch = DOWNTOWN[0], old, SLOWED, new, "--kappa", adapted["stages"][0]["kappa"]
    hole = patrol("hole", *switch)
    assert hole["is_bound"]
    assert hole["peak_exposure"] == pytest.approx(adapted["peak_exposure"])
    assert all(row["is_bound"] for row in patrol("simulate", *switch, "--runs", 20)["rows"])


def test_evaluate_tells_an_operator_the_weakest_target_in_names_and_seconds(capsys):
    assert main(["evaluate", *map(str, DOWNTOWN)]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith(
        "Exposure 51.17; the worst attack, on v0, is caught 47% of the time.\n"
        "Protection 46.83 of 98.\n"
        "If a robot loses 5 s, the exposure is at most 69.15.\nWeakest targets:\n"
    )
    assert "An attack of 64 s, begun as the robot leaves v" in printed


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("evaluate", EXAMPLES / "office1.yaml", DOWNTOWN[1]), "another site"),
        (("hole", *DOWNTOWN, *DOWNTOWN, "--kappa", 0), "--kappa must be above 0"),
        (("plan", DOWNTOWN[0], "-o", "x.json", "--memory", 0), "memory must be"),
        (("plan", DOWNTOWN[0], "-o", "x.json", "--time-budget", "nan"), "finite"),
        (("plan", DOWNTOWN[0], "-o", "x.json", "--robots", 0), "robots"),
        (("plan", DOWNTOWN[0], "-o", "no/such/folder.json"), "no/such"),
        (("adapt", *DOWNTOWN, SLOWED, "-o", "x.json", "--bridge", "x.json"), "different files"),
        (("simulate", *DOWNTOWN, SLOWED), "four files"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(words, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(list(map(str, words))) == 2
    printed = capsys.readouterr()
    assert cause in printed.err
    assert (printed.out, printed.err.count("\n"), list(tmp_path.iterdir())) == ("", 1, [])


def test_evaluating_loads_neither_torch_nor_ros():
    script = (
        "import sys; from patrol_adapt.cli.main import main; main(sys.argv[1:]);"
        "sys.exit(bool({'torch', 'rclpy'} & sys.modules.keys()))"
    )
    command = [sys.executable, "-c", script, "hole", *DOWNTOWN, *DOWNTOWN]
    assert "Hole 0.00" in subprocess.run(command, capture_output=True, text=True, check=True).stdout
