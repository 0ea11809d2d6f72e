"""Runs a launch file under the real `ros2 launch`, with stand-ins for other packages' programs."""

import json
import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

from support.dds import NodeProcess

LAUNCH_FILES = Path(__file__).parents[2] / "launch"

_STAND_IN = """#!{python}
import json, os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
with open({log!r} + ".draft", "w") as log:
    json.dump({{"pid": os.getpid(), "arguments": sys.argv[1:]}}, log)
os.rename({log!r} + ".draft", {log!r})
signal.pause()
"""


def skip_without_launch():
    pytest.importorskip("launch_ros")
    if not shutil.which("ros2"):
        pytest.skip("needs the ros2 command", allow_module_level=True)


class Launcher:
    def __init__(self, network):
        self.network = network
        self.prefix = network.folder / "stand_ins"
        self.environment = dict(network.environment, PYTHONUNBUFFERED="1")
        for variable, folder in ("AMENT_PREFIX_PATH", self.prefix), ("PATH", self.prefix / "bin"):
            self.environment[variable] = f"{folder}{os.pathsep}{self.environment[variable]}"

    def start(self, name, *flags, **arguments):
        """`name` is one of ours, or a path."""
        file = name if isinstance(name, Path) else LAUNCH_FILES / f"{name}.launch.py"
        # This Python can import the package under test. With -n, SIGINT is passed on.
        command = [sys.executable, shutil.which("ros2"), "launch", "-n", file, *flags]
        command += [f"{key}:={value}" for key, value in arguments.items()]
        log = self.network.folder / f"launch_{len(self.network.processes)}.log"
        process = NodeProcess(command, self.environment, log)
        self.network.processes.append(process)
        return process

    def stand_in(self, executable, package=None):
        """A program that only waits. Returns a function that waits for its pid and arguments."""
        path = self.prefix / (f"lib/{package}" if package else "bin") / executable
        log = self.network.folder / f"{executable}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(_STAND_IN.format(python=sys.executable, log=str(log)))
        path.chmod(0o755)
        if package:
            self.register(package)

        def started():
            self.network.wait_for(log.exists, f"{executable} to start")
            return json.loads(log.read_text())

        return started

    def register(self, package):
        index = self.prefix / "share/ament_index/resource_index/packages"
        index.mkdir(parents=True, exist_ok=True)
        (index / package).touch()

    def close(self):
        for process in self.network.processes:
            process.stop(signal.SIGINT)
