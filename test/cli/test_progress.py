import io
import threading

import pytest

from patrol_adapt.cli import evaluate_command, progress
from patrol_adapt.cli.main import main
from patrol_adapt.cli.outcome import Outcome


class Stream(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.isatty = lambda: is_terminal
        self._changed = threading.Condition()

    def flush(self):
        with self._changed:
            self._changed.notify_all()

    def shows(self, text):
        with self._changed:
            return self._changed.wait_for(lambda: text in self.getvalue(), timeout=120)


def standard_error(monkeypatch, is_terminal, quiet_time=0.001):
    stream = Stream(is_terminal)
    monkeypatch.setattr(progress, "QUIET_TIME", quiet_time)
    monkeypatch.setattr("sys.stderr", stream)
    return stream


@pytest.mark.parametrize(("is_terminal", "ending"), [(False, " s so far\n"), (True, "\r\x1b[K")])
def test_the_innermost_step_is_shown(is_terminal, ending, monkeypatch):
    stream = standard_error(monkeypatch, is_terminal)
    with progress.progress_bar("Working"), progress.progress_bar("Planning") as show:
        show(0.4)
        assert stream.shows("Planning: 40% done, ")
    assert stream.getvalue().endswith(ending)


def test_quick_work_is_silent(monkeypatch):
    stream = standard_error(monkeypatch, is_terminal=True, quiet_time=1e6)
    with progress.progress_bar("Working"):
        pass
    assert stream.getvalue() == ""


def test_a_command_that_reports_nothing_still_shows_its_time(monkeypatch):
    stream = standard_error(monkeypatch, is_terminal=False)
    monkeypatch.setattr(
        evaluate_command, "run", lambda _: Outcome("", {}, int(not stream.shows("Working: ")))
    )
    assert main(["evaluate", "site.yaml", "strategy.json"]) == 0
