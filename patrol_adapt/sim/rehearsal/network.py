"""Carries records between the nodes, at once and in order, unless a robot is unheard."""

from collections import deque
from typing import Protocol

from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.records import (
    AgendaRecord,
    HoleRecord,
    PlanRecord,
    RobotReport,
    SiteRevision,
)
from patrol_adapt.sim.rehearsal.clock import EventClock

_LATCHED = AgendaRecord, SiteRevision, PlanRecord, HoleRecord


class Listener(Protocol):
    def hear(self, record: object) -> None:
        """Gets every record, and ignores the kinds that are not for it."""


class Node(Listener, Protocol):
    def health(self) -> list[Health]:
        """What it would publish on /diagnostics now."""


class Network:
    """No listener is called while another is at work, as each node has one thread."""

    def __init__(self, clock: EventClock) -> None:
        self._clock = clock
        self._listeners: list[Listener] = []
        self._under_way: deque[object] = deque()
        self._latched: dict[type, object] = {}
        self._held: dict[str, list[RobotReport]] = {}  # by the robot that is unheard

    def join(self, listener: Listener) -> None:
        """It first gets the newest record of each latched topic."""
        self._listeners.append(listener)
        for record in list(self._latched.values()):
            listener.hear(record)

    def leave(self, listener: Listener) -> None:
        self._listeners.remove(listener)

    def publish(self, record: object) -> None:
        if isinstance(record, RobotReport) and record.robot in self._held:
            self._held[record.robot].append(record)
            return
        if not self._under_way:
            self._clock.after(0.0, self._deliver)
        self._under_way.append(record)

    def cut_off(self, robot: str, seconds: float, *, loses_reports: bool) -> None:
        """Nobody hears the robot for so long. Its reports then come late, or never."""

        def reconnect() -> None:
            held = self._held.pop(robot)
            for report in () if loses_reports else held:
                self.publish(report)

        if robot not in self._held:
            self._held[robot] = []
            self._clock.after(seconds, reconnect)

    def _deliver(self) -> None:
        while self._under_way:
            record = self._under_way[0]
            if isinstance(record, _LATCHED):
                self._latched[type(record)] = record
            for listener in tuple(self._listeners):
                listener.hear(record)
            self._under_way.popleft()
