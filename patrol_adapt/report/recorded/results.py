"""What the analysis of a bag found. Times are ROS time in seconds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from patrol_adapt.model.orders import Incident
from patrol_adapt.model.schedule import DAY
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.model.targets import Target
from patrol_adapt.report.recorded.absences import Absence
from patrol_adapt.report.recorded.calls import CallResult
from patrol_adapt.report.recorded.changes import Change
from patrol_adapt.report.recorded.levels import (
    ProtectionLevel,
    Span,
    Stretch,
    outside,
    protection_levels,
    stretches,
)
from patrol_adapt.report.recorded.moves import Drives, Fit
from patrol_adapt.report.recorded.times import clock_time, is_dated, local
from patrol_adapt.runtime.monitor.event_counts import Counts
from patrol_adapt.runtime.monitor.visits import Visits
from patrol_adapt.runtime.off_duty import Rest
from patrol_adapt.runtime.records import RobotReport


@dataclass(frozen=True)
class TargetResult:
    """How one target was visited."""

    target: Target
    visits: Visits
    gap_chance: float  # that the figures allow its least likely gap; an upper bound


class TaskVisit(NamedTuple):
    robot: str
    waypoint: str
    stamp: float  # of the arrival
    stay: float  # s, at most


@dataclass(frozen=True)
class Finding:
    """One way in which the patrol did not keep to its figures."""

    kind: str
    subject: str  # the target, edge, robot or revision
    message: str


@dataclass(frozen=True, kw_only=True)
class Facts:
    """All that was measured in a bag, before any of it is judged."""

    bag: str
    namespace: str
    site: Site  # as at the end
    fleet: Fleet  # the last plan's
    start: float
    end: float
    counts: Counts
    changes: Sequence[Change]
    absences: Sequence[Absence]
    targets: Sequence[TargetResult]
    demanded: Mapping[str, Visits]  # what has a `visit_every`
    drives: Mapping[EdgeKey, Drives]
    fits: Mapping[str, Fit]
    closed_entries: Sequence[RobotReport]
    warnings: Sequence[str]  # what the bag lacks
    false_visits: Sequence[RobotReport] = ()  # arrivals that their own poses deny
    calibrated: Site | None = None  # the first site, with the times and delays that were measured
    rests: Sequence[Rest] = ()  # up to the end
    unknown: Sequence[Span] = ()  # gaps in the recording, and the attacks that began in them
    calls: Sequence[CallResult] = ()
    incidents: Sequence[Incident] = ()
    task_visits: Sequence[TaskVisit] = ()

    @cached_property
    def weakest(self) -> Change | None:
        """The change with the highest peak. The start counts only if nothing came after it."""
        known = {id(each.record) for each in self.stretches}
        counted = [change for change in self.changes if id(change.record) in known]
        begun = self.start + self.site.longest_attack_time
        later = [change for change in counted if change.time > begun or change.revised_at]
        return max(later or counted, key=lambda change: change.record.peak_exposure, default=None)

    @cached_property
    def timeline(self) -> list[Stretch]:
        """The exposure at each moment that is known, for the report and the replay alike."""
        return list(outside(stretches(self.changes, self.end), self.unknown))

    @cached_property
    def levels(self) -> list[ProtectionLevel]:
        return protection_levels(self.stretches)

    @cached_property
    def stretches(self) -> list[Stretch]:
        """Of the time on duty."""
        return list(outside(self.timeline, self.rests))

    def highest_exposure(self, start: float, end: float) -> float:
        within = (each for each in self.stretches if each.start <= end and start <= each.end)
        return max((each.exposure for each in within), default=0.0)

    def is_on_duty(self, time: float) -> bool:
        return not any(rest.start <= time <= rest.end for rest in self.rests)

    @cached_property
    def absences_on_duty(self) -> list[Absence]:
        """Without those that began with a rest, and ended with it."""
        move = self.site.longest_move_time
        return [
            absence
            for absence in self.absences
            if self.is_on_duty(min(absence.start + move, absence.end))
            or self.is_on_duty(absence.end)
        ]

    @property
    def charges(self) -> list[Absence]:
        return [absence for absence in self.absences if absence.is_charge]

    @property
    def is_dated(self) -> bool:
        """Whether the stamps are dates, as opposed to simulated time from 0."""
        return is_dated(self.start)

    @property
    def period(self) -> str:
        """The site and the time, with the clock that all times are by."""
        start = f"{local(self.start):%A %d %B %Y, %H:%M %Z}" if self.is_dated else None
        since = start or f"{clock_time(self.start)} of simulated time"
        return f"{self.site.name}, {duration(self.end - self.start)} from {since}"

    @property
    def overview(self) -> str:
        """The site, the period and the counts, in one line."""
        counts = self.counts
        return (
            f"{self.period}. "
            f"Arrivals: {counts.arrivals}. Updates: {counts.updates}. Switches: {counts.switches}. "
            f"Closed edges entered: {counts.closed_edge_entries}."
        )

    def ends(self) -> list[float]:
        """When each change gave way to the next."""
        return [*(change.time for change in self.changes), self.end][1:]

    def when(self, time: float) -> str:
        """A stamp in words."""
        return clock_time(time, with_day=self.end - self.start >= DAY)


def duration(seconds: float) -> str:
    """In words, in the unit that suits its length."""
    if seconds < 600:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def edge_name(key: EdgeKey | None) -> str:
    return " -> ".join(key or ())
