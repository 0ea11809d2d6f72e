"""When each target was visited, and whether the figures explain how long it was left alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from patrol_adapt.model.site import Site, Waypoint
from patrol_adapt.runtime.monitor.predictability import FALSE_ALARM_RATE
from patrol_adapt.runtime.records import Event, MissedVisit, RobotReport

_STAMP_SPREAD = 1.0  # s between an arrival and its report
_FIGURE_DELAY = 3.0  # s until the figures know of what held a robot up


@dataclass(frozen=True)
class Gap:
    """Each whole attack time of it is one more attack that was missed."""

    seconds: float = 0.0
    end: float = 0.0  # s
    chance: float = 1.0  # that the figures allow it after any one visit; an upper bound


@dataclass
class Visits:
    """The visits to one target."""

    last: float  # s; when the log began, until the first visit
    count: int = 0
    long_gaps: int = 0  # longer than the attack time
    longest_gap: float = 0.0  # s
    longest_gap_end: float = 0.0  # s
    missed: int = 0  # arrivals whose task failed; they count as no visit
    least_likely: Gap = Gap()
    # Of the gap that is open:
    chance: float = 1.0
    attack_start: float = 0.0  # s; of the first attack that `chance` leaves out
    miss: float = 1.0  # the most that the figures have allowed that attack

    def chance_at_any_visit(self, chance: float) -> float:
        return min(1.0, chance * (self.count + 1))


def is_unlikely(chance_at_any_visit: float, targets: int) -> bool:
    """The one test of a gap, for alarms and reports."""
    return chance_at_any_visit * targets <= FALSE_ALARM_RATE


class VisitLog:
    """Gaps count from the first report of a robot that has a plan."""

    def __init__(self) -> None:
        self.targets: dict[str, Visits] = {}
        self._before_last: dict[str, Visits] = {}
        self._misses: Mapping[str, float] = {}

    def observe(self, site: Site, report: RobotReport) -> None:
        if not self.targets and not report.plan_id:
            return
        for target in site.targets:
            if target.name not in self.targets:
                self.targets[target.name] = Visits(report.stamp, attack_start=report.stamp)
        name = report.destination.waypoint if report.destination else ""
        if report.event is Event.ARRIVAL and name in self.targets and name in site.index:
            self._before_last[name] = replace(self.targets[name])
            self._end_gap(site.waypoint(name), report.stamp)
            self.targets[name].count += 1

    def follow(self, site: Site, misses: Mapping[str, float], now: float) -> None:
        """`misses` has the most chance that the figures now give an attack on each target."""
        self._misses = misses
        for target in site.targets:
            if visits := self.targets.get(target.name):
                miss, attack_time = misses.get(target.name, 1.0), target.attack_time or 0.0
                visits.miss = max(visits.miss, miss)
                if attacks := max(0, (now - _FIGURE_DELAY - visits.attack_start) // attack_time):
                    visits.chance *= visits.miss**attacks
                    visits.attack_start += attacks * attack_time
                    visits.miss = miss

    def allow_for_unseen_visits(self, now: float) -> None:
        """Reports were lost, and any target may have been visited until now."""
        for visits in self.targets.values():
            visits.chance, visits.attack_start = 1.0, now

    def discount(self, missed: MissedVisit) -> None:
        """Take back the last visit to a target, if that is the one whose task failed."""
        name = missed.waypoint
        if name in self._before_last and self.targets[name].last <= missed.stamp + _STAMP_SPREAD:
            self.targets[name] = replace(self._before_last.pop(name), miss=1.0)
        if name in self.targets:
            self.targets[name].missed += 1

    def unexplained_gaps(self, site: Site, now: float) -> dict[Waypoint, float]:
        """Seconds since the last visit, for each target that the figures cannot leave so long."""
        return {
            target: now - visits.last
            for target in site.targets
            if (visits := self.targets.get(target.name))
            and is_unlikely(visits.chance_at_any_visit(visits.chance), len(site.targets))
        }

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
        if visits.chance < visits.least_likely.chance:
            visits.least_likely = Gap(gap, now, visits.chance)
        visits.chance, visits.attack_start = 1.0, visits.last
        visits.miss = self._misses.get(target.name, 1.0)
