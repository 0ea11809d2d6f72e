"""The node that drives one robot by the plan."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy
from std_srvs.srv import Trigger

from patrol_adapt.model.errors import InputError
from patrol_adapt.ros import base_topics, topics
from patrol_adapt.ros.battery_topic import BATTERY, reading_from_message
from patrol_adapt.ros.conversion import record_message
from patrol_adapt.ros.diagnostics import publish_diagnostics
from patrol_adapt.ros.executor.cmd_vel_link import CmdVelLink
from patrol_adapt.ros.executor.dock_link import DockLink
from patrol_adapt.ros.executor.frames import frames_if_installed
from patrol_adapt.ros.executor.nav2_link import Nav2Link
from patrol_adapt.ros.executor.parameters import ExecutorParameters
from patrol_adapt.ros.executor.task_link import TaskLink
from patrol_adapt.ros.lifecycle import guarded, is_time_simulated, now, run_node, wall_timer
from patrol_adapt.ros.log import Log
from patrol_adapt.ros.parameters import read_parameters
from patrol_adapt.runtime.executor.executor import Executor
from patrol_adapt.runtime.executor.move_chooser import randomness
from patrol_adapt.runtime.executor.reporter import HEARTBEAT_PERIOD, report_summary
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.inbox import LISTENING_TIME, Inbox
from patrol_adapt.runtime.records import (
    AgendaRecord,
    Event,
    Mode,
    PlanRecord,
    Record,
    RobotReport,
    SiteRevision,
)

PAUSE = "patrol/pause"
RESUME = "patrol/resume"
_STEP_PERIOD = 0.05  # real s
_LAST_REPORT_WAIT = 1.0  # real s
_NAMES = {SiteRevision: "a site", AgendaRecord: "an agenda", PlanRecord: "a plan"}
_NO_CLOCK = "use_sim_time is set, and no time has come on /clock"


class ExecutorNode:
    def __init__(self, node: Node) -> None:
        parameters = read_parameters(node, ExecutorParameters)
        if not parameters.robot:
            raise InputError("parameter 'robot' must not be empty")
        self._node = node
        self._robot = parameters.robot
        self._frame = ""
        self._is_time_simulated = is_time_simulated(node)
        self._listens_until = time.monotonic() + LISTENING_TIME
        self._logged: tuple[Mode, str] | None = None
        self._has_reported = False  # since the last beat of the wall clock
        self._has_clock = False
        self._is_closing = False
        self._state = topics.STATE.publisher(node)
        self._frames, self._stamp = frames_if_installed(node), 0.0
        self._link: CmdVelLink | Nav2Link = (
            Nav2Link(node, parameters, self._frames)
            if parameters.driver == "nav2"
            else CmdVelLink(node, parameters, self._frames, self._step)
        )
        self._tasks = TaskLink(node)
        self._dock = DockLink(
            node, has_nav2=parameters.driver == "nav2" and parameters.nav2_docking
        )
        self._executor = Executor(
            self._link.driver,
            self._publish,
            parameters,
            randomness(self._seed(parameters), parameters.robot),
            start_task=self._tasks.start,
            dock=self._dock if self._dock.is_possible else None,
        )
        self._inbox = Inbox(self._receive)
        if parameters.start_paused:
            self._executor.pause()
        self._listen(parameters.battery_topic)
        wall_timer(node, _STEP_PERIOD, self._step)
        wall_timer(node, HEARTBEAT_PERIOD / 2, self._beat)
        publish_diagnostics(node, self._health)

    def close(self) -> None:
        self._is_closing = True
        try:
            self._executor.pause()  # tells the planner at once that the robot is off duty
        finally:
            self._link.close()
            self._dock.close()
        self._state.wait_for_all_acked(Duration(seconds=_LAST_REPORT_WAIT))

    def _seed(self, parameters: ExecutorParameters) -> int | None:
        """A seed under /** is meant for the planner, and must not make a real robot predictable."""
        if parameters.seed < 0:
            return None
        if self._is_time_simulated:
            Log(self._node).warning("A seed is set, so this patrol can be predicted")
            return parameters.seed
        Log(self._node).info("The seed is ignored, since it counts only on simulated time")
        return None

    def _listen(self, battery_topic: str) -> None:
        node = self._node
        for topic in topics.SITE, topics.AGENDA, topics.PLAN:
            receive = guarded(node, f"a message on {topic.name}", partial(self._on_orders, topic))
            topic.subscribe(node, receive, newest_only=True)
        # A fleet's executors have only the site's and three more topics remapped.
        replace(topics.PLANNER_HEARTBEAT, beside=topics.SITE.name).listen(node, self._hear)
        topics.STATE.listen(node, self._executor.receive_report)
        topics.MAP_UPDATES.listen(node, self._executor.receive)
        node.create_service(Trigger, PAUSE, self._trigger(self._executor.pause))
        node.create_service(Trigger, RESUME, self._trigger(self._executor.resume))
        if battery_topic:
            node.create_subscription(
                BATTERY.message_type, battery_topic, self._on_battery, base_topics.LISTENING
            )

    def _on_orders(self, topic: topics.Topic, message: Any) -> None:
        try:
            record = topic.read(message)
        except InputError as error:
            self._executor.note_refusal(f"refused {_NAMES[topic.record_type]}: {error}")
            raise
        self._hear(record)

    def _hear(self, record: Record) -> None:
        self._inbox.hear(record, time.monotonic())

    def _receive(self, record: Record) -> None:
        try:
            self._executor.receive(record)
        except InputError as error:
            self._executor.note_refusal(f"refused {_NAMES[type(record)]}: {error}")
            Log(self._node).warning(f"Refused {_NAMES[type(record)]}: {error}")
            return
        if isinstance(record, SiteRevision):
            self._frame = self._link.site_frame = record.site.frame
            self._tasks.prepare(record.site)

    def _on_battery(self, message: Any) -> None:
        self._executor.receive_battery(reading_from_message(message))

    def _trigger(self, action: Callable[[], None]) -> Callable[[Any, Any], Any]:
        def serve(_: Any, response: Any) -> Any:
            action()
            self._link.flush()
            response.success, response.message = True, self._executor.mode.name.lower()
            return response

        return serve

    def _step(self) -> None:
        stamp, wall = now(self._node), time.monotonic()
        self._inbox.step(wall)
        if wall < self._listens_until and self._has_namesake():
            return
        # Time that stands at 0 would let no timeout run out, so the robot must not move yet.
        self._has_clock |= stamp > 0
        if self._frames and stamp < self._stamp:
            self._frames.forget()
        self._stamp = stamp
        if self._has_clock and not self._is_closing:
            self._executor.step(stamp, None if self._is_time_simulated else wall)
            if isinstance(self._link, Nav2Link):
                self._link.keepout.show(self._executor.keepout_mask(), self._frame)
        self._dock.step()
        if not self._dock.is_driving:  # or else a standstill would fight the dock's commands
            self._link.flush()

    def _has_namesake(self) -> bool:
        """Whether another node of this name may be driving the base, or was until it was killed."""
        node = self._node
        publishers = node.get_publishers_info_by_topic(self._state.topic_name)
        names = [(each.node_namespace, each.node_name) for each in publishers]
        return names.count((node.get_namespace(), node.get_name())) > 1

    def _beat(self) -> None:
        """Keeps a paused simulation from passing for a silent robot."""
        if self._has_reported:
            self._has_reported = False
        else:
            self._executor.heartbeat()

    def _publish(self, report: RobotReport) -> None:
        # A missed visit names its arrival by the executor's own stamp.
        stamp = report.stamp if report.event is Event.ARRIVAL else now(self._node)
        report = replace(report, stamp=stamp, detail=report.detail if stamp > 0 else _NO_CLOCK)
        self._state.publish(record_message(report, self._frame))
        self._has_reported = True
        if self._logged != (report.mode, report.detail):
            self._logged = report.mode, report.detail
            Log(self._node).info(report_summary(report))
        if report.event is Event.SWITCH:
            Log(self._node).info(f"Switched to plan {report.plan_id}")

    def _health(self) -> list[Health]:
        keepout = [self._link.keepout.health()] if isinstance(self._link, Nav2Link) else []
        return [*self._executor.health(), *keepout, self._topic_health()]

    def _topic_health(self) -> Health:
        """DDS delivers nothing from a publisher that offers less than a subscriber asks for."""
        names = [self._node.resolve_topic_name(topic.name) for topic in (topics.SITE, topics.PLAN)]
        faults = [
            f"{publisher.node_name} must publish {name} reliable and transient-local"
            for name in names
            for publisher in self._node.get_publishers_info_by_topic(name)
            if publisher.qos_profile.durability == DurabilityPolicy.VOLATILE
            or publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT
        ]
        return Health("topics", Level.ERROR if faults else Level.OK, "; ".join(faults) or "fine")


def main() -> int:
    return run_node("patrol_executor", ExecutorNode)


if __name__ == "__main__":
    sys.exit(main())
