"""Motion limits with which the simulated robot keeps to a site's travel times."""

import math
from dataclasses import asdict

from patrol_adapt.model.site import Edge, Site
from patrol_adapt.runtime.executor.drive import Drive
from patrol_adapt.runtime.executor.drivers.cmd_vel import VelocityDriver
from patrol_adapt.runtime.executor.drivers.driver import Progress
from patrol_adapt.runtime.executor.settings import ExecutorSettings, MotionLimits, VelocitySettings
from patrol_adapt.runtime.geometry import bearing, compose
from patrol_adapt.runtime.records import Pose
from patrol_adapt.sim.robot import STEP, SimulatedRobot

_MARGIN = 3 * STEP  # s; for the speed left from the last move, and for late messages
_HASTE_STEP = 1.15
_MOST_HASTE = 20.0  # beyond this, the length of a simulation step is what limits the robot


def limits_for(site: Site) -> MotionLimits:
    """The default limits, sped up until each edge fits its time even after a U-turn.

    An edge that no limits can fit (under about a second) leaves them at their highest.
    """
    haste = 1.0
    for edge in site.edges:
        while haste < _MOST_HASTE and not _fits(site, edge, _hastened(haste)):
            haste *= _HASTE_STEP
    return _hastened(haste)


def _hastened(haste: float) -> MotionLimits:
    """The same motion in 1 / haste of the time."""
    usual = MotionLimits()
    return MotionLimits(
        max_speed=usual.max_speed * haste,
        max_acceleration=usual.max_acceleration * haste**2,
        max_turn_rate=usual.max_turn_rate * haste,
        max_turn_acceleration=usual.max_turn_acceleration * haste**2,
    )


def _fits(site: Site, edge: Edge, limits: MotionLimits) -> bool:
    path = site.path(edge)
    facing_away = Pose(*path[0], bearing(path[1], path[0]))
    robot = SimulatedRobot(compose(facing_away, Pose(limits.arrival_tolerance, 0.0)))
    driver = VelocityDriver(VelocitySettings(**asdict(limits)))
    drive = Drive(driver, path, site.frame, ExecutorSettings())
    for step in range(math.floor((edge.time - _MARGIN) / STEP) + 1):
        driver.tracker.on_odometry(step * STEP, robot.pose, site.frame)
        if drive.advance(driver.update(step * STEP), step * STEP) is Progress.ARRIVED:
            return True
        robot.command(driver.command)
        robot.step()
    return False
