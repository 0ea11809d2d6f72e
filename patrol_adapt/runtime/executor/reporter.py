"""An executor's account of itself: numbered reports, heartbeats and health."""

import uuid
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from patrol_adapt.model.site import EdgeKey
from patrol_adapt.model.strategy import State
from patrol_adapt.runtime.executor.orders import OrderKeeper
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.records import (
    DEFAULT_VISIT_DISTANCE,
    Battery,
    ClosedEntry,
    Duty,
    MissedVisit,
    Mode,
    RobotReport,
)

HEARTBEAT_PERIOD = 1.0  # s
_ENTRIES_KEPT = 3  # in every report, so that a lost one loses none


class Reporter:
    """Sends the reports, and remembers the last for the diagnostics."""

    def __init__(
        self,
        order_keeper: OrderKeeper,
        publish: Callable[[RobotReport], None],
        visit_distance: float = DEFAULT_VISIT_DISTANCE,
    ) -> None:
        self._visit_distance = visit_distance
        self._entries: deque[ClosedEntry] = deque(maxlen=_ENTRIES_KEPT)
        self._missed: deque[MissedVisit] = deque(maxlen=_ENTRIES_KEPT)
        self._task_failures: dict[str, str] = {}  # at the last visit, by waypoint; empty for none
        self._battery: Battery | None = None
        self._has_news = False
        self._order_keeper = order_keeper
        self._publish = publish
        self._run_id = uuid.uuid4().hex
        self._last: RobotReport | None = None
        self._sent_at = self._patrolling_since = 0.0

    def send(self, report: RobotReport, clock: float) -> None:
        """Publish the report with the orders and the numbering filled in.

        It is `settled` only if it says so, and the orders agree.
        """
        self._sent_at, self._has_news = clock, False
        last = self._last
        if not (last and last.is_patrolling and report.is_patrolling):
            self._patrolling_since = clock
        self._last = replace(
            report,
            **self._orders(report.origin if report.settled else None),
            patrolled_for=clock - self._patrolling_since,
            run_id=self._run_id,
            sequence=self._last.sequence + 1 if self._last else 1,
            avoided=self._order_keeper.avoided(clock),
            battery=self._battery,
            visit_distance=self._visit_distance,
            closed_entries=tuple(self._entries),
            missed_visits=tuple(self._missed),
            unconfirmed_closures=self._order_keeper.closures.missed(clock),
        )
        self._publish(self._last)

    def is_outranked_by(self, report: RobotReport) -> bool:
        """Whether it is of another run, which has sent more reports and so was there first."""
        own = self._last.sequence if self._last else 0, self._run_id
        return report.run_id != self._run_id and (report.sequence, report.run_id) > own

    def note_entry(self, edge: EdgeKey, stamp: float) -> None:
        """Count an entry into a closed corridor. It goes out with the next report."""
        number = self._entries[-1].number + 1 if self._entries else 1
        self._entries.append(ClosedEntry(edge, number, stamp))

    def note_task(self, waypoint: str, failure: str, stamp: float) -> None:
        """A failure makes the visit of that stamp a missed one."""
        self._task_failures[waypoint] = failure
        if failure:
            number = self._missed[-1].number + 1 if self._missed else 1
            self._missed.append(MissedVisit(waypoint, failure, number, stamp))
            self._has_news = True

    def note_battery(self, battery: Battery | None) -> None:
        self._has_news |= battery is not self._battery
        self._battery = battery

    @property
    def heartbeat_time(self) -> float:
        """When the next is owed."""
        return self._sent_at + HEARTBEAT_PERIOD

    def is_due(self, mode: Mode, clock: float) -> bool:
        """Whether the mode or the battery has changed, a task has failed or a heartbeat is owed."""
        last = None if self._has_news else self._last
        return not last or last.mode is not mode or clock >= self.heartbeat_time

    def health(self) -> list[Health]:
        robot = [_robot_health(self._last)] if self._last else []
        tasks = [_task_health(self._task_failures)] if self._task_failures else []
        return [*robot, self._order_keeper.health(), *tasks]

    def _orders(self, origin: State | None) -> dict[str, Any]:
        """A report's fields that tell what the robot goes by."""
        revision, chooser = self._order_keeper.revision, self._order_keeper.chooser
        fields: dict[str, Any] = {"settled": False}
        if revision:
            fields.update(patrol_id=revision.patrol_id, site_revision=revision.revision)
        if chooser:
            plan_id = chooser.active.plan_id
            fields.update(
                plan_id=plan_id,
                pending_plan_id=chooser.pending.plan_id if chooser.pending else 0,
                settled=bool(plan_id and origin and chooser.is_settled(origin)),
            )
        return fields


def report_summary(report: RobotReport) -> str:
    """The mode and its reason, for a log."""
    return ": ".join(filter(None, [report.mode.name.lower(), report.detail]))


def _robot_health(report: RobotReport) -> Health:
    """It warns of what only the robot knows. The monitor tells when one stands for too long."""
    level, message = Level.OK, report_summary(report)
    if report.mode is Mode.STUCK:
        level, message = Level.ERROR, f"{message}; clear its way, or carry it to a waypoint"
    elif report.mode is Mode.WAITING and report.duty is Duty.ON_PATROL:
        level = Level.WARN
    values = {
        "robot": report.robot,
        "origin": _waypoint(report.origin),
        "destination": _waypoint(report.destination),
        "plan": report.plan_id,
        "site revision": report.site_revision,
        "avoided edges": ", ".join(" -> ".join(key) for key in sorted(report.avoided)),
    }
    return Health("patrol", level, message, values)


def _task_health(failures: Mapping[str, str]) -> Health:
    """The monitor warns of a failure."""
    problems = "; ".join(f"at {name}, {why}" for name, why in failures.items() if why)
    if problems:
        return Health("tasks", Level.OK, f"the last visit was missed {problems}")
    return Health("tasks", Level.OK, "the last at each waypoint succeeded")


def _waypoint(state: State | None) -> str:
    return state.waypoint if state else ""
