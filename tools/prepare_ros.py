"""Builds interface packages into this venv and lets its Python find ROS with nothing sourced."""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np

VENV = Path(sys.prefix)
SITE_PACKAGES = Path(sysconfig.get_path("purelib"))

# Runs at every start of the venv's Python. The loader reads LD_LIBRARY_PATH only when a process
# starts, hence the re-execution. The wheels bring a hook that does that part themselves.
HOOK = """\
import os
import sys


def _prepend(variable, folder):
    folders = [entry for entry in os.environ.get(variable, "").split(os.pathsep) if entry]
    if folder not in folders:
        os.environ[variable] = os.pathsep.join([folder, *folders])
    return folder not in folders


_prepend("AMENT_PREFIX_PATH", sys.prefix)
if _prepend("LD_LIBRARY_PATH", os.path.join(sys.prefix, "lib")):
    os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])
"""


def install_hook() -> None:
    (SITE_PACKAGES / "_patrol_ros_paths.py").write_text(HOOK)
    # Hooks run in name order, and this one has less to do after the wheels' own.
    (SITE_PACKAGES / "zz_patrol_ros_paths.pth").write_text("import _patrol_ros_paths\n")


def repoint_wheel_includes() -> None:
    """The wheels' CMake files name the include folders of the machine that built them."""
    for path in (VENV / "share").rglob("*.cmake"):
        text = path.read_text()
        mended = re.sub(r'/opt/python/cp\d+-[^;"]*numpy[^;"]*', np.get_include(), text)
        mended = re.sub(r'/opt/python/cp\d+-[^;"]*', sysconfig.get_path("include"), mended)
        if mended != text:
            path.write_text(mended)


def build_interfaces(packages: list[str]) -> None:
    prefixes = os.pathsep.join([str(VENV), os.environ.get("AMENT_PREFIX_PATH", "")])
    environment = {
        **os.environ,
        "PATH": os.pathsep.join([str(VENV / "bin"), os.environ["PATH"]]),
        "CMAKE_PREFIX_PATH": prefixes.rstrip(os.pathsep),
    }
    work = VENV / "colcon"
    (VENV / "local_setup.sh").touch()  # else colcon warns of it on the first build
    command = [
        *(sys.executable, "-m", "colcon", "--log-base", str(work / "log"), "build"),
        *("--paths", *packages, "--build-base", str(work / "build")),
        *("--merge-install", "--install-base", str(VENV)),
        *("--cmake-args", "--no-warn-unused-cli", "-Wno-dev", "-DBUILD_TESTING=OFF"),
        f"-DPython3_EXECUTABLE={sys.executable}",
        f"-DPYTHON_EXECUTABLE={sys.executable}",
        f"-DPYTHON_INSTALL_DIR={SITE_PACKAGES.relative_to(VENV)}",
    ]
    subprocess.run(command, env=environment, check=True)


if __name__ == "__main__":
    install_hook()
    repoint_wheel_includes()
    build_interfaces(sys.argv[1:])
