"""What one robot has heard of the others in its fleet."""

import math
from typing import NamedTuple

from patrol_adapt.model.site import Point
from patrol_adapt.runtime.executor.clock import Clock
from patrol_adapt.runtime.records import DEFAULT_VISIT_DISTANCE, Mode, RobotReport

STANDING = Mode.WAITING, Mode.PAUSED, Mode.STUCK
_REPORT_LIFE = 10.0  # s; robots report every second


class Peer(NamedTuple):
    """Another robot's last report."""

    report: RobotReport
    heard_at: float  # s on this robot's clock
    position: Point | None  # the last known, since Nav2 tells none while the robot stands


class Peers:
    """A robot that is never heard is simply not there, so nothing here needs the network."""

    def __init__(self, robot: str, clock: Clock) -> None:
        self.robot = robot  # this one
        self._clock = clock
        self._peers: dict[str, Peer] = {}

    def hear(self, report: RobotReport) -> None:
        before = self._peers.get(report.robot)
        position = report.pose[:2] if report.pose else before.position if before else None
        self._peers[report.robot] = Peer(report, self._clock.elapsed, position)

    def silence(self, robot: str) -> float:
        """Seconds since its last report. 0 if none has ever come, which says nothing."""
        peer = self._peers.get(robot)
        return self._clock.elapsed - peer.heard_at if peer else 0.0

    def claimed_places(self, own: str = "") -> set[str]:
        """Off patrol, the first to stand at a place has it, and else the first by name.

        `own` is where this robot stands. A silent robot may well stand where it said.
        """
        return {
            report.place
            for report, _, _ in self._peers.values()
            if (report.mode is not Mode.WAITING, report.robot) < (report.place != own, self.robot)
        }

    def is_any_standing_at(self, point: Point) -> bool:
        places = (p.position for p in self.present() if p.report.mode in STANDING)
        return any(at and math.dist(at, point) <= DEFAULT_VISIT_DISTANCE for at in places)

    def present(self) -> list[Peer]:
        """Those that have reported of late."""
        oldest = self._clock.elapsed - _REPORT_LIFE
        return [peer for peer in self._peers.values() if peer.heard_at >= oldest]
