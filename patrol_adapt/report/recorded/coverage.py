"""Which time a recording covers: the part that was asked for, less the gaps in it."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from patrol_adapt.runtime.records import AgendaRecord, PlanRecord, Record, RobotReport, SiteRevision

_SHORTEST_GAP = 5.0  # s; every robot reports once a second
_MOST_HELD = 50  # records between a gap and the next report
_LATCHED_KEPT = 8  # robots may still run a plan that is not the newest


@dataclass(frozen=True)
class RecordingGap:
    """Nothing at all was recorded, while the robots went on reporting."""

    stamp: float  # of the last report before it
    end: float


def within(records: Iterable[Record], first: float, last: float) -> Iterator[Record]:
    """The reports tell the time. The sites, plans and orders in force at `first` come first."""
    kinds = SiteRevision, AgendaRecord, PlanRecord
    before: dict[type, deque[Record]] | None = {
        kind: deque(maxlen=_LATCHED_KEPT if kind is PlanRecord else 1) for kind in kinds
    }
    for record in records:
        is_report = isinstance(record, RobotReport)
        if is_report and record.stamp > last:
            return
        if before and is_report and record.stamp >= first:
            yield from (each for kept in before.values() for each in kept)
            before = None
        if not before:
            yield record
        elif type(record) in before:
            before[type(record)].append(record)


def with_gaps(records: Iterable[Record]) -> Iterator[Record | RecordingGap]:
    """A robot that was cut off leaves the other topics, and one that restarted a new run."""
    latest, held, numbers = None, list[Record](), dict[str, int]()
    for record in records:
        is_after_silence = latest is not None and record.stamp > latest + _SHORTEST_GAP
        if not isinstance(record, RobotReport):
            if (held or is_after_silence) and len(held) < _MOST_HELD:
                held.append(record)
                continue
        else:
            resumed = min(each.stamp for each in (*held[:1], record))
            skipped = record.sequence - numbers.get(record.run_id, record.sequence)
            is_alone = record.stamp - resumed <= _SHORTEST_GAP
            if latest is not None and is_after_silence and is_alone and skipped > _SHORTEST_GAP:
                yield RecordingGap(latest, resumed)
            numbers[record.run_id] = record.sequence
        yield from (*held, record)
        held = []
        if latest is not None or isinstance(record, RobotReport):
            latest = max(latest or 0.0, record.stamp)
    yield from held
