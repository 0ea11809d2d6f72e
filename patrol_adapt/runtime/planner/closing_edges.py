"""Tells the edges that robots avoid since they are about to close from those that are blocked."""

import math
from collections.abc import Sequence
from dataclasses import replace

from patrol_adapt.model.changes import PendingUpdate
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.drive_limits import last_draws
from patrol_adapt.runtime.records import RobotReport

_SKEW = 1.0  # s between a robot's clock and the planner's
_IN_FLIGHT = 60.0  # s in which a robot may not have heard that a closure is no longer pending


class ClosingEdges:
    """Times are ROS time."""

    def __init__(self) -> None:
        # By edge and the time from which robots keep off it: until when they may.
        self._until: dict[tuple[EdgeKey, float], float] = {}

    def note(self, site: Site, pending: Sequence[PendingUpdate], now: float) -> None:
        """The robots have been told of these updates, and no others."""
        earlier = {
            closure: min(until, now + _IN_FLIGHT)
            for closure, until in self._until.items()
            if until > now
        }
        listed = {(key, after - _SKEW): math.inf for key, after, _ in last_draws(site, pending)}
        self._until = earlier | listed

    def left_out_of(self, report: RobotReport) -> RobotReport:
        """The report with only those avoided edges that no announcement explains."""
        if not report.avoided:
            return report
        spans = self._until.items()
        closing = {key for (key, after), until in spans if after <= report.stamp <= until}
        return replace(report, avoided=frozenset(report.avoided) - closing)
