"""The manual's examples, run in the folder that the tutorial leaves."""

import os
import re
import shutil
import sys

import pytest

from support.dds import Network
from support.installs import run
from support.launches import Prefix
from support.manual import PAGES, ROOT, blocks, commands, files_to_save
from support.manual_reader import Reader

pytestmark = pytest.mark.timeout(1800)
TUTORIAL = "docs/tutorial.md"
CHECKED_ELSEWHERE = "tutorial", "install", "benchmarks"
GUIDES = [page for page in PAGES if commands(page) and page.stem not in CHECKED_ELSEWHERE]
OF_OTHER_PROJECTS = (
    "ssh ",
    "export ",
    "ros2 security ",
    "ros2 launch nav2_",
    "ros2 launch turtlebot4_",
)
READERS_OWN_FILES = {
    "nav2_params.yaml": "global_costmap: {global_costmap: {ros__parameters: {width: 3}}}\n",
    "urls.txt": "json://127.0.0.1:9/\n",
}


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    """Its working folder and its output, after a run in what looks like a checkout."""
    checkout = tmp_path_factory.mktemp("checkout")
    (checkout / ".venv").symlink_to(sys.prefix)
    (checkout / "patrol_adapt").symlink_to(ROOT / "patrol_adapt")
    script = "\n".join(line for line in commands(TUTORIAL) if not line.startswith("patrol edit"))
    output = run("bash", "-ec", script, cwd=checkout)
    return checkout / "out/tutorial", output


def test_the_tutorial_leaves_its_pictures_and_the_report(tutorial):
    folder, _ = tutorial
    for name in "routes", "patrol":
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    report = (folder / "night/report.html").read_text()
    assert "jewels" in report
    assert "<image" in report  # the floor plan
    assert blocks(TUTORIAL, "text")[1] in tutorial[1]


def test_the_tutorials_exposures_are_near_those_printed(tutorial):
    line = r"Exposure ([\d.]+);"
    shown, printed = (
        [float(number) for number in re.search(line, text).groups()]
        for text in ("".join(blocks(TUTORIAL, "text")), tutorial[1])
    )
    assert printed == pytest.approx(shown, abs=3)  # the search differs between processors


@pytest.fixture
def reader(tutorial, tmp_path, monkeypatch):
    """In a copy of the tutorial's folder, on a computer that seems to have Gazebo and RViz."""
    folder = shutil.copytree(tutorial[0], tmp_path / "tutorial")
    monkeypatch.chdir(folder)
    for name, text in READERS_OWN_FILES.items():
        (folder / name).write_text(text)
        (folder / name).chmod(0o600)
    prefix = Prefix(tmp_path / "prefix")
    prefix.add_program("gz")
    prefix.add_package("ros_gz_bridge")
    prefix.add_package("rviz2")
    for name, value in prefix.before(os.environ).items():
        monkeypatch.setenv(name, value)
    with Network(folder) as network:
        yield Reader(network)


def test_the_tutorials_editor_opens_on_the_bare_map(reader):
    (reader.network.folder / "site.yaml").unlink()
    (command,) = (line for line in commands(TUTORIAL) if line.startswith("patrol edit"))
    reader.type(command)


@pytest.mark.parametrize("page", GUIDES, ids=lambda page: page.name)
def test_every_command_of_a_page_runs(reader, page, capsys):
    for name, text in files_to_save(page).items():
        (reader.network.folder / name).write_text(text)
    for command in commands(page):
        if not command.startswith(OF_OTHER_PROJECTS):
            print(f"$ {command}")
            reader.type(re.sub(r"/opt/ros/\S+/nav2.yaml", "nav2_params.yaml", command))
    if page.stem in ("commands", "simulation"):
        assert "exposure" in capsys.readouterr().out


def printed_by(page, number):
    return run(sys.executable, "-c", blocks(page, "python")[number], cwd=ROOT).split()


def test_the_library_example_prints_a_protection():
    assert float(printed_by("docs/library.md", 0)[0]) > 0


def test_the_example_driver_visits_the_gallery():
    assert {"jewels", "paintings"} <= set(printed_by("docs/library.md", 1))


def test_the_hall_is_planned_to_its_bound():
    assert printed_by("docs/design.md", 0) == ["50", "50"]
