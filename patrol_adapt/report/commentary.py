"""Tells a person what happens on the topics while a script plays, and knows when it is over."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from patrol_adapt.evaluation.lost import left_out, truly_lost
from patrol_adapt.model.changes import PendingUpdate
from patrol_adapt.model.orders import OrderKind
from patrol_adapt.model.script import TimedChange
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.report.recorded.times import clock_time
from patrol_adapt.runtime.monitor.event_counts import EventCounter
from patrol_adapt.runtime.records import (
    AgendaRecord,
    Event,
    HoleRecord,
    Mode,
    PlanRecord,
    RobotReport,
    SiteRevision,
)


@dataclass(frozen=True)
class Prepared:
    """The plans that came before an announced change, and what the robots ran until the first."""

    fleet: Fleet
    plan_ids: tuple[int, ...]


@dataclass(frozen=True)
class Moment:
    """A change of the site, and what the robots ran as it came."""

    cause: str
    old_site: Site
    fleet: Fleet
    new_site: Site
    prepared: Prepared | None = None


class Commentary:
    """Tells in words what the demo hears on the patrol's topics."""

    def __init__(self, script: Sequence[TimedChange], say: Callable[[str], None]) -> None:
        self.counter = EventCounter()
        self.reports: dict[str, RobotReport] = {}  # the newest of each robot
        self.plan: PlanRecord | None = None
        self.holes: list[HoleRecord] = []
        self.time = 0.0  # s; the newest stamp
        self.script_over_at = math.inf  # s; what comes later is no answer to its changes
        self.has_charged = False  # a robot is back from a charger, and the plan counts on it
        self._off_to_charge: set[str] = set()
        self._sent: set[str] = set()  # robots that have an order to charge
        self._script = script
        self._say = say
        self._site: SiteRevision | None = None
        self.moments: dict[int, Moment] = {}  # by revision
        self._fleets: dict[int, Fleet] = {}  # by plan id
        self._plan_revisions: dict[int, int] = {}
        self._answered_at: float | None = None  # when a plan for the script's last change came
        self._pending: Sequence[PendingUpdate] = ()
        self._told: set[str] = set()  # the names of pending updates
        self._prepared: Prepared | None = None

    @property
    def has_left(self) -> bool:
        """Whether a robot has left to charge."""
        return bool(self._off_to_charge)

    def on_agenda(self, agenda: AgendaRecord) -> None:
        chargers = {o.robot: o.place for o in agenda.orders if o.kind is OrderKind.CHARGE}
        for robot in sorted(chargers.keys() - self._sent):
            text = f"Sends {robot} to the charger at {chargers[robot]}"
            self._tell(agenda.stamp, "planner", text)
        self._sent = set(chargers)
        self._pending = agenda.pending
        for update in agenda.pending:
            if update.name not in self._told:
                self._told.add(update.name)
                text = f"In {update.at - agenda.stamp:.0f} s: {update.source}"
                self._tell(agenda.stamp, "NOTICE", text)

    def on_site(self, revision: SiteRevision) -> None:
        self.counter.on_site(revision)
        if self._site:
            notes = [c.note for c in self._script if c.note and c.note in revision.cause]
            cause = "; ".join(notes) or revision.cause
            self._tell(revision.stamp, "CHANGE", cause)
            if running := self._running():
                self.moments[revision.revision] = Moment(
                    cause, self._site.site, running, revision.site, self._prepared
                )
        self._site, self._prepared = revision, None

    def on_plan(self, plan: PlanRecord) -> None:
        kind = "Bridge" if plan.is_bridge else "Plan"
        origin = f" after {plan.planning_time:.1f} s of planning"
        is_further = self.plan is not None and self.plan.site_revision == plan.site_revision
        if not plan.planning_time and is_further and self._pending:
            origin = ", to get ready for the announced change"
            before = self._prepared or Prepared(self._running(), ())
            self._prepared = Prepared(before.fleet, (*before.plan_ids, plan.plan_id))
        elif not plan.planning_time:
            origin = ", prepared beforehand"
        text = f"{kind} {plan.plan_id}{origin}: exposure {plan.exposure:.1f}"
        if self.plan:
            text += f", κ = {plan.kappa:.2g}"
        if self.plan and (released := sorted(self.plan.fleet.keys() - plan.fleet.keys())):
            text += f"; takes over the targets of {_some(released)}"
        if lost := truly_lost(plan.lost_targets):
            text += f"; cannot protect {_some(list(lost))}"
        if cheap := left_out(plan.lost_targets):
            text += f"; leaves out {_some(cheap)}, worth less than the exposure"
        self._tell(plan.stamp, "planner", text)
        self.plan = plan
        self._fleets[plan.plan_id] = plan.fleet
        self._plan_revisions[plan.plan_id] = plan.site_revision

    def on_report(self, report: RobotReport) -> None:
        self.counter.on_report(report)
        self.time = max(self.time, report.stamp)
        before = self.reports.get(report.robot)
        self.reports[report.robot] = report
        place = report.origin.waypoint if report.origin else "its place"
        if report.event is Event.SWITCH:
            self._tell(report.stamp, report.robot, f"Takes up plan {report.plan_id} at {place}")
            self.has_charged |= report.robot in self._off_to_charge and report.origin is not None
        elif report.mode is Mode.STUCK and not (before and before.mode is Mode.STUCK):
            self._tell(report.stamp, report.robot, f"Has no way on from {place}")
        elif before:
            self._follow_charge(before, report)

    def _follow_charge(self, before: RobotReport, report: RobotReport) -> None:
        """Only a robot that is off to charge is RETURNING with no origin."""
        if report.mode is Mode.RETURNING and report.origin is None:
            self._off_to_charge.add(report.robot)
        if report.robot not in self._off_to_charge:
            return
        if report.event is Event.JOINED:
            self._tell(report.stamp, report.robot, "Is back on patrol")
        elif report.origin is None and report.detail not in ("", before.detail):
            self._tell(report.stamp, report.robot, report.detail[0].upper() + report.detail[1:])

    def on_hole(self, hole: HoleRecord) -> None:
        self.counter.on_estimate()
        self.holes.append(hole)
        text = hole.describe()
        self._tell(hole.stamp, "monitor", text[0].upper() + text[1:])

    def is_over(self, patience: float) -> bool:
        """The last change has its plan and its hole, and each robot has switched and driven on.

        A coin may take any time to fall, so `patience` seconds after the plan it is over anyway.
        """
        if not (self._site and self.plan and self._script_is_in_force(self._site)):
            return False
        revision = self._site.revision
        if self.plan.site_revision < revision:
            return False
        if self._answered_at is None:
            self._answered_at = self.time
        waited = self.time - self._answered_at
        assessed = self.holes and self._plan_revisions.get(self.holes[-1].plan_id) == revision
        switched = all(
            self._plan_revisions.get(report.plan_id) == revision for report in self.reports.values()
        )
        return bool(assessed) and waited >= (patience / 2 if switched else patience)

    def _script_is_in_force(self, revision: SiteRevision) -> bool:
        """Judged by the last change's effect, since robots' findings make revisions too."""
        site, last = revision.site, self._script[-1]
        has_enough_updates = self.counter.counts.updates >= len(self._script)
        return has_enough_updates and last.applied_to(site) == site

    def _running(self) -> Fleet:
        fleets = {name: self._fleets.get(r.plan_id, {}) for name, r in self.reports.items()}
        return {name: fleet[name] for name, fleet in fleets.items() if name in fleet}

    def _tell(self, stamp: float, who: str, text: str) -> None:
        self.time = max(self.time, stamp)
        self._say(f"{clock_time(self.time)}  {who:<8} {text}")


def _some(names: Sequence[str], most: int = 3) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
