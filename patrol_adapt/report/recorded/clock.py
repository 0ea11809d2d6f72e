"""One time line for a bag whose clock jumped back."""

import math
from collections import Counter
from dataclasses import replace

from patrol_adapt.formats.bags.reader import Entry
from patrol_adapt.runtime.history.patrol_log import CLOCK_JUMP, CLOCK_LEAD
from patrol_adapt.runtime.records import Record, RobotReport


class FutureStamps:
    """Notices a report from a clock that is ahead, where the recorder shared the patrol's clock."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()  # by robot
        self._shares_clock = False

    def is_ahead(self, entry: Entry) -> bool:
        record = entry.record
        lead = record.stamp - entry.log_time
        self._shares_clock |= entry.log_time > 0 and abs(lead) <= CLOCK_JUMP
        if self._shares_clock and lead > CLOCK_LEAD and isinstance(record, RobotReport):
            self.counts[record.robot] += 1
            return True
        return False


class Splicer:
    """Moves the stamps after a jump so that they go on from those before it."""

    def __init__(self) -> None:
        self.jumps = 0
        self._offset = self._earlier_offset = 0.0
        self._latest: dict[str, RobotReport] = {}  # as spliced
        self._spliced_at = -math.inf

    def splice(self, record: Record) -> Record:
        """The record with its stamp on a time line that does not jump back."""
        if isinstance(record, RobotReport):
            self._notice_jump(record)
        # Stamps from before the jump may still be on their way.
        is_straggler = abs(record.stamp + self._earlier_offset - self._spliced_at) <= CLOCK_JUMP
        is_straggler &= all(r.stamp < self._spliced_at + CLOCK_LEAD for r in self._latest.values())
        offset = self._earlier_offset if is_straggler else self._offset
        record = replace(record, stamp=record.stamp + offset) if offset else record
        if isinstance(record, RobotReport):
            self._latest[record.robot] = record
        return record

    def _notice_jump(self, report: RobotReport) -> None:
        last = self._latest.get(report.robot)
        if last is None or (last.run_id == report.run_id and report.sequence <= last.sequence):
            return
        if report.stamp + self._offset < last.stamp - CLOCK_JUMP:
            self.jumps += 1
            self._earlier_offset, self._spliced_at = self._offset, last.stamp
            self._offset = last.stamp - report.stamp
