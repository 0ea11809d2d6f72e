"""Checks each reported arrival against the pose that came with it."""

import math
from dataclasses import replace

from patrol_adapt.runtime.history.sites_and_plans import Key, SitesAndPlans
from patrol_adapt.runtime.records import (
    Event,
    Mode,
    RobotReport,
)

_ROUNDING = 1e-6  # m


class VisitCheck:
    """A robot that claims a visit from elsewhere is off patrol until it makes a true one."""

    def __init__(self) -> None:
        self.doubts: dict[str, str] = {}  # why, by robot

    def checked(self, report: RobotReport, published: SitesAndPlans) -> RobotReport:
        """The report as far as it can be believed."""
        if report.event is Event.ARRIVAL:
            self.doubts.pop(report.robot, None)
            if doubt := self._doubt(report, published):
                self.doubts[report.robot] = doubt
                report = replace(report, event=Event.ABANDONED, travel_time=0.0)
        if report.robot in self.doubts and report.mode is Mode.PATROLLING:
            return replace(report, mode=Mode.WAITING, detail=self.doubts[report.robot])
        return report

    def _doubt(self, arrival: RobotReport, published: SitesAndPlans) -> str:
        name = arrival.destination.waypoint if arrival.destination else ""
        if arrival.pose is None:
            return f"it reported a visit to {name} with no pose"
        known = Key(arrival.patrol_id, arrival.site_revision)
        revision = published.find_revision(known) or published.revision
        if revision is None or name not in revision.site.index:
            return ""  # with its site unknown, no figure counts on the robot
        distance = math.dist(arrival.pose[:2], revision.site.waypoint(name).position)
        if distance <= arrival.visit_distance + _ROUNDING:
            return ""
        return f"it reported a visit to {name} from {distance:.2f} m away"
