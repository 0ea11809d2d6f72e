"""What the page shows of a patrol, be it running or recorded."""

from collections.abc import Callable, Collection, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Any

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.changes import PendingUpdate
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.records import (
    AgendaRecord,
    HoleRecord,
    RobotReport,
    SiteRevision,
)
from patrol_adapt.view import parts
from patrol_adapt.view.history import History, Point
from patrol_adapt.view.incidents import OpenIncidents

Submit = Callable[[Callable[[], Any]], Future[Any]]


def run_here(work: Callable[[], Any]) -> Future[Any]:
    done: Future[Any] = Future()
    done.set_result(work())
    return done


@dataclass(frozen=True, kw_only=True)
class Situation:
    """The patrol at one moment, for a preview on another thread."""

    revision: SiteRevision
    fleet: Fleet  # the newest plan, for the robots that are on patrol
    reports: Mapping[str, RobotReport]
    estimate: HoleRecord | None  # None unless the monitor is alive and has caught up
    pending: tuple[PendingUpdate, ...]
    now: float


class Board:
    """Its monitor follows the visits. The caller feeds that one, and supplies `estimate`."""

    def __init__(self, monitor: Monitor, submit: Submit = run_here) -> None:
        """`submit` may hand the evaluation of a plan to another thread."""
        self.monitor = monitor
        self.estimate: HoleRecord | None = None
        self.history = History()
        self.reports: dict[str, RobotReport] = {}
        self.agenda: AgendaRecord | None = None
        self.incidents = OpenIncidents()
        self._submit = submit
        self._evaluation: tuple[object, Future[str]] | None = None  # with what it is of
        self._site_part: tuple[SiteRevision, str] | None = None

    def on_agenda(self, agenda: AgendaRecord) -> None:
        self.agenda, self.monitor.off_duty.orders = agenda, agenda.orders

    def situation(self, now: float, *, is_monitored: bool) -> Situation | None:
        """None until the site is known."""
        published = self.monitor.tracker.published
        if (revision := published.revision) is None:
            return None
        plan, estimate, agenda = published.plan, self.estimate, self.agenda
        left_out = self._left_out()
        fleet = plan.fleet if plan and plan.patrol_id == revision.patrol_id else {}
        is_current = is_monitored and self._is_estimate_current(revision, left_out)
        return Situation(
            revision=revision,
            fleet={robot: each for robot, each in fleet.items() if robot not in left_out},
            reports=dict(self.reports),
            estimate=estimate if is_current else None,
            pending=agenda.pending if agenda and agenda.patrol_id == revision.patrol_id else (),
            now=now,
        )

    def frame(self, situation: Situation, *, is_monitored: bool) -> dict[str, str]:
        """The parts that a running and a recorded patrol share. It also extends the history."""
        site, left_out = situation.revision.site, self._left_out()
        if self._site_part is None or self._site_part[0] is not situation.revision:
            self._site_part = situation.revision, parts.encoded(parts.site_part(situation.revision))
        risk = None
        if self.estimate and is_monitored:
            risk = parts.risk_part(site, self.estimate, is_current=situation.estimate is not None)
        elif self.history.points:
            self.history.add(Point(situation.now, None, None))
        self.note_estimate(situation.now, is_monitored=is_monitored)
        visits = self.monitor.visits.targets
        shown = {
            "now": round(situation.now, 2),
            "risk": risk,
            "robots": [
                parts.robot_part(site, report, left_out.get(name, ""))
                for name, report in sorted(self.reports.items())
            ],
            # In the order of the site's targets: the last visit, and whether there has been one.
            "visits": [
                (round(each.last, 1), int(each.count > 0)) if each else None
                for each in (visits.get(target.name) for target in site.targets)
            ],
            "pending": [parts.pending_part(update) for update in situation.pending],
            "rest": parts.rest_part(self.monitor.off_duty),
            "calls": parts.call_parts(self.monitor.off_duty.orders),
        }
        frame = {name: parts.encoded(part) for name, part in shown.items()}
        return {"site": self._site_part[1], "targets": self._targets(situation), **frame}

    def note_estimate(self, now: float, *, is_monitored: bool = True) -> None:
        """Call for each estimate too, so that one that stood between two frames is not lost."""
        revision, estimate = self.monitor.tracker.published.revision, self.estimate
        if revision and estimate and is_monitored:
            figures = estimate.new_exposure, estimate.peak_exposure
            self.history.add(Point(now, *map(parts.risk_figure, figures)))

    def _is_estimate_current(self, revision: SiteRevision, left_out: Collection[str]) -> bool:
        """Whether it knows this revision and the robots' plans, and counts on no missing robot."""
        estimate = self.estimate
        if estimate is None or estimate.patrol_id != revision.patrol_id:
            return False
        plans = [
            max(report.plan_id, report.pending_plan_id)
            for robot, report in self.reports.items()
            if robot not in left_out and report.patrol_id == revision.patrol_id
        ]
        return (
            estimate.site_revision >= revision.revision
            and estimate.plan_id >= max(plans, default=0)
            and set(left_out) <= set(estimate.missing_robots)
        )

    def _left_out(self) -> dict[str, str]:
        """Why, for each robot that either this monitor or the published figures leave out."""
        published = self.estimate.missing_robots if self.estimate else ()
        return {**dict.fromkeys(published, "not counted on"), **self.monitor.tracker.missing()}

    def _targets(self, situation: Situation) -> str:
        """Null while the figures of this site and plan are being worked out."""
        plan = self.monitor.tracker.published.plan
        subject = parts.version_of(situation.revision), plan and plan.plan_id, set(situation.fleet)
        if self._evaluation is None or self._evaluation[0] != subject:
            if self._evaluation:
                self._evaluation[1].cancel()
            work = partial(_targets_part, situation.revision.site, situation.fleet)
            self._evaluation = subject, self._submit(work)
        return self._evaluation[1].result() if self._evaluation[1].done() else "null"


def _targets_part(site: Site, fleet: Fleet) -> str:
    try:
        evaluation = evaluate(site, fleet)
    except InputError:  # the plan is for a site that has yet to come, or is too large
        return "null"
    return parts.encoded(parts.targets_part(evaluation))
