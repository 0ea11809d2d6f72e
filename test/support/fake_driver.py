"""A driver that needs no robot."""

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
