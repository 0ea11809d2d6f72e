import json

import pytest

from patrol_adapt import api
from patrol_adapt.cli.main import main
from patrol_adapt.planning.fleet.sizes import Cycle
from support.planner_rig import yard

QUICK = "--steps", "2", "--seed", "1", "--memory", "1"


@pytest.fixture
def plan(tmp_path, capsys):
    api.save_site(yard(), tmp_path / "site.yaml")

    def run(*words):
        code = main(["plan", str(tmp_path / "site.yaml"), "-o", str(tmp_path / "p.json"), *words])
        return code, capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("robots", "shares"), [(1, {1: 0.75, 0: 0.25}), (4, {3: 1.0}), (6, {5: 0.5, 4: 0.5})]
)
def test_turns_that_are_evenly_spread_give_two_levels_at_most(robots, shares):
    assert Cycle(3.0, 1.0).on_patrol(robots) == pytest.approx(shares)


def test_each_size_has_a_file_that_bears_out_its_figure_and_counts_the_charges(plan, tmp_path):
    battery = "--patrol-time", "3000", "--charge-time", "1000"
    picture = tmp_path / "sizes.svg"
    code, printed = plan("--robots", "1-2", *battery, "--plot", str(picture), *QUICK, "--json")
    one, two = json.loads(printed.out)["sizes"]
    assert code == 0
    for size in one, two:
        assert api.evaluate(yard(), api.load_patrol(size["strategy"])).protection == pytest.approx(
            size["protection"]
        )
    assert one["protection_while_charging"] == 0
    assert two["protection_while_charging"] == one["protection"] <= two["protection"]
    assert [(level["on_patrol"], level["share"]) for level in two["levels"]] == [(2, 0.5), (1, 0.5)]
    assert "while robots charge" in picture.read_text()


def test_the_table_says_that_a_lone_robot_on_its_dock_protects_nothing(plan):
    _, printed = plan("--robots", "1-1", "--patrol-time", "2", "--charge-time", "1", *QUICK)
    assert "33.3% at 0.00" in printed.out
    assert "A lone robot on its dock protects nothing" in printed.out


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("--robots 3-1", "as in 1-3"),
        ("--robots 0-2", "must be in 1..64"),
        ("--robots 2 --plot p.png", "--plot needs a range"),
        ("--robots 1-2 --plot p.pdf", "must end in .png or .svg"),
        ("--robots 1-2 --patrol-time 5", "need each other"),
        ("--robots 1-2 --patrol-time 5 --charge-time nan", "the charge time"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_written(plan, tmp_path, words, complaint):
    code, printed = plan(*words.split())
    assert code != 0
    assert complaint in printed.err
    assert [path.name for path in tmp_path.iterdir()] == ["site.yaml"]
