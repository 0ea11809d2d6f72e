"""Progress on standard error, for any command that takes more than a few seconds."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

QUIET_TIME = 3.0  # s before anything is shown
_REDRAW_TIME = 0.25  # s, on a terminal
_LONGEST_PAUSE = 30.0  # s between two lines of a log
_CLEAR_LINE = "\r\x1b[K"


@dataclass
class _Step:
    doing: str
    share_done: float | None = None  # None for work that cannot tell


_steps: list[_Step] = []  # the innermost last


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[float], None]]:
    """Shows what is going on and for how long. Yields a function that takes the share done.

    Uses may nest, and the innermost is shown.
    """
    step, finished = _Step(doing), threading.Event()
    printer = None if _steps else threading.Thread(target=_print_until, args=(finished,))

    def show(share_done: float) -> None:
        step.share_done = max(step.share_done or 0.0, min(share_done, 1.0))

    _steps.append(step)
    try:
        if printer:
            printer.start()
        yield show
    finally:
        finished.set()
        if printer and printer.is_alive():
            printer.join()
        _steps.pop()


def _print_until(finished: threading.Event) -> None:
    """A terminal gets one line that is redrawn, and a log gets lines at growing intervals."""
    start, pause, stream = time.monotonic(), QUIET_TIME, sys.stderr
    if finished.wait(pause) or stream is None:
        return
    with suppress(OSError, ValueError):  # a closed stream must not stop the work
        is_terminal = stream.isatty()
        before, after = (_CLEAR_LINE, "") if is_terminal else ("", "\n")
        while not finished.is_set():
            step = _steps[-1]
            share = "" if step.share_done is None else f"{step.share_done:.0%} done, "
            line = f"{step.doing}: {share}{time.monotonic() - start:.0f} s so far"
            print(before + line, end=after, file=stream, flush=True)
            pause = _REDRAW_TIME if is_terminal else min(2 * pause, _LONGEST_PAUSE)
            finished.wait(pause)
        print(before, end="", file=stream, flush=True)
