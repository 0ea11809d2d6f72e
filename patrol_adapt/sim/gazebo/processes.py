"""Gazebo's server and window, and the bridge, as child processes."""

import os
import shutil
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

_STEP_RATE = 200  # Hz at most; a paused server idles at this rate too
_GRACE = 5.0  # s from SIGINT to SIGKILL
_DIE_WITH_PARENT = ["setpriv", "--pdeathsig", "KILL"] if shutil.which("setpriv") else []

WINDOW_COMMAND = "gz", "sim", "-g"


def paused_server_command(world: Path) -> list[str]:
    """The server steps only when it is asked to, and renders without a display."""
    return ["gz", "sim", "-s", "--headless-rendering", "-z", str(_STEP_RATE), str(world.absolute())]


class Child:
    """A program in a session of its own, which writes to our output."""

    def __init__(self, command: Sequence[str]) -> None:
        self._process = subprocess.Popen(
            [*_DIE_WITH_PARENT, *command], stdin=subprocess.DEVNULL, start_new_session=True
        )

    @property
    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def stop(self) -> None:
        """Waits until it is gone."""
        for number in signal.SIGINT, signal.SIGKILL:
            if not self.has_ended:
                os.killpg(self._process.pid, number)
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(_GRACE)
