"""A dock for the robot of a `Floor`: its contacts, its battery, and what detects it."""

import math
import time

from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionServer, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from patrol_adapt.ros import base_topics
from patrol_adapt.ros.battery_topic import BATTERY, battery_message
from patrol_adapt.ros.conversion import header_message, pose_message
from patrol_adapt.runtime.executor.charging.readings import BatteryReading
from patrol_adapt.runtime.geometry import relative, wrapped

_CONTACT = 0.12  # m
_PERIOD = 0.1  # s


class Contacts:
    """The battery never tells whether it charges, as a Create 3's does not."""

    def __init__(self, node, floor, pose, *, level, run_time, charge_time):
        self.pose, self.floor, self.level = pose, floor, level
        self.lowest = level
        self.stays = []  # the levels at which each began and ended
        self.turned_on_them = 0.0  # rad; the most
        self._rates = -1 / run_time, 1 / charge_time
        self._was_on, self._stepped_at = False, time.time()
        self._battery = BATTERY.publisher(node)
        self._detections = node.create_publisher(PoseStamped, "detected_dock_pose", 1)
        node.create_timer(_PERIOD, self._step)

    @property
    def is_on(self):
        return math.dist(self.floor.pose[:2], self.pose[:2]) <= _CONTACT

    def _step(self):
        seconds, self._stepped_at = time.time() - self._stepped_at, time.time()
        self.level = min(self.level + seconds * self._rates[self.is_on], 1.0)
        self.lowest = min(self.lowest, self.level)
        if self.is_on:
            self.stays += [] if self._was_on else [[self.level, self.level]]
            self.stays[-1][1] = self.level
            turned = abs(wrapped(self.floor.pose.yaw - self.pose.yaw))
            self.turned_on_them = max(self.turned_on_them, turned)
        self._was_on = self.is_on
        self._battery.publish(battery_message(BatteryReading(percentage=round(self.level, 3))))
        if math.hypot(*(seen := relative(self.floor.pose, self.pose))[:2]) < 2.0:
            header = header_message(
                self.floor.track[-1][0] if self.floor.track else 0.0, "base_link"
            )
            self._detections.publish(PoseStamped(header=header, pose=pose_message(seen)))


class CreateStandIn:
    """A Create 3's actions and status, by the rules in its simulator's source. It is no Create."""

    def __init__(self, network, contacts):
        from irobot_create_msgs.action import Dock, Undock
        from irobot_create_msgs.msg import DockStatus

        node, self._contacts, self._executor = network.node, contacts, network.executor
        self._steps = iter(())
        status = node.create_publisher(DockStatus, "dock_status", base_topics.LISTENING)
        node.create_timer(_PERIOD, lambda: status.publish(DockStatus(is_docked=contacts.is_on)))
        node.create_timer(_PERIOD / 2, lambda: next(self._steps, None))
        self.servers = [
            self._serve(node, Dock, "dock", self._can_dock, self._dock),
            self._serve(node, Undock, "undock", lambda: contacts.is_on, self._undock),
        ]

    def _serve(self, node, kind, name, accepts, moves):
        def steps(done):
            for velocity in moves():
                yield self._contacts.floor.command(velocity)
            self._contacts.floor.command((0.0, 0.0))
            done.set_result(None)

        async def execute(handle):
            self._steps = steps(done := Future(executor=self._executor))
            await done
            handle.succeed()
            return kind.Result(is_docked=self._contacts.is_on)

        def answer(_):
            return GoalResponse.ACCEPT if accepts() else GoalResponse.REJECT

        group = ReentrantCallbackGroup()
        return ActionServer(node, kind, name, execute, goal_callback=answer, callback_group=group)

    def _seen(self):
        x, y, _ = relative(self._contacts.floor.pose, self._contacts.pose)
        return math.hypot(x, y), math.atan2(y, x)

    def _can_dock(self):
        distance, direction = self._seen()
        return not self._contacts.is_on and distance < 1.5 and abs(direction) < 0.8

    def _dock(self):
        while self._seen()[0] > _CONTACT / 2:
            yield 0.15, 2 * self._seen()[1]

    def _undock(self):
        """It backs off, and turns round."""
        while self._seen()[0] < 0.4:
            yield -0.15, 0.0
        while abs(self._seen()[1]) < 2.9:
            yield 0.0, 1.0
