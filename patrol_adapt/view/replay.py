"""A recorded patrol as frames that the page can jump between."""

import math
from bisect import bisect_right
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import Incident
from patrol_adapt.report.recorded.stream import RecordStream
from patrol_adapt.runtime.health import ALARM_TIME
from patrol_adapt.runtime.monitor.estimates import Estimate, Question
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.records import (
    AgendaRecord,
    PlanRecord,
    Record,
    RobotReport,
    SiteRevision,
)
from patrol_adapt.view import parts
from patrol_adapt.view.alarms import alarm_list
from patrol_adapt.view.board import Board

MOST_FRAMES = 20_000
_FINEST_STEP = 0.5  # s between frames
# A bag has no wall clock, so a silent robot is noticed by a move that does not end.
_SETTINGS = MonitorSettings(silence_timeout=math.inf, planner_timeout=math.inf)


class _Still(NamedTuple):
    time: float  # s
    frame: parts.Frame
    peak: float


class Replay:
    """The figures are worked out anew by a monitor that hears the bag."""

    def __init__(
        self,
        path: str | Path,
        namespace: str | None = None,
        on_progress: Callable[[float], None] = lambda share: None,
        most_frames: int = MOST_FRAMES,
    ) -> None:
        """Reads the whole bag. A long one gets fewer frames a minute, so that memory is bounded."""
        self._board = Board(Monitor(_SETTINGS, 0.0, self._on_estimate))
        self._stills: list[_Still] = []
        self._most_frames, self._step = most_frames, _FINEST_STEP
        self._now, self._is_news = -math.inf, False
        with errors_in(path):
            stream = RecordStream(path, namespace)
            for _, record in stream.entries():
                self._take(record)
                on_progress(stream.bag.share_read)
            if not self._board.reports or not self._stills:
                raise InputError("it needs messages on both patrol/site and patrol/state")
        self._keep_frame()
        self.start, self.end = self._stills[0].time, self._stills[-1].time
        self.warnings = stream.warnings

    def overview(self) -> parts.Frame:
        """The parts that are the same at every time."""
        span = {"start": self.start, "end": self.end, "warnings": self.warnings}
        return {"span": parts.encoded(span), "history": parts.encoded(self._board.history.points)}

    def frame_at(self, time: float) -> parts.Frame:
        later = bisect_right(self._stills, time, key=lambda still: still.time)
        return self._stills[max(0, later - 1)].frame

    def _take(self, record: Record) -> None:
        board, monitor = self._board, self._board.monitor
        # Latched messages can be far older than the recording, so a report starts the clock.
        if board.reports or isinstance(record, RobotReport):
            self._now = max(self._now, record.stamp)
        if isinstance(record, SiteRevision):
            monitor.on_site(record, self._now, self._now)
            self._is_news = True
        elif isinstance(record, PlanRecord):
            monitor.on_plan(record)
        elif isinstance(record, RobotReport):
            board.reports[record.robot] = record
            monitor.on_report(record, self._now)
        elif isinstance(record, AgendaRecord):
            board.on_agenda(record)
        elif isinstance(record, Incident):
            board.incidents.add(record)
        if board.reports:
            monitor.step(self._now, self._now)
            if self._is_news or not self._stills or self._now >= self._stills[-1].time + self._step:
                self._keep_frame()

    def _on_estimate(self, _: Question, estimate: Estimate) -> None:
        self._board.estimate, self._is_news = estimate.record, True

    def _keep_frame(self) -> None:
        board = self._board
        if (situation := board.situation(self._now, is_monitored=True)) is None:
            return
        frame = board.frame(situation, is_monitored=True)
        frame["alarms"] = parts.encoded(alarm_list({"": board.monitor.health()}))
        frame["incidents"] = parts.encoded(board.incidents.part(since=self._now - ALARM_TIME))
        before = self._stills[-1].frame if self._stills else {}
        shared = {name: before[name] for name, text in frame.items() if before.get(name) == text}
        peak = board.estimate.peak_exposure if board.estimate else math.inf
        self._stills.append(_Still(self._now, frame | shared, peak))
        self._is_news = False
        if len(self._stills) > self._most_frames:
            self._thin_out()

    def _thin_out(self) -> None:
        """Of each two frames the riskier stays, and stands for the time of both."""
        *earlier, last = self._stills
        pairs = (earlier[n : n + 2] for n in range(0, len(earlier), 2))
        kept = [max(pair, key=lambda s: s.peak)._replace(time=pair[0].time) for pair in pairs]
        self._stills, self._step = [*kept, last], 2 * self._step
