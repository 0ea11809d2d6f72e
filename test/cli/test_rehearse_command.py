import json
import subprocess
import sys

import pytest

from patrol_adapt.cli.main import main
from patrol_adapt.formats.site_file import save_site
from support.planner_rig import yard

PARAMETERS = """
/**:
  ros__parameters: {steps: 3, memory: 1, use_idle_time: false, state_file: STATE}
/site:
  north/patrol_executor:
    ros__parameters: {visit_distance: 0.75}
"""


@pytest.fixture
def words(tmp_path):
    save_site(yard(), tmp_path / "yard.yaml")
    (tmp_path / "p.yaml").write_text(PARAMETERS.replace("STATE", str(tmp_path / "state.json")))
    files = tmp_path / "yard.yaml", "--params-file", tmp_path / "p.yaml", "-o", tmp_path / "night"
    return ["rehearse", *map(str, files), "--hours", "0.1", "--seed", "1"]


def test_it_needs_no_ros_and_leaves_a_bag_that_tells_the_same(words, tmp_path, capsys):
    program = (
        "import sys; sys.modules.update(rclpy=None, patrol_msgs=None);"
        "from patrol_adapt.cli.main import main; sys.exit(main())"
    )
    flags = "--robots", "north,south", "--namespace", "site", "--mishaps", "--json"
    done = subprocess.run([sys.executable, "-c", program, *words, *flags], capture_output=True)
    assert done.returncode == 0, done.stderr
    rehearsed = json.loads(done.stdout)
    assert main(["analyze", str(tmp_path / "night/bag"), "--json"]) == 0
    analysed = json.loads(capsys.readouterr().out)
    assert {key: rehearsed[key] for key in analysed} == analysed
    assert (sorted(analysed["robots"]), analysed["warnings"]) == (["north", "south"], [])
    assert rehearsed == json.loads((tmp_path / "night/summary.json").read_text())
    assert "mean true exposure" in (tmp_path / "night/report.html").read_text()
    assert not (tmp_path / "state.json").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--hours", "0"], "--hours must be above 0"),
        (["--hours", "0.005"], "too short a night"),
        (["--start", "tonight"], "--start must be such as"),
        (["--seed", "-1"], "--seed must not be negative"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_written(words, flags, cause, tmp_path, capsys):
    assert main([*words, *flags]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "night").exists()


def test_an_earlier_night_is_never_overwritten(words, tmp_path, capsys):
    (tmp_path / "night").mkdir()
    (tmp_path / "night/report.html").write_text("last week")
    assert main(words) == 2
    assert "exists already" in capsys.readouterr().err
    assert (tmp_path / "night/report.html").read_text() == "last week"
