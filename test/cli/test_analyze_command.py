import json
import re
import subprocess
import sys

import pytest

from patrol_adapt.cli.main import main
from patrol_adapt.model.changes import CostChange, apply_cost_changes
from patrol_adapt.runtime.records import Event
from patrol_adapt.sim.example import EXAMPLE_MAP
from support.scene import square, walk
from support.scene_bags import night, storage_file, write_bag


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    scene = night().run(100).run_until(Event.DEPARTURE)
    scene.change(apply_cost_changes(square(), [CostChange("a", 200)]), "a costs \x1b[2J200")
    scene.offer(walk())
    return write_bag(tmp_path_factory.mktemp("analyze") / "bag", scene.run(100).records)


def test_it_tells_the_verdict_and_writes_the_page(bag, tmp_path, capsys):
    assert main(["analyze", str(bag), "-o", str(tmp_path / "report.html")]) == 0
    told = capsys.readouterr().out
    assert told.startswith("The site was protected as promised.\nThe last plan promises")
    assert "It was weakest at +0:18:21" in told
    assert "\x1b" not in told
    assert "<h1>The site was protected as promised.</h1>" in (tmp_path / "report.html").read_text()


def test_the_page_holds_the_floor_plan_that_it_is_given(bag, tmp_path):
    page = tmp_path / "report.html"
    assert main(["analyze", str(bag), "--map", str(EXAMPLE_MAP), "-o", str(page)]) == 0
    assert re.search(r'<image [^>]*href="data:image/png', page.read_text())


def test_json_needs_neither_ros_nor_torch(bag):
    blocked = "rclpy", "patrol_msgs", "std_msgs", "torch"
    program = (
        f"import sys; sys.modules.update(dict.fromkeys({blocked}));"
        "from patrol_adapt.cli.main import main; sys.exit(main())"
    )
    command = [sys.executable, "-c", program, "analyze", bag, "--json"]
    data = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (data["as_promised"], data["updates"], data["switches"]) == (True, 1, 1)
    assert data["changes"][1]["recomputed"] == data["changes"][1]["published"]
    assert sum(target["visits"] for target in data["targets"].values()) == data["arrivals"]


def test_replanning_beats_a_random_walk_with_the_settings_given(bag, tmp_path, capsys):
    flags = ["--replan", "--kappa=0.5", "--memory=2", "--steps=20", "--seed=1", "--json"]
    assert main(["analyze", str(bag), *flags, "-o", str(tmp_path / "report.html")]) == 0
    start, change = json.loads(capsys.readouterr().out)["replan"]
    assert (change["recorded"]["kappa"], change["replanned"]["kappa"]) == (1, 0.5)
    for each in (start, change):
        assert each["replanned"]["protection"] > each["recorded"]["protection"]
    assert "<h2>Replanned</h2>" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["{bag}/absent"], "absent: no such file or folder"),
        (["{bag}", "--kappa", "0.5"], "--kappa needs --replan"),
        (["{bag}", "--replan", "--kappa", "2"], "kappa must be above 0 and at most 1"),
        (["{bag}", "-o", "{file}"], "the output would replace an input"),
        (["{bag}", "-o", "{bag}/absent/report.html"], "No such file or directory"),
    ],
)
def test_bad_input_gets_one_line(bag, capsys, words, cause):
    assert main(["analyze", *(w.format(bag=bag, file=storage_file(bag)) for w in words)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
