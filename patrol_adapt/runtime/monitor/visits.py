"""When each target was visited, and whether the figures explain how long it was left alone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from patrol_adapt.model.site import Site
from patrol_adapt.model.targets import Target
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
    late_visits: int = 0  # after longer than its `visit_every`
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


def watched_on(site: Site) -> dict[str, Target]:
    """The targets, and then the other waypoints that must be visited."""
    others = {name: each for name, each in site.demands.items() if name not in site.target_index}
    return {target.name: target for target in site.targets} | others


class VisitLog:
    """Gaps count from the first report of a robot that has a plan."""

    def __init__(self) -> None:
        self.targets: dict[str, Visits] = {}  # and waypoints that must be visited
        self._before_last: dict[str, dict[str, Visits]] = {}  # by the waypoint that saw them
        self._misses: Mapping[str, float] = {}
        self._excused_until = -math.inf  # gaps count from then on

    def observe(self, site: Site, report: RobotReport) -> None:
        if not self.targets and not report.plan_id:
            return
        watched = watched_on(site)
        for name in watched.keys() - self.targets.keys():
            self.targets[name] = Visits(report.stamp, attack_start=report.stamp)
        if report.event is Event.ARRIVAL and report.destination:
            here = report.destination.waypoint
            seen = [target for target in watched.values() if here in target.lookouts]
            self._before_last[here] = {each.name: replace(self.targets[each.name]) for each in seen}
            for target in seen:
                self._end_gap(site, target, report.stamp)
                self.targets[target.name].count += 1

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

    def excuse(self, site: Site, now: float, *, has_begun: bool) -> None:
        """Call while nothing is promised. The gaps that are open end as that time begins."""
        if has_begun:
            lasts = {name: visits.last for name, visits in self.targets.items()}
            self.finish(site, now)
            for name, last in lasts.items():
                self.targets[name].last = last
        self._excused_until = now
        self.allow_for_unseen_visits(now)

    def _gap(self, name: str, now: float) -> float:
        return now - max(self.targets[name].last, self._excused_until)

    def discount(self, missed: MissedVisit) -> None:
        """Take back all that a waypoint saw, if its task failed at the last arrival there."""
        for name, before in self._before_last.get(missed.waypoint, {}).items():
            count = self.targets[name].missed + 1
            if abs(self.targets[name].last - missed.stamp) <= _STAMP_SPREAD:
                self.targets[name] = replace(before, miss=1.0)
            self.targets[name].missed = count

    def broken_demands(self, site: Site, now: float) -> dict[str, float]:
        """Seconds since the last visit, where that is more than `visit_every`."""
        gaps = {name: self._gap(name, now) for name in site.demands if name in self.targets}
        return {
            n: gap for n, gap in gaps.items() if gap > site.demands[n].attack_time + _FIGURE_DELAY
        }

    def unexplained_gaps(self, site: Site, now: float) -> dict[Target, float]:
        """Seconds since the last visit, for each target that the figures cannot leave so long."""
        return {
            target: self._gap(target.name, now)
            for target in site.targets
            if (visits := self.targets.get(target.name))
            and is_unlikely(visits.chance_at_any_visit(visits.chance), len(site.targets))
        }

    def finish(self, site: Site, now: float) -> None:
        """Count the gaps that are still open."""
        for target in watched_on(site).values():
            if target.name in self.targets:
                self._end_gap(site, target, now)

    def _end_gap(self, site: Site, target: Target, now: float) -> None:
        visits = self.targets[target.name]
        gap, visits.last = self._gap(target.name, now), max(now, visits.last)
        visits.long_gaps += gap > (target.attack_time or 0.0)
        if demand := site.demands.get(target.name):
            visits.late_visits += gap > demand.attack_time + _FIGURE_DELAY
        if gap > visits.longest_gap:
            visits.longest_gap, visits.longest_gap_end = gap, now
        if visits.chance < visits.least_likely.chance:
            visits.least_likely = Gap(gap, now, visits.chance)
        visits.chance, visits.attack_start = 1.0, visits.last
        visits.miss = self._misses.get(target.name, 1.0)
