"""A pip user's install: a clean venv outside the checkout, with no ROS."""

import json
import os
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from support.installs import missing_files, run

pytestmark = pytest.mark.timeout(1800)

_FROM_OUTSIDE = "PYTHON", "AMENT_", "COLCON_", "ROS_", "_ROS_", "LD_LIBRARY_PATH", "VIRTUAL_ENV"
CLEAN = {name: text for name, text in os.environ.items() if not name.startswith(_FROM_OUTSIDE)}
QUICKLY = "--steps", "40", "--seed", "1"


def wheel_from_sdist(repository, folder):
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", repository, cwd=folder)
    (wheel,) = (folder / "dist").glob("*.whl")
    return wheel


def git_url(repository, _):
    return f"git+{repository.as_uri()}"


class Install:
    def __init__(self, folder, venv):
        self.folder = folder
        self.venv = venv

    def run(self, program, *arguments):
        return run(self.venv / "bin" / program, *arguments, cwd=self.folder, env=CLEAN)

    def patrol(self, *arguments):
        return json.loads(self.run("patrol", *arguments, "--json"))


@pytest.fixture(scope="module")
def clean_venv(tmp_path_factory):
    """Both installs share it, since the dependencies take most of the time."""
    venv = tmp_path_factory.mktemp("venv")
    run(sys.executable, "-m", "venv", venv, cwd=venv)
    yield venv
    shutil.rmtree(venv)


@pytest.fixture(scope="module", params=[wheel_from_sdist, git_url])
def install(request, repository, clean_venv, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pip")
    install = Install(folder, clean_venv)
    # The torch that `make setup` chose is at hand; the newest may be gigabytes away.
    constraints = folder / "constraints.txt"
    constraints.write_text(f"torch=={version('torch').partition('+')[0]}\n")
    install.run(
        "pip", "install", "--no-compile", "-c", constraints, request.param(repository, folder)
    )
    shutil.copytree(install.venv / "share/patrol_adapt/examples", folder / "examples")
    yield install
    install.run("pip", "uninstall", "--yes", "patrol_adapt")


def test_the_whole_package_and_its_licence_are_installed(install, repository):
    code = "import patrol_adapt; print(patrol_adapt.__path__[0])"
    package = Path(install.run("python", "-c", code).strip())
    assert package.is_relative_to(install.venv)
    assert missing_files(repository / "patrol_adapt", package) == []
    assert missing_files(repository / "patrol_msgs/msg", package / "formats/bags/msg") == []
    assert list(package.parent.glob("patrol_adapt-*.dist-info/**/LICENSE"))


def test_patrol_is_the_only_command(install):
    scripts = (install.venv / "bin").iterdir()
    ours = [path.name for path in scripts if b"patrol_adapt" in path.read_bytes()]
    assert ours == ["patrol"]


def test_plan_adapt_hole_and_plot_run_on_an_example(install):
    old = "examples/downtown.yaml", "old.json"
    new = "examples/downtown_closed.yaml", "new.json"
    assert install.patrol("plan", old[0], "-o", old[1], *QUICKLY)["protection"] > 0
    (stage,) = install.patrol("adapt", *old, new[0], "-o", new[1], *QUICKLY)["stages"]
    switch = install.patrol("hole", *old, *new, "--kappa", str(stage["kappa"]))
    assert switch["peak_exposure"] == pytest.approx(stage["peak_exposure"])
    install.patrol("plot", *old, *new, "-o", "switch.png")
    assert (install.folder / "switch.png").read_bytes().startswith(b"\x89PNG")


def test_analyze_runs_on_the_example_bag(install):
    install.patrol("analyze", "examples/gallery/bag", "-o", "report.html")
    assert "jewels" in (install.folder / "report.html").read_text()


def test_the_demo_says_how_to_get_ros(install):
    command = [install.venv / "bin/patrol", "demo"]
    result = subprocess.run(command, cwd=install.folder, env=CLEAN, capture_output=True, text=True)
    assert result.returncode == 2
    assert "rclpy cannot be imported" in result.stderr
    assert "make demo" in result.stderr
