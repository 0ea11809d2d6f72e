"""Takes in a bag's records, and gives the facts that the report and the replay rest on."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import Incident
from patrol_adapt.model.site import Site
from patrol_adapt.report.recorded.calibration import calibrated_site
from patrol_adapt.report.recorded.calls import CallLog
from patrol_adapt.report.recorded.changes import ChangeLog
from patrol_adapt.report.recorded.coverage import RecordingGap
from patrol_adapt.report.recorded.levels import Span
from patrol_adapt.report.recorded.moves import MoveLog
from patrol_adapt.report.recorded.results import Facts, TargetResult, TaskVisit, duration
from patrol_adapt.report.recorded.times import clock_time
from patrol_adapt.runtime.history.phases import Caveat
from patrol_adapt.runtime.monitor.event_counts import EventCounter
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


class Recording:
    """Hands each record to the parts of the analysis."""

    def __init__(self, *, is_part: bool = False) -> None:
        """A part of a bag begins in mid-patrol by choice."""
        self._is_part = is_part
        self._gaps: list[RecordingGap] = []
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

    def take(self, record: Record | RecordingGap) -> None:
        if isinstance(record, RecordingGap):
            self._gaps.append(record)
            self._changes.skip_to(record.end)
            self._last_report_time = record.end
        elif isinstance(record, RobotReport):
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
            self._changes.is_change_announced = bool(record.pending)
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
        """Time goes on without robots too, once they are surely not just late in the bag."""
        if stamp > self._last_report_time + self._tracker.timeout:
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
            unknown=[Span(gap.stamp, self._known_again(gap, end)) for gap in self._gaps],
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

    def _known_again(self, gap: RecordingGap, end: float) -> float:
        """When the attacks that began in the gap were over."""
        later = (change for change in self._changes.changes if change.time > gap.stamp)
        return next((c.time for c in later if Caveat.UNSEEN not in c.estimate.caveats), end)

    def _calibrated(self, site: Site) -> Site:
        travel_times = self._moves.travel_times
        return calibrated_site(site, travel_times.current_drives(site))

    def _gaps_in_the_bag(self, site: Site, silent_end: float) -> Iterator[str]:
        first = self._first_report
        if first is None:
            yield "There is no message on patrol/state, so nothing tells what the robots did."
        elif first.plan_id and not self._is_part and first.mode not in (Mode.WAITING, Mode.JOINING):
            yield (
                f"The recording began mid-patrol, at revision {first.site_revision} and plan "
                f"{first.plan_id}; earlier changes, plans and visits are missing."
            )
        if self._tracker.published.plan is None:
            yield "There is no message on patrol/plan, so no move can be checked against a plan."
        if not (self._counter.counts.hole_estimates or self._is_part):
            yield "There is no message on patrol/hole, so no published estimate can be compared."
        for gap in self._gaps:
            yield (
                f"Nothing was recorded for {duration(gap.end - gap.stamp)} from "
                f"{clock_time(gap.stamp)}, so the risk then is unknown."
            )
        if (lost := self._moves.lost_reports) and not self._gaps:
            yield f"{lost} of the robots' reports were lost, so visits may be missing."
        if silent_end > site.longest_attack_time:
            yield f"The patrol's topics fall silent {duration(silent_end)} before the bag ends."
