"""The commands of the benchmarks' page, with little work. Their figures are not judged."""

import re
import shlex
import sys

import pytest

from support.installs import run
from support.manual import ROOT, blocks, commands

pytestmark = pytest.mark.timeout(900)
PAGE = "docs/benchmarks.md"
# The last of two like flags counts.
LESS_WORK = {
    "quality": "--time-budget 0.05",
    "optima": "--sites 1 --time-budget 0.1",
    "night": "gallery --seeds 1 --hours 0.05 --kind frozen",
    "week": "--hours 2",
    "sight": "--time-budget 0.1",
    "speed": "--cases office1:2",
    "live": "--changes 1 --prepared 0 --fresh 0.2",
    "adaptation": "--changes 1 --kinds '1 edge' --effort 0.02",
    "notice": "--changes 1 --effort 0.02",
    "late_drives": "--time-budget 0.1",
    "scale": "--sites 1",
    "bag_memory": "--hours 0.05",
}


def name_in(command):
    return re.match(r"python -m benchmarks\.(\w+)", command)[1]


@pytest.mark.parametrize("block", blocks(PAGE, "sh"), ids=lambda block: block.split()[2])
def test_it_runs_and_gives_figures(tmp_path, block):
    for folder in "patrol_adapt", "benchmarks", "cpp_eval":
        (tmp_path / folder).symlink_to(ROOT / folder)
    python = shlex.quote(sys.executable)
    script = "\n".join(
        f"{python}{line.removeprefix('python')} {LESS_WORK.get(name_in(line), '')}"
        for line in block.splitlines()
    )
    assert re.search(r"\d\.\d", run("bash", "-ec", script, cwd=tmp_path))


def test_the_page_has_a_command_for_every_benchmark():
    programs = {
        file.stem for file in ROOT.glob("benchmarks/*.py") if "__main__" in file.read_text()
    }
    assert programs == set(map(name_in, commands(PAGE)))
