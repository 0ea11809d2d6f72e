"""The node that drives one robot by the plan."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy
from std_srvs.srv import Trigger

from patrol_adapt.formats import messages
from patrol_adapt.formats.facts import robot_facts_from_message, site_facts_from_message
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import SOLE_ROBOT
from patrol_adapt.ros import base_topics, topics
from patrol_adapt.ros.battery_topic import BATTERY, reading_from_message
from patrol_adapt.ros.conversion import facts_message, report_message
from patrol_adapt.ros.diagnostics import publish_diagnostics
from patrol_adapt.ros.executor.cmd_vel_link import CmdVelLink
from patrol_adapt.ros.executor.dock_link import DockLink
from patrol_adapt.ros.executor.nav2_link import Nav2Link
from patrol_adapt.ros.executor.parameters import ExecutorParameters
from patrol_adapt.ros.executor.task_link import TaskLink
from patrol_adapt.ros.lifecycle import guarded, now, run_node, wall_timer
from patrol_adapt.ros.parameters import read_parameters
from patrol_adapt.runtime.executor.executor import Executor
from patrol_adapt.runtime.executor.move_chooser import randomness
from patrol_adapt.runtime.executor.reporter import HEARTBEAT_PERIOD, report_summary
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.records import Event, Mode, PlanRecord, RobotReport, SiteRevision

PAUSE = "patrol/pause"
RESUME = "patrol/resume"
_STEP_PERIOD = 0.05  # real s
_LAST_REPORT_WAIT = 1.0  # real s
_NO_CLOCK = "use_sim_time is set, and no time has come on /clock"


class ExecutorNode:
    def __init__(self, node: Node) -> None:
        parameters = read_parameters(node, ExecutorParameters)
        if not parameters.robot:
            raise InputError("parameter 'robot' must not be empty")
        self._node = node
        self._robot = parameters.robot
        self._frame = ""
        self._hears_fleet = False
        self._logged: tuple[Mode, str] | None = None
        self._has_reported = False  # since the last beat of the wall clock
        self._has_clock = False
        self._is_closing = False
        self._state = topics.STATE.publisher(node)
        facts = topics.STATE_FACTS.publisher(node)
        self._link: CmdVelLink | Nav2Link = (
            Nav2Link(node, parameters)
            if parameters.driver == "nav2"
            else CmdVelLink(node, parameters, self._step)
        )
        self._tasks = TaskLink(node)
        has_dock = parameters.driver == "nav2" and parameters.nav2_docking
        self._dock = DockLink(node) if has_dock else None
        self._executor = Executor(
            self._link.driver,
            self._publish,
            parameters,
            randomness(None if parameters.seed < 0 else parameters.seed),
            lambda record: facts.publish(facts_message(record)),
            start_task=self._tasks.start,
            dock=self._dock,
        )
        if parameters.seed >= 0:
            node.get_logger().warning("A seed is set, so this patrol can be predicted")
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
            if self._dock:
                self._dock.close()
        self._state.wait_for_all_acked(Duration(seconds=_LAST_REPORT_WAIT))

    def _listen(self, battery_topic: str) -> None:
        node = self._node
        self._sites = topics.subscribe_sites(
            node, self._on_site, newest_only=True, guard=self._noting
        )
        self._plans = topics.subscribe_plans(
            node, self._on_plan, newest_only=True, guard=self._noting
        )
        topics.SITE_FACTS.subscribe(node, self._noting("facts", self._on_facts), newest_only=True)
        topics.MAP_UPDATES.subscribe(node, guarded(node, "a map update", self._on_map_update))
        node.create_service(Trigger, PAUSE, self._trigger(self._executor.pause))
        node.create_service(Trigger, RESUME, self._trigger(self._executor.resume))
        if battery_topic:
            node.create_subscription(
                BATTERY.message_type, battery_topic, self._on_battery, base_topics.LISTENING
            )
        if self._robot != SOLE_ROBOT:
            self._listen_to_fleet()

    def _listen_to_fleet(self) -> None:
        """A lone robot would only hear itself."""
        node = self._node
        if not self._hears_fleet:
            self._hears_fleet = True
            topics.STATE.subscribe(node, guarded(node, "a report", self._on_report))
            topics.STATE_FACTS.subscribe(node, guarded(node, "facts", self._on_robot_facts))

    def _noting(self, what: str, callback: Callable[[Any], None]) -> Callable[[Any], None]:
        """As `guarded`, with the refusal in the diagnostics too."""

        def receive(message: Any) -> None:
            try:
                callback(message)
            except InputError as error:
                self._executor.note_refusal(f"refused {what}: {error}")
                raise

        return guarded(self._node, what, receive)

    def _on_site(self, revision: SiteRevision) -> None:
        self._executor.receive_site(revision)
        self._frame = revision.site.frame
        self._tasks.prepare(revision.site)
        if self._dock:
            self._dock.prepare(revision.site)

    def _on_plan(self, plan: PlanRecord) -> None:
        self._executor.receive_plan(plan)
        if plan.fleet.keys() - {self._robot}:
            self._listen_to_fleet()

    def _on_report(self, message: Any) -> None:
        if message.robot != self._robot:
            self._executor.receive_report(messages.report_from_message(message))

    def _on_robot_facts(self, message: Any) -> None:
        self._executor.receive_robot_facts(robot_facts_from_message(message))

    def _on_battery(self, message: Any) -> None:
        self._executor.receive_battery(reading_from_message(message))

    def _on_facts(self, message: Any) -> None:
        self._executor.receive_facts(site_facts_from_message(message))

    def _on_map_update(self, message: Any) -> None:
        self._executor.receive_edge_changes(messages.edge_changes_from_message(message))

    def _trigger(self, action: Callable[[], None]) -> Callable[[Any, Any], Any]:
        def serve(_: Any, response: Any) -> Any:
            action()
            self._link.flush()
            response.success, response.message = True, self._executor.mode.name.lower()
            return response

        return serve

    def _step(self) -> None:
        stamp = now(self._node)
        # Time that stands at 0 would let no timeout run out, so the robot must not move yet.
        self._has_clock |= stamp > 0
        if self._has_clock and not self._is_closing:
            self._executor.step(stamp)
            if isinstance(self._link, Nav2Link):
                self._link.keepout.show(self._executor.keepout_mask(), self._frame)
        self._link.flush()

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
        self._state.publish(report_message(report, self._frame))
        self._has_reported = True
        if self._logged != (report.mode, report.detail):
            self._logged = report.mode, report.detail
            self._node.get_logger().info(report_summary(report))
        if report.event is Event.SWITCH:
            self._node.get_logger().info(f"Switched to plan {report.plan_id}")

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
        waits = [
            f"the newest {what} is not in use until its facts come on {topic.full_name(self._node)}"
            for what, pairing, topic in (
                ("site", self._sites, topics.SITE_FACTS),
                ("plan", self._plans, topics.PLAN_FACTS),
            )
            if pairing.is_waiting
        ]
        level = Level.ERROR if faults else Level.WARN if waits else Level.OK
        return Health("topics", level, "; ".join(faults + waits) or "fine")


def main() -> int:
    return run_node("patrol_executor", ExecutorNode)


if __name__ == "__main__":
    sys.exit(main())
