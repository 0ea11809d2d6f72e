"""When each target was visited, and how long it was left alone."""

from dataclasses import dataclass, replace

from patrol_adapt.model.site import Site, Waypoint
from patrol_adapt.runtime.records import Event, MissedVisit, RobotReport

_STAMP_SPREAD = 1.0  # s between an arrival and its report


@dataclass
class Visits:
    """The visits to one target."""

    last: float  # s; when the log began, until the first visit
    count: int = 0
    long_gaps: int = 0  # longer than the attack time
    longest_gap: float = 0.0  # s
    longest_gap_end: float = 0.0  # s
    missed: int = 0  # arrivals whose task failed; they count as no visit


class VisitLog:
    """Gaps count from the first report of a robot that has a plan."""

    def __init__(self) -> None:
        self.targets: dict[str, Visits] = {}
        self._before_last: dict[str, Visits] = {}

    def observe(self, site: Site, report: RobotReport) -> None:
        if not self.targets and not report.plan_id:
            return
        for target in site.targets:
            if target.name not in self.targets:
                self.targets[target.name] = Visits(report.stamp)
        name = report.destination.waypoint if report.destination else ""
        if report.event is Event.ARRIVAL and name in self.targets and name in site.index:
            self._before_last[name] = replace(self.targets[name])
            self._end_gap(site.waypoint(name), report.stamp)
            self.targets[name].count += 1

    def discount(self, missed: MissedVisit) -> None:
        """Take back the last visit to a target, if that is the one whose task failed."""
        name = missed.waypoint
        if name in self._before_last and self.targets[name].last <= missed.stamp + _STAMP_SPREAD:
            self.targets[name] = self._before_last.pop(name)
        if name in self.targets:
            self.targets[name].missed += 1

    def gaps(self, site: Site, now: float) -> dict[Waypoint, float]:
        """Seconds since the last visit, for each target that has a cost."""
        watched = [target for target in site.targets if target.name in self.targets]
        return {each: now - self.targets[each.name].last for each in watched if each.cost > 0}

    def finish(self, site: Site, now: float) -> None:
        """Count the gaps that are still open."""
        for target in site.targets:
            if target.name in self.targets:
                self._end_gap(target, now)

    def _end_gap(self, target: Waypoint, now: float) -> None:
        visits = self.targets[target.name]
        gap, visits.last = now - visits.last, max(now, visits.last)
        visits.long_gaps += gap > (target.attack_time or 0.0)
        if gap > visits.longest_gap:
            visits.longest_gap, visits.longest_gap_end = gap, now
