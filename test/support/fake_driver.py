"""A driver that needs no robot."""

import math

from patrol_adapt.runtime.executor.drivers.driver import DriveStatus, Progress
from patrol_adapt.runtime.records import Pose


class FakeDriver:
    """Reaches each goal at the next update, unless a test says otherwise."""

    def __init__(self, position=(0.0, 0.0)):
        self.pose = Pose(*position) if position else None
        self.needs_pose = True
        self.ready = True
        self.held = False  # on its way, and getting no nearer
        self.blocked = set()  # goal positions that cannot be reached
        self.goal = None

    def go_to(self, goal):
        self.goal = goal

    def stop(self):
        self.goal = None

    def update(self, now):
        if not self.ready:
            return DriveStatus(Progress.NOT_READY, "not ready")
        if self.held or not self.goal:
            return DriveStatus(Progress.DRIVING)
        goal, self.goal = self.goal, None
        if goal.position in self.blocked:
            return DriveStatus(Progress.BLOCKED, "an obstacle")
        self.pose = Pose(*goal.position, goal.heading)
        return DriveStatus(Progress.ARRIVED)


class PacedDriver(FakeDriver):
    """Drives straight at a steady speed, and is blocked within a metre of any of the `others`."""

    def __init__(self, position=(0.0, 0.0), speed=0.5):
        super().__init__(position)
        self.speed = speed
        self.others = []
        self._now = None

    def update(self, now):
        stride, self._now = self.speed * (now - (now if self._now is None else self._now)), now
        if not self.goal or self.held or not self.ready:
            return super().update(now)
        here, there = self.pose[:2], self.goal.position
        share = min(stride / (math.dist(here, there) or 1e-9), 1.0)
        place = tuple(a + share * (b - a) for a, b in zip(here, there, strict=True))
        gaps = [(math.dist(place, o.pose[:2]), math.dist(here, o.pose[:2])) for o in self.others]
        if any(after < min(before, 1.0) for after, before in gaps):
            self.goal = None
            return DriveStatus(Progress.BLOCKED, "an obstacle")
        if math.dist(place, there) < 1e-9:
            return super().update(now)
        self.pose = Pose(*place, self.pose.yaw)
        return DriveStatus(Progress.DRIVING)
