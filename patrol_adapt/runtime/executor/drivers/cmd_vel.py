"""The driver that steers by velocity commands."""

import math

from patrol_adapt.runtime.executor.drivers import steering
from patrol_adapt.runtime.executor.drivers.driver import DriveStatus, Goal, Progress
from patrol_adapt.runtime.executor.drivers.motion import CANNOT_MOVE, TurnTest, Verdict
from patrol_adapt.runtime.executor.drivers.obstacle_stop import ObstacleStop
from patrol_adapt.runtime.executor.drivers.pose_tracker import PoseTracker
from patrol_adapt.runtime.executor.drivers.progress_timeout import ProgressTimeout
from patrol_adapt.runtime.executor.drivers.steering import STANDSTILL, Velocity
from patrol_adapt.runtime.executor.settings import VelocitySettings
from patrol_adapt.runtime.geometry import wrapped
from patrol_adapt.runtime.records import Pose

_LEAST_GAIN = 0.02  # m
_FACING = 0.05  # rad
_METRES_PER_RADIAN = 0.2  # so that turning towards the goal counts as progress


class VelocityDriver:
    """Feed `tracker` and `obstacles`, and send `command` to the robot after each step."""

    needs_pose = True
    pose_can_jump = True

    def __init__(self, settings: VelocitySettings) -> None:
        self.command = STANDSTILL
        self.tracker = PoseTracker(settings)
        self.obstacles = ObstacleStop(settings, self.tracker)
        self._limits = settings
        self._progress = ProgressTimeout(settings.progress_timeout, _LEAST_GAIN)
        self._goal: Goal | None = None
        self._heading: float | None = None  # to turn to, in place of a goal
        self._test: TurnTest | None = None
        self._is_held = False

    @property
    def pose(self) -> Pose | None:
        return self.tracker.pose

    def go_to(self, goal: Goal) -> None:
        self._goal = goal
        self._start_over()

    def face(self, heading: float) -> None:
        self._goal = None
        self._start_over()
        self._heading = heading

    def stop(self) -> None:
        self._goal, self.command = None, STANDSTILL
        self._start_over()

    def update(self, now: float) -> DriveStatus:
        period = self.tracker.update(now)
        pose, goal = self.pose, self._goal
        fault = self.tracker.fault or (self.tracker.frame_fault(goal.frame) if goal else "")
        fault = fault or self.obstacles.fault
        if fault or not pose:
            self.command = STANDSTILL
            return DriveStatus(Progress.NOT_READY, fault)
        if not period:
            return self._under_way()
        status = self._judge(pose, goal, period) if goal else DriveStatus(Progress.DRIVING)
        wanted = STANDSTILL
        if self._test:
            wanted = Velocity(0.0, self._test.turn)
        elif self._heading is not None:
            error = wrapped(self._heading - pose.yaw)
            if abs(error) > _FACING:
                wanted = Velocity(0.0, steering.wanted_turn(error, self._limits, period))
            else:
                self._heading, status = None, DriveStatus(Progress.ARRIVED)
        elif self._goal:
            wanted = steering.wanted_velocity(pose, self._goal.position, self._limits, period)
            wanted = self.obstacles.slowed(wanted, pose, self._goal.position, period)
        self.command = steering.ramped(self.command, wanted, self._limits, period)
        return status

    def _judge(self, pose: Pose, goal: Goal, period: float) -> DriveStatus:
        distance = math.dist(pose[:2], goal.position)
        if distance <= self._limits.arrival_tolerance:
            self._goal = None
            self._start_over()
            return DriveStatus(Progress.ARRIVED)
        if self._test:
            return self._conclude(self._test.observe(pose, period))
        if self.obstacles.bars_way(pose, goal.position, self.command):
            self.stop()
            return DriveStatus(Progress.BLOCKED, "the lidar sees an obstacle")
        turning = _METRES_PER_RADIAN * abs(steering.heading_error(pose, goal.position))
        self._progress.observe(period, distance=distance + turning)
        if self._progress.complaint:
            self._test = TurnTest(pose, self._limits.max_turn_rate / 2)
        return self._under_way()

    def _conclude(self, verdict: Verdict) -> DriveStatus:
        """The way is at fault only if the robot itself does as it is told."""
        complaint, self._is_held = self._progress.complaint, verdict is Verdict.HELD
        if verdict is Verdict.OBEYS:
            self.stop()
            return DriveStatus(Progress.BLOCKED, complaint)
        if verdict is Verdict.RELEASED:
            self._start_over()
        return self._under_way()

    def _under_way(self) -> DriveStatus:
        if self._is_held:
            return DriveStatus(Progress.NOT_READY, CANNOT_MOVE)
        return DriveStatus(Progress.DRIVING)

    def _start_over(self) -> None:
        self._progress.reset()
        self._test, self._heading, self._is_held = None, None, False
