"""Runs a launch file under the real `ros2 launch`, with stand-ins for other packages' programs."""

import json
import shutil
import signal
import sys
from pathlib import Path

from support.dds import DEADLINE, NodeProcess
from support.launches import LAUNCH_FILES, Prefix

# A shell's background job ignores SIGINT, and `launch` would inherit that and never stop.
_HEEDING_SIGINT = "env", "--default-signal=INT"
_STAND_IN = """#!{python}
import json, os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
with open({log!r} + ".draft", "w") as log:
    json.dump({{"pid": os.getpid(), "arguments": sys.argv[1:]}}, log)
os.rename({log!r} + ".draft", {log!r})
signal.pause()
"""


class Launcher:
    def __init__(self, network):
        assert shutil.which("ros2"), "source a ROS 2 that has `ros2 launch`"
        self.network = network
        self.prefix = Prefix(network.folder / "stand_ins")
        self.environment = dict(network.environment, PYTHONUNBUFFERED="1")
        self.environment |= self.prefix.before(self.environment)

    def start(self, name, *flags, **arguments):
        """`name` is one of ours, or a path."""
        file = name if isinstance(name, Path) else LAUNCH_FILES / f"{name}.launch.py"
        # This Python can import the package under test. With -n, SIGINT is passed on.
        command = [
            *_HEEDING_SIGINT,
            sys.executable,
            shutil.which("ros2"),
            "launch",
            "-n",
            file,
            *flags,
        ]
        arguments["sigterm_timeout"] = DEADLINE / 2  # a busy machine outlasts the usual 5 s
        command += [f"{key}:={value}" for key, value in arguments.items()]
        log = self.network.folder / f"launch_{len(self.network.processes)}.log"
        process = NodeProcess(command, self.environment, log)
        self.network.processes.append(process)
        return process

    def stand_in(self, executable, package=None):
        """A program that only waits. Returns a function that waits for its pid and arguments."""
        log = self.network.folder / f"{executable}.json"
        text = _STAND_IN.format(python=sys.executable, log=str(log))
        self.prefix.add_program(executable, package, text)

        def started():
            self.network.wait_for(log.exists, f"{executable} to start")
            return json.loads(log.read_text())

        return started

    def close(self):
        for process in self.network.processes:
            process.stop(signal.SIGINT)
