"""Ties a node's life to that of the launch that started it."""

import os
from pathlib import Path

_VARIABLE = "PATROL_ADAPT_LAUNCHER"


def launcher_environment() -> dict[str, str]:
    """For the nodes that this process starts. `ros2 launch` leaves them running on SIGTERM."""
    return {_VARIABLE: str(os.getpid())}


class Launcher:
    """The process that started this node. A node that was started by hand has none to outlive."""

    def __init__(self) -> None:
        pid = os.environ.get(_VARIABLE, "")
        has_proc = Path("/proc/self/stat").exists()
        self._status = Path("/proc", pid, "stat") if pid.isdigit() and has_proc else None

    def is_alive(self) -> bool:
        if self._status is None:
            return True
        try:
            state = self._status.read_bytes().rpartition(b")")[2].split()[0]
        except (FileNotFoundError, ProcessLookupError):
            return False
        return state != b"Z"  # it has ended, and its parent has yet to notice
