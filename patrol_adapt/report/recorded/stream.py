"""A bag's records as the nodes would have taken them, on a clock that never jumps back."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from patrol_adapt.formats.bags.reader import BagReader, Entry
from patrol_adapt.model.orders import Incident
from patrol_adapt.report.recorded.clock import FutureStamps, Splicer
from patrol_adapt.runtime.inbox import Inbox
from patrol_adapt.runtime.records import AgendaRecord, Record, RobotReport


class RecordStream:
    """`warnings` is whole once `entries` has ended. Errors leave the path out."""

    def __init__(self, path: str | Path, namespace: str | None = None) -> None:
        self.bag = BagReader(path, namespace)
        self.log_time = 0.0  # of the last entry
        self._future_stamps, self._splicer = FutureStamps(), Splicer()
        self._now = 0.0  # the last report's stamp
        self._due: list[Record] = []
        self._inbox = Inbox(self._due.append)

    @property
    def warnings(self) -> list[str]:
        found = list(self.bag.warnings)
        for robot, count in self._future_stamps.counts.items():
            found.append(
                f"{count} of the reports of {robot} are stamped in the future, and are left out."
            )
        if self._splicer.jumps:
            found.append(
                "The clock jumped back; later times are counted on from the time before the jump."
            )
        return found + [
            f"{clash[0].upper()}{clash[1:]}, and is left out." for clash in self._inbox.clashes
        ]

    def entries(self) -> Iterator[Entry]:
        for entry in self.bag.entries():
            if not self._future_stamps.is_ahead(entry):
                self.log_time = entry.log_time
                self._inbox.hear(entry.record, self.log_time)
                yield from self._released(self.log_time)
        self._inbox.step(math.inf)
        yield from self._released(self.log_time)

    def _released(self, log_time: float) -> Iterator[Entry]:
        for record in self._due:
            spliced = self._splicer.splice(record)
            if isinstance(spliced, RobotReport):
                self._now = spliced.stamp
            elif isinstance(spliced, Incident):  # a sensor may be on any clock, or on none
                spliced = replace(spliced, stamp=self._now)
            if isinstance(spliced, AgendaRecord) and (offset := spliced.stamp - record.stamp):
                moved = (replace(each, at=max(each.at + offset, 0.0)) for each in spliced.pending)
                orders = (replace(each, leave_at=each.leave_at + offset) for each in spliced.orders)
                spliced = replace(spliced, pending=tuple(moved), orders=tuple(orders))
            yield Entry(log_time, spliced)
        self._due.clear()
