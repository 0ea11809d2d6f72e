"""A recorded patrol as frames that the page can jump between."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import Incident
from patrol_adapt.model.site import Site
from patrol_adapt.report.recorded.coverage import RecordingGap, with_gaps
from patrol_adapt.report.recorded.levels import Stretch
from patrol_adapt.report.recorded.recording import Recording
from patrol_adapt.report.recorded.stream import RecordStream
from patrol_adapt.runtime.health import ALARM_TIME
from patrol_adapt.runtime.records import AgendaRecord, Record, RobotReport, SiteRevision
from patrol_adapt.view import parts
from patrol_adapt.view.alarms import alarm_list
from patrol_adapt.view.board import Board
from patrol_adapt.view.history import History, Point

MOST_FRAMES = 20_000
_FINEST_STEP = 0.5  # s between frames


class _Still(NamedTuple):
    time: float  # s
    frame: parts.Frame
    site: Site


class Replay:
    """Its figures are the report's, which date a risk back to when it began."""

    def __init__(
        self,
        path: str | Path,
        namespace: str | None = None,
        on_progress: Callable[[float], None] = lambda share: None,
        most_frames: int = MOST_FRAMES,
    ) -> None:
        """Reads the whole bag. A long one gets fewer frames a minute, so that memory is bounded."""
        self._recording = Recording()
        self._board = Board(self._recording.monitor)
        self._stills: list[_Still] = []
        self._most_frames, self._step = most_frames, _FINEST_STEP
        with errors_in(path):
            stream = RecordStream(path, namespace)
            for record in with_gaps(record for _, record in stream.entries()):
                self._take(record)
                on_progress(stream.bag.share_read)
            if not self._stills:
                raise InputError("it needs messages on both patrol/site and patrol/state")
            self._keep_frame()
            self._facts = self._recording.facts(str(path))
        self.start, self.end = self._stills[0].time, self._stills[-1].time
        self.warnings = stream.warnings

    def overview(self) -> parts.Frame:
        """The parts that are the same at every time."""
        span, history = {"start": self.start, "end": self.end, "warnings": self.warnings}, History()
        for stretch in self._facts.timeline:
            figures = stretch.record.new_exposure, stretch.exposure
            history.add(Point(stretch.start, *map(parts.risk_figure, figures)))
            if any(gap.start == stretch.end for gap in self._facts.unknown):
                history.add(Point(stretch.end, None, None))
        return {"span": parts.encoded(span), "history": parts.encoded(history.points)}

    def frame_at(self, time: float) -> parts.Frame:
        still = self._stills[max(0, bisect_right(self._stills, time, key=lambda s: s.time) - 1)]
        risk = None
        if stretch := self._stretch_at(time):
            record = replace(stretch.record, peak_exposure=stretch.exposure)
            risk = parts.risk_part(still.site, record, is_current=True)
        is_gap = any(gap.start <= time < gap.end for gap in self._facts.unknown)
        return {**still.frame, "risk": parts.encoded(risk), "isGap": parts.encoded(is_gap)}

    def _stretch_at(self, time: float) -> Stretch | None:
        timeline = self._facts.timeline
        later = bisect_right(timeline, time, key=lambda stretch: stretch.start)
        stretch = timeline[later - 1] if later else None
        return stretch if stretch and (time < stretch.end or time >= self._facts.end) else None

    def _take(self, record: Record | RecordingGap) -> None:
        board, last = self._board, self._stills[-1].time if self._stills else -math.inf
        self._recording.take(record)
        if isinstance(record, RobotReport):
            board.reports[record.robot] = record
        elif isinstance(record, AgendaRecord):
            board.on_agenda(record)
        elif isinstance(record, Incident):
            board.incidents.add(record)
        is_due = board.monitor.tracker.now >= last + self._step
        if board.reports and (is_due or isinstance(record, SiteRevision | Incident)):
            self._keep_frame()

    def _keep_frame(self) -> None:
        board, now = self._board, self._board.monitor.tracker.now
        if (situation := board.situation(now, is_monitored=False)) is None:
            return
        frame = board.frame(situation, is_monitored=False)
        frame["alarms"] = parts.encoded(alarm_list({"": board.monitor.health()}))
        frame["incidents"] = parts.encoded(board.incidents.part(since=now - ALARM_TIME))
        before = self._stills[-1].frame if self._stills else {}
        shared = {name: before[name] for name, text in frame.items() if before.get(name) == text}
        self._stills.append(_Still(now, frame | shared, situation.revision.site))
        if len(self._stills) > self._most_frames:
            self._stills, self._step = [*self._stills[:-1:2], self._stills[-1]], 2 * self._step
