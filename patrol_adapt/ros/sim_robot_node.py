"""The node that simulates differential-drive robots on one clock."""

import random
import sys
import time
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from patrol_adapt.formats.messages import NANOSECONDS, report_from_message
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.ros import base_topics, topics
from patrol_adapt.ros.battery_topic import BATTERY, battery_message
from patrol_adapt.ros.conversion import header_message, pose_message, stamp_message
from patrol_adapt.ros.lifecycle import guarded, run_node, wall_timer
from patrol_adapt.ros.parameters import read_parameters
from patrol_adapt.runtime.parameters import parameter
from patrol_adapt.sim.battery import SimulatedBattery, fitted_batteries
from patrol_adapt.sim.delays import DelayDraws
from patrol_adapt.sim.lockstep import Lockstep
from patrol_adapt.sim.robot import STEP, place_robots
from patrol_adapt.sim.settings import SimulatorSettings

_REMINDER_PERIOD = 0.5  # real s; odometry is best-effort, and a lost one would never be answered
_STEPS_PER_READING = 10


@dataclass(frozen=True, kw_only=True)
class SimRobotParameters(SimulatorSettings):
    site: str = parameter("", "The site file, for its frame and waypoints. Required.")
    robots: tuple[str, ...] = parameter(
        (), "Each gets NAME/cmd_vel and NAME/odom. Empty: one robot on cmd_vel and odom."
    )
    speedup: float = parameter(
        10.0, "Most simulated seconds per real second.", at_least=0.1, at_most=1000
    )
    real_time_after_change: float = parameter(
        0.0,
        "Real time after each revision of the site in which the clock runs no faster than that, "
        "since a real robot does not speed up while the planner answers.",
        unit="s",
        at_least=0,
    )
    patience: float = parameter(
        3.0,
        "Real time that a step waits for an executor's command before going on without it.",
        unit="s",
        above=0,
    )
    stamped_cmd_vel: bool = parameter(False, "Take TwistStamped instead of Twist.")
    delay_seed: int = parameter(
        -1, "Makes the delays repeatable. -1 gives new ones at each start.", at_least=-1
    )


class SimRobotNode:
    def __init__(self, node: Node) -> None:
        parameters = read_parameters(node, SimRobotParameters)
        if not parameters.site:
            raise InputError("parameter 'site' is required: the path of a site file")
        site = load_site(parameters.site)
        self._frame = site.frame
        self._robots = place_robots(
            site, parameters.robots or [""], parameters.starts, parameters.blocked_edges
        )
        self._lockstep = Lockstep(parameters.speedup, parameters.patience)
        self._steps = 0
        self._clock = node.create_publisher(Clock, "/clock", base_topics.SENDING)
        self._odometry = {name: self._connect(node, name, parameters) for name in self._robots}
        self._timer = wall_timer(node, STEP, self._on_timer)
        self._batteries: dict[str, tuple[SimulatedBattery, Any]] = {}  # with their publishers
        self._fit_batteries(node, site, parameters)
        self._delays: dict[str, DelayDraws] = {}
        if parameters.draw_delays and any(map(site.delays_of, site.edges)):
            self._draw_delays(node, site, parameters.delay_seed)
        if span := parameters.real_time_after_change:
            topics.SITE.subscribe(
                node, lambda _: self._lockstep.keep_real_time(time.monotonic() + span), raw=True
            )

    def close(self) -> None:
        """There is nothing to save."""

    def _connect(self, node: Node, name: str, parameters: SimRobotParameters) -> Any:
        commands = base_topics.command_topic(stamped=parameters.stamped_cmd_vel)
        try:
            node.create_subscription(
                commands.message_type,
                _within(name, commands.name),
                partial(self._on_command, name),
                base_topics.LISTENING,
            )
        except InvalidTopicNameException as error:
            raise InputError(f"robot name {name!r} cannot be part of a topic name") from error
        odometry = base_topics.ODOMETRY
        return replace(odometry, name=_within(name, odometry.name)).publisher(node)

    def _fit_batteries(self, node: Node, site: Site, parameters: SimRobotParameters) -> None:
        for name, battery in fitted_batteries(site, list(self._robots), parameters).items():
            publisher = replace(BATTERY, name=_within(name, BATTERY.name)).publisher(node)
            self._batteries[name] = battery, publisher

    def _draw_delays(self, node: Node, site: Site, seed: int) -> None:
        for name, robot in self._robots.items():
            rng = random.Random(None if seed < 0 else f"{seed} {name}")
            self._delays[name] = DelayDraws(site, robot, rng)
        topics.STATE.subscribe(node, guarded(node, "a report", self._on_report))

    def _on_report(self, message: Any) -> None:
        if draws := self._delays.get(message.robot) or self._delays.get(""):
            draws.hear(report_from_message(message))

    def _on_command(self, name: str, message: Any) -> None:
        self._robots[name].command(base_topics.velocity_from_message(message))
        self._lockstep.on_command(name)
        self._step_if_due()

    def _on_timer(self) -> None:
        if not self._step_if_due():
            for name in self._lockstep.awaited:
                self._publish_odometry(name)

    def _step_if_due(self) -> bool:
        is_due = self._lockstep.wait_left(time.monotonic()) <= 0
        if is_due:
            self._lockstep.on_step(time.monotonic())
            self._steps += 1
            self._clock.publish(Clock(clock=stamp_message(self._steps * STEP)))
            for name, robot in self._robots.items():
                robot.step()
                self._step_battery(name)
                self._publish_odometry(name)
        wait = min(self._lockstep.wait_left(time.monotonic()), _REMINDER_PERIOD)
        self._timer.timer_period_ns = max(round(wait * NANOSECONDS), 1)
        self._timer.reset()
        return is_due

    def _step_battery(self, name: str) -> None:
        if name not in self._batteries:
            return
        (battery, publisher), robot = self._batteries[name], self._robots[name]
        battery.step(STEP, robot.pose[:2])
        robot.has_power = not battery.is_flat
        if self._steps % _STEPS_PER_READING == 0:
            message = battery_message(battery.reading())
            message.header = header_message(self._steps * STEP)
            publisher.publish(message)

    def _publish_odometry(self, name: str) -> None:
        robot = self._robots[name]
        message = Odometry(
            header=header_message(self._steps * STEP, self._frame),
            child_frame_id=_within(name, "base_link"),
        )
        message.pose.pose = pose_message(robot.pose)
        message.twist.twist = base_topics.twist_message(robot.velocity)
        self._odometry[name].publish(message)


def _within(robot: str, name: str) -> str:
    return f"{robot}/{name}" if robot else name


def main() -> int:
    return run_node("sim_robot", SimRobotNode)


if __name__ == "__main__":
    sys.exit(main())
