"""Tells from a bag whether the site was protected as promised, and when it was weakest."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from patrol_adapt.evaluation.lost import never_visited_words
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import Incident
from patrol_adapt.model.site import Site
from patrol_adapt.report.recorded.calibration import calibrated_site
from patrol_adapt.report.recorded.calls import CallLog
from patrol_adapt.report.recorded.changes import ChangeLog
from patrol_adapt.report.recorded.findings import find_faults
from patrol_adapt.report.recorded.levels import share_words
from patrol_adapt.report.recorded.moves import MoveLog
from patrol_adapt.report.recorded.results import Facts, Finding, TargetResult, TaskVisit, duration
from patrol_adapt.report.recorded.stream import RecordStream
from patrol_adapt.runtime.monitor.event_counts import Counts, EventCounter
from patrol_adapt.runtime.records import (
    AgendaRecord,
    Event,
    HoleRecord,
    Mode,
    PlanRecord,
    Record,
    RobotReport,
    SiteRevision,
)

_PICTURE_BYTES = 15 << 20
_HOW_TO_RECORD = (
    "The topic is latched: record it with transient-local durability, or use record:=true"
)


@dataclass(frozen=True)
class Analysis:
    """What a bag shows, and where the patrol broke its promise."""

    facts: Facts
    findings: Sequence[Finding]

    @property
    def counts(self) -> Counts:
        return self.facts.counts

    @property
    def as_promised(self) -> bool | None:
        """None when the bag holds too little to tell."""
        if self.findings:
            return False
        return True if any(fit.checked for fit in self.facts.fits.values()) else None

    @property
    def verdict(self) -> str:
        """Whether the site was protected as promised, in words."""
        if self.as_promised is None:
            return "The bag holds too little to tell whether the site was protected."
        if self.as_promised:
            reservation = ", as far as the bag shows" if self.facts.warnings else ""
            if self.facts.charges and self._is_lone:
                reservation += ", but not at all while the robot charged"
            return f"The site was protected as promised{reservation}."
        count = len(self.findings)
        return f"The site was not protected as promised: {count} finding{'s' * (count > 1)}."

    @property
    def weakest_moment(self) -> str:
        """A sentence; empty when there is no estimate."""
        change = self.facts.weakest
        if change is None:
            return ""
        record = change.record
        return (
            f"It was weakest at {self.facts.when(change.time)} ({change.summary}), when an attack "
            f"on {record.worst_attack.target} could expect to steal "
            f"{'at most ' * record.is_upper_bound}{record.peak_exposure:.1f}."
        )

    @property
    def never_visited(self) -> str:
        """A sentence; empty when every target with a cost had a visit, or the bag is too short."""
        facts = self.facts
        names = [r.target.name for r in facts.targets if r.target.cost and not r.visits.count]
        is_long = facts.end - facts.start > facts.site.longest_attack_time
        return never_visited_words(names) if names and is_long else ""

    @property
    def charging(self) -> str:
        """Sentences; empty when no robot charged."""
        facts, charges = self.facts, self.facts.charges
        if not charges:
            return ""
        lengths = [charge.end - charge.start for charge in charges]
        told = (
            f"Charges: {len(charges)}, of {duration(sum(lengths))} in all and "
            f"{duration(max(lengths))} at the longest."
        )
        if self._is_lone:
            share = share_words(min(sum(lengths) / (facts.end - facts.start or 1.0), 1.0))
            return (
                f"{told} A lone robot on its dock protects nothing: that was {share} of the time."
            )
        return f"{told} A robot that charges protects nothing, and every figure leaves it out."

    @property
    def orders(self) -> str:
        """Sentences; empty when there was no rest, call or incident."""
        facts = self.facts
        rested = sum(rest.end - rest.start for rest in facts.rests)
        answered = sum(call.arrived_at is not None for call in facts.calls)
        told = (
            facts.rests
            and f"All robots were away by order for {duration(rested)}, with no promise.",
            facts.incidents and f"Incidents: {len(facts.incidents)}.",
            facts.calls and f"Calls: {len(facts.calls)}, of which {answered} answered.",
        )
        return " ".join(each for each in told if isinstance(each, str))

    @property
    def time_at_levels(self) -> str:
        """A sentence; empty when there is no estimate."""
        parts = (
            f"{level.per_cent}{f' to {level.per_cent + 10}' * (level.per_cent < 100)}% "
            f"for {share_words(level.share)}"
            for level in self.facts.levels
        )
        told = ", ".join(parts)
        return told and f"Protection, as a part of the highest cost, was {told} of the time."

    @property
    def _is_lone(self) -> bool:
        facts = self.facts
        return len({*facts.fleet, *facts.fits, *(a.robot for a in facts.absences)}) == 1


def analyze_bag(
    path: str | Path,
    *,
    namespace: str | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> Analysis:
    """Reads the bag once, as a stream. `on_progress` gets the share that is read."""
    with errors_in(path):
        stream, recording = RecordStream(path, namespace), Recording()
        bag, last_log_time = stream.bag, 0.0
        for log_time, record in stream.entries():
            recording.take(record)
            last_log_time = log_time
            if on_progress:
                on_progress(bag.share_read)
        facts = recording.facts(
            str(path), bag.namespace or "/", stream.warnings, bag.end_time - last_log_time
        )
    return Analysis(facts, find_faults(facts))


class Recording:
    """Hands each record to the parts of the analysis."""

    def __init__(self) -> None:
        self._false_visits: list[RobotReport] = []
        self._counter = EventCounter()
        self._changes, self._moves = ChangeLog(), MoveLog()
        self.monitor, self._tracker = self._changes.monitor, self._changes.tracker
        self._first_report: RobotReport | None = None
        self._first_site: Site | None = None
        self._last_report_time = math.inf
        self._calls = CallLog()
        self._incidents: list[Incident] = []
        self._task_visits: list[TaskVisit] = []

    def take(self, record: Record) -> None:
        if isinstance(record, RobotReport):
            self._take_report(record)
        elif isinstance(record, SiteRevision):
            self._first_site = self._first_site or record.site
            self._counter.on_site(record)
            self._changes.on_site(record)
        elif isinstance(record, PlanRecord):
            self._changes.on_plan(record)
        elif isinstance(record, Incident):
            self._take_incident(record)
        else:
            self._take_sign_of_life(record.stamp)
        if isinstance(record, AgendaRecord):
            self.monitor.off_duty.orders = record.orders
            self._calls.on_agenda(record)
        if isinstance(record, HoleRecord):
            self._counter.on_estimate()
            self._changes.on_published(record)

    def _take_report(self, report: RobotReport) -> None:
        track = self._tracker.tracks.get(report.robot)
        if track and track.has_seen(report):
            return
        self._first_report = self._first_report or report
        self._last_report_time = report.stamp
        believed = self._changes.on_report(report)
        if believed.event is not report.event:
            self._false_visits.append(believed)
        self._counter.on_report(believed)
        self._moves.observe(believed, self._tracker.published)
        self._calls.on_report(report)
        revision, stop = self._tracker.published.revision, believed.destination
        if revision and stop and believed.event is Event.ARRIVAL:
            self._note_task(report.robot, revision.site, stop.waypoint, report.stamp)

    def _note_task(self, robot: str, site: Site, name: str, stamp: float) -> None:
        if name in site.index and site.waypoint(name).task:
            self._task_visits.append(TaskVisit(robot, name, stamp, site.waypoint(name).dwell))

    def _take_incident(self, incident: Incident) -> None:
        """The report has to stay small enough to send on."""
        room = _PICTURE_BYTES - sum(len(each.picture) for each in self._incidents)
        fits = len(incident.picture) <= room
        self._incidents.append(incident if fits else replace(incident, picture=b""))

    def _take_sign_of_life(self, stamp: float) -> None:
        """Time goes on without robots too. The short silence of a shutdown is no fault, though."""
        revision = self._tracker.published.revision
        if revision and stamp > self._last_report_time + revision.site.longest_attack_time:
            self._changes.advance(stamp)

    def facts(
        self, name: str, namespace: str = "/", warnings: Sequence[str] = (), silent_end: float = 0.0
    ) -> Facts:
        published = self._tracker.published
        if published.revision is None:
            raise InputError(
                "it has no whole message on patrol/site, without which nothing can be checked. "
                + (" ".join(warnings) or _HOW_TO_RECORD)
            )
        site, end = published.revision.site, max(self._changes.finish(), 0.0)
        visit_log = self._changes.monitor.visits
        visit_log.finish(site, end)
        changes, calls = self._changes.changes, self._calls.calls
        looks = (
            TaskVisit(call.order.robot, call.order.place, call.arrived_at, call.order.stay)
            for call in calls
            if call.arrived_at and call.order.place in site.index
            if site.waypoint(call.order.place).task
        )
        return Facts(
            rests=[rest._replace(end=min(rest.end, end)) for rest in self.monitor.off_duty.rests],
            calls=calls,
            incidents=self._incidents,
            task_visits=sorted((*self._task_visits, *looks), key=lambda visit: visit.stamp),
            bag=name,
            namespace=namespace,
            site=site,
            fleet=published.plan.fleet if published.plan else {},
            start=changes[0].time if changes else end,
            end=end,
            counts=self._counter.counts,
            changes=changes,
            absences=self._changes.attendance.absences,
            targets=[
                TargetResult(target, visits, visits.chance_at_any_visit(visits.least_likely.chance))
                for target in site.targets
                if (visits := visit_log.targets.get(target.name))
            ],
            demanded={n: visit_log.targets[n] for n in site.demands if n in visit_log.targets},
            drives=dict(sorted(self._moves.drives.items())),
            fits=dict(sorted(self._moves.fits.items())),
            closed_entries=self._counter.closed_entries,
            false_visits=self._false_visits,
            calibrated=self._calibrated(self._first_site or site),
            warnings=[*warnings, *self._gaps_in_the_bag(site, silent_end)],
        )

    def _calibrated(self, site: Site) -> Site:
        travel_times = self._moves.travel_times
        return calibrated_site(site, travel_times.current_drives(site))

    def _gaps_in_the_bag(self, site: Site, silent_end: float) -> Iterator[str]:
        first = self._first_report
        if first is None:
            yield "There is no message on patrol/state, so nothing tells what the robots did."
        elif first.plan_id and first.mode not in (Mode.WAITING, Mode.JOINING):
            yield (
                f"The recording began mid-patrol, at revision {first.site_revision} and plan "
                f"{first.plan_id}; earlier changes, plans and visits are missing."
            )
        if self._tracker.published.plan is None:
            yield "There is no message on patrol/plan, so no move can be checked against a plan."
        if not self._counter.counts.hole_estimates:
            yield "There is no message on patrol/hole, so no published estimate can be compared."
        if lost := self._moves.lost_reports:
            yield f"{lost} of the robots' reports were lost, so visits may be missing."
        if silent_end > site.longest_attack_time:
            yield f"The patrol's topics fall silent {duration(silent_end)} before the bag ends."
