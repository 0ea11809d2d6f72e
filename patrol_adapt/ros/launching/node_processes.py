"""Runs nodes on simulated time as child processes, for machines without `ros2 launch`."""

import os
import shutil
import signal
import subprocess
from collections.abc import Iterable
from pathlib import Path

from patrol_adapt.ros.launching.node_specs import NodeSpec

_GRACE = 20.0  # s from SIGINT to SIGKILL
# The kernel then stops the child even if this process is killed outright.
_DIE_WITH_PARENT = ["setpriv", "--pdeathsig", "TERM"] if shutil.which("setpriv") else []


class NodeProcesses:
    def __init__(self, logs: Path, domain: int) -> None:
        logs.mkdir(parents=True, exist_ok=True)
        self._logs = logs
        self._environment = {**os.environ, "ROS_DOMAIN_ID": str(domain)}
        self._running: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, specs: Iterable[NodeSpec]) -> None:
        for spec in specs:
            rules = [("__ns", spec.namespace("/")), *spec.remappings("/")]
            command = [
                *_DIE_WITH_PARENT,
                *spec.python_command,
                *("--ros-args", "--disable-external-lib-logs"),
                *(word for name, target in rules for word in ("-r", f"{name}:={target}")),
                *spec.parameter_arguments(use_sim_time=True),
            ]
            with self._log(spec.label).open("w") as log:
                # In a group of its own, a node misses Ctrl-C and stops when its turn comes. Linux
                # would give a session an even share of the cores, whatever its threads' priority.
                self._running[spec.label] = subprocess.Popen(
                    command,
                    env=self._environment,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    preexec_fn=os.setpgrp,
                )

    def _log(self, label: str) -> Path:
        return self._logs / f"{label}.log"

    def failure(self) -> str:
        """Tells of a node that ended unasked. Empty while all run."""
        for label, process in self._running.items():
            if process.poll() is not None:
                lines = self._log(label).read_text(errors="replace").splitlines()
                last = f": {lines[-1]}" if lines else ""
                return f"{label} ended with status {process.returncode}{last} ({self._log(label)})"
        return ""

    def stop(self, specs: Iterable[NodeSpec] | None = None) -> None:
        """Stops these nodes, or all, and waits until they are gone."""
        labels = list(self._running) if specs is None else [spec.label for spec in specs]
        processes = [self._running.pop(label) for label in labels if label in self._running]
        for process in processes:
            process.send_signal(signal.SIGINT)
        for process in processes:
            try:
                process.wait(_GRACE)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
