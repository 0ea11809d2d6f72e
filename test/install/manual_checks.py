"""The manual's examples, run as they are printed."""

import re
import sys

import pytest

from support.installs import run
from support.manual import ROOT, blocks

pytestmark = pytest.mark.timeout(1800)
TUTORIAL = "docs/tutorial.md"


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    """Its working folder and its output, after a run in what looks like a checkout."""
    checkout = tmp_path_factory.mktemp("checkout")
    (checkout / ".venv").symlink_to(sys.prefix)
    (checkout / "patrol_adapt").symlink_to(ROOT / "patrol_adapt")
    output = run("bash", "-ec", "".join(blocks(TUTORIAL, "sh")), cwd=checkout)
    return checkout / "out/tutorial", output


def test_the_tutorial_leaves_its_pictures_and_the_report(tutorial):
    folder, _ = tutorial
    for name in "routes", "patrol":
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert "jewels" in (folder / "night/report.html").read_text()
    assert blocks(TUTORIAL, "text")[1] in tutorial[1]


def test_the_tutorials_exposures_are_near_those_printed(tutorial):
    line = r"Exposure ([\d.]+);"
    shown, printed = (
        [float(number) for number in re.search(line, text).groups()]
        for text in ("".join(blocks(TUTORIAL, "text")), tutorial[1])
    )
    assert printed == pytest.approx(shown, abs=3)  # the search differs between processors


@pytest.mark.parametrize("page", ["docs/commands.md", "docs/rehearsal.md"])
def test_a_pages_first_commands_run(page, tmp_path):
    (tmp_path / ".venv").symlink_to(sys.prefix)
    (tmp_path / "patrol_adapt").symlink_to(ROOT / "patrol_adapt")
    commands = blocks(page, "sh")[0].replace("--hours 1 ", "--hours 0.1 ")
    assert "exposure" in run("bash", "-ec", f". .venv/bin/activate\n{commands}", cwd=tmp_path)


def test_the_example_driver_visits_the_gallery(tmp_path):
    program = blocks("docs/architecture.md", "python")[0]
    visited = set(run(sys.executable, "-c", program, cwd=tmp_path).split())
    assert {"jewels", "paintings"} <= visited


def test_the_library_example_prints_a_protection(tmp_path):
    program = blocks("docs/library.md", "python")[0]
    assert float(run(sys.executable, "-c", program, cwd=tmp_path).split()[0]) > 0
