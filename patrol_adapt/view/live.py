"""Follows a running patrol. Call every method from one thread; any thread may read the results."""

import enum
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.orders import Incident
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.history.patrol_log import CLOCK_JUMP, CLOCK_LEAD
from patrol_adapt.runtime.monitor.monitor import Monitor
from patrol_adapt.runtime.monitor.settings import MonitorSettings
from patrol_adapt.runtime.records import (
    AgendaRecord,
    HoleRecord,
    PlanRecord,
    RobotReport,
    SiteRevision,
)
from patrol_adapt.view import parts
from patrol_adapt.view.alarms import alarm_list
from patrol_adapt.view.board import Board, Situation, Submit, run_here
from patrol_adapt.view.map_picture import MapPicture, map_picture

SILENCE = 3.0  # s on the wall clock; every node publishes its diagnostics once a second


class Role(enum.Enum):
    MONITOR = enum.auto()
    PLANNER = enum.auto()
    EXECUTOR = enum.auto()
    LISTENER = enum.auto()  # a recorder or a notifier


class _Statuses(NamedTuple):
    """One node's latest diagnostics."""

    role: Role
    robot: str
    healths: Sequence[Health]
    wall: float


class LivePatrol:
    """The figures and the alarms are the monitor node's own, and last only while it is heard.

    The time comes from the nodes' stamps, so it needs no /clock and no synchronised computer.
    """

    def __init__(self, wall: float, submit: Submit = run_here) -> None:
        self.frame: parts.Frame = {}
        self.situation: Situation | None = None
        self.picture: MapPicture | None = None
        self.board = Board(Monitor(MonitorSettings(), wall), submit)
        self._now = 0.0
        self._moved = 0.0, wall  # the time, and when it last changed
        self._monitor_stamp: float | None = None
        self._monitor_heard: float | None = None
        self._has_figures = False  # a monitor that began anew does not vouch for the last one's
        self._statuses: dict[str, _Statuses] = {}  # by node
        self._history: tuple[object, str] = (), "[]"

    def on_map(self, grid: OccupancyMap) -> None:
        self.picture = map_picture(grid) if grid.free.size else None

    def receive(self, record: object, wall: float) -> None:
        """Take in a record of any kind."""
        match record:
            case RobotReport():
                self.on_report(record, wall)
            case SiteRevision():
                self.on_site(record, wall)
            case AgendaRecord():
                self.board.on_agenda(record)
            case Incident():
                self.board.incidents.add(replace(record, stamp=self._now))
            case PlanRecord():
                self.on_plan(record)
            case HoleRecord():
                self.on_estimate(record, wall)

    def on_site(self, revision: SiteRevision, wall: float) -> None:
        if self._monitor_stamp is None:
            self._now = max(self._now, revision.stamp)
        self.board.monitor.on_site(revision, self._now, wall)

    def on_plan(self, plan: PlanRecord) -> None:
        self.board.monitor.on_plan(plan)

    def on_report(self, report: RobotReport, wall: float) -> None:
        """Between the monitor's stamps, the robots that it has no doubt of move the time on."""
        if not self._is_doubted(report.robot):
            self._now = max(self._now, report.stamp)
        self.board.reports[report.robot] = report
        self.board.monitor.on_report(report, wall, self._now)

    def on_estimate(self, record: HoleRecord, wall: float) -> None:
        self.board.estimate = record
        self.board.note_estimate(self._now, is_monitored=self._is_monitored(wall))

    def on_statuses(
        self, node: str, role: Role, healths: Sequence[Health], stamp: float, wall: float
    ) -> None:
        robot = robot_named_in(healths) if role is Role.EXECUTOR else ""
        self._statuses[node] = _Statuses(role, robot, healths, wall)
        if role is Role.MONITOR:
            self._monitor_heard = wall
            self._set_time(stamp)
            self._has_figures = any(each.name == "risk" and each.values for each in healths)

    def step(self, wall: float) -> None:
        """Makes the next frame. Call several times a second."""
        monitor, is_monitored = self.board.monitor, self._is_monitored(wall)
        if self._now != self._moved[0]:
            self._moved = self._now, wall
        monitor.advance(self._now, wall)
        monitor.tracker.question(wall)  # nobody answers it, but the past is kept until it is asked
        self._statuses = {n: s for n, s in self._statuses.items() if wall - s.wall <= SILENCE}
        self.situation = self.board.situation(self._now, is_monitored=is_monitored)
        frame = (
            self.board.frame(self.situation, is_monitored=is_monitored) if self.situation else {}
        )
        if (points := self.board.history.points) is not self._history[0]:
            self._history = points, parts.encoded(points)
        silence = None if self._monitor_heard is None else math.floor(wall - self._monitor_heard)
        self.frame = {
            **frame,
            "history": self._history[1],
            "incidents": parts.encoded(self.board.incidents.part()),
            "alarms": parts.encoded(self._alarms()),
            "isClockStopped": parts.encoded(wall - self._moved[1] > SILENCE),
            "monitor": parts.encoded({"alive": self._is_alive(wall), "silence": silence}),
            "map": parts.encoded(self.picture.placement if self.picture else None),
            "beat": parts.encoded(round(wall, 2)),
        }

    def is_frozen(self, wall: float) -> bool:
        """Whether `step` is no longer called."""
        return wall - float(self.frame.get("beat", -math.inf)) > SILENCE

    def _set_time(self, stamp: float) -> None:
        """Reports may lead the monitor's stamp, and the more so the faster the clock runs."""
        last, self._monitor_stamp = self._monitor_stamp, stamp
        passed = 0.0 if last is None else stamp - last
        is_astray = self._now - stamp > max(CLOCK_LEAD, 3 * passed)
        self._now = stamp if is_astray or passed < -CLOCK_JUMP else max(self._now, stamp)

    def _is_monitored(self, wall: float) -> bool:
        return self._has_figures and self._is_alive(wall)

    def _is_alive(self, wall: float) -> bool:
        return self._monitor_heard is not None and wall - self._monitor_heard <= SILENCE

    def _is_doubted(self, robot: str) -> bool:
        monitors = [each for each in self._statuses.values() if each.role is Role.MONITOR]
        healths = (health for each in monitors for health in each.healths)
        is_fine = any(h.name == f"robot {robot}" and h.level is Level.OK for h in healths)
        return bool(monitors) and not is_fine

    def _alarms(self) -> list[dict[str, object]]:
        by_robot = defaultdict[str, list[Health]](list)
        for each in self._statuses.values():
            by_robot[each.robot] += each.healths
        return alarm_list(by_robot)


def robot_named_in(healths: Sequence[Health]) -> str:
    """The robot that an executor's diagnostics are about."""
    return next((str(each.values["robot"]) for each in healths if "robot" in each.values), "")
