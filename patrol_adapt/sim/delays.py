"""Makes a simulated robot as late as its site foresees."""

import random

from patrol_adapt.model.delays import drive_times
from patrol_adapt.model.site import Site
from patrol_adapt.runtime.records import Event, Mode, RobotReport
from patrol_adapt.sim.robot import SimulatedRobot


class DelayDraws:
    """Draws an outcome at each departure, and slows the robot in proportion for that drive.

    A robot that keeps the edge's time when it is not late thus keeps the outcome's.
    """

    def __init__(self, site: Site, robot: SimulatedRobot, rng: random.Random) -> None:
        self._site = site
        self._robot = robot
        self._rng = rng

    def hear(self, report: RobotReport) -> None:
        """Take in a report of the robot's executor."""
        move = report.move
        if report.event is Event.DEPARTURE and move:
            edge = self._site.edge_by_key.get((move.origin.waypoint, move.destination.waypoint))
            time, delays = (edge.time, self._site.delays_of(edge)) if edge else (1.0, ())
            seconds, chances = zip(*drive_times(time, delays), strict=True)
            self._robot.pace = time / self._rng.choices(seconds, chances)[0]
        elif report.event is Event.ARRIVAL or report.mode in (Mode.JOINING, Mode.RETURNING):
            self._robot.pace = 1.0
