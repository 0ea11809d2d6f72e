"""Real nodes with default parameters over DDS, and an operator who changes their site."""

import gc
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor

from patrol_adapt.formats import messages
from patrol_adapt.formats.messages import Message
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.changes import CostChange, EdgeChange
from patrol_adapt.model.strategy import SOLE_ROBOT, Fleet
from patrol_adapt.ros import conversion, topics
from patrol_adapt.ros.launching import node_specs
from patrol_adapt.ros.launching.isolation import isolate
from patrol_adapt.ros.launching.node_processes import NodeProcesses
from patrol_adapt.runtime.records import PlanRecord
from patrol_adapt.sim.pace import limits_for

ANSWER_TIME = 3.0  # s on the wall clock after an update
_CALM = 1.05  # longest attack times
_DEADLINE = 600.0  # s


@dataclass(frozen=True)
class Answer:
    """What followed one update."""

    revision: int
    seconds: float  # from publishing the update until the first plan is read, as a robot reads it
    kind: str  # "prepared" or "unprepared"; a caller may tell more
    first: float  # that plan's protection
    later: float  # the newest plan's, after `ANSWER_TIME`
    later_seconds: float  # until that plan was read
    forecast: float  # its peak exposure
    switch_time: float  # s that a robot is expected to take to switch to the newest


class LivePatrol:
    """A planner with a state file, a monitor, a recorder, an executor and the simulator."""

    def __init__(self, clean_up: ExitStack, site_file: Path, folder: Path, speedup: float) -> None:
        self.site, self.bag = load_site(site_file), folder / "bag"
        domain = isolate(clean_up)
        self._nodes = NodeProcesses(folder / "logs", domain)
        clean_up.callback(self._nodes.stop)
        context = rclpy.Context()
        rclpy.init(args=[], context=context, domain_id=domain)
        clean_up.callback(context.try_shutdown)
        node = rclpy.create_node("live_benchmark", context=context)
        clean_up.callback(node.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(node)
        self._map_updates = topics.MAP_UPDATES.publisher(node)
        self._cost_updates = topics.COST_UPDATES.publisher(node)
        self._plans: list[tuple[float, PlanRecord]] = []
        self._reports: deque[Message] = deque(maxlen=1)
        self._unsettled_at = 0.0  # s
        self._planning: dict[str, str] = {}
        topics.PLAN.listen(node, lambda plan: self._plans.append((time.monotonic(), plan)))
        topics.STATE.subscribe(node, self._on_report)
        topics.DIAGNOSTICS.subscribe(node, self._on_diagnostics)

        robots, limits = [SOLE_ROBOT], asdict(limits_for(self.site))
        self._recorder = node_specs.recorder(self.bag)
        self._simulator = node_specs.simulator(
            site_file, robots, speedup, real_time_after_change=ANSWER_TIME
        )
        self._robot = node_specs.executors(robots, node_specs.SIMULATED_BASE, limits)
        self._nodes.start([self._recorder, node_specs.monitor(), self._simulator, *self._robot])
        self._wait_for(lambda: self._reports and node.count_subscribers(topics.STATE.name) >= 4)
        self._nodes.start([node_specs.planner(site_file, robots, state_file=folder / "state.json")])
        self._wait_for(lambda: self._reports[-1].plan_id)

    @property
    def running(self) -> Fleet:
        """The strategies that the robot runs."""
        (plan,) = (plan for _, plan in self._plans if plan.plan_id == self._reports[-1].plan_id)
        return plan.fleet

    def change(self, change: EdgeChange | CostChange) -> Answer:
        """Sends the update, and watches for `ANSWER_TIME`."""
        gc.freeze()  # as the nodes do, or a collection of all earlier plans could be timed too
        before, began = self._plans[-1][1].site_revision, time.monotonic()
        if isinstance(change, CostChange):
            self._cost_updates.publish(conversion.cost_update_message([change]))
        else:
            self._map_updates.publish(conversion.map_update_message([change]))
        self._wait_for(lambda: self._plans[-1][1].site_revision > before)
        came, first = self._plans[-1]
        self.idle(began + ANSWER_TIME - time.monotonic())
        newest_came, newest = self._plans[-1]
        return Answer(
            first.site_revision,
            came - began,
            "prepared" if first.planning_time == 0 else "unprepared",
            first.protection,
            newest.protection,
            newest_came - began,
            newest.peak_exposure,
            newest.expected_switch_time,
        )

    def idle(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        self._wait_for(lambda: time.monotonic() >= until, seconds + _DEADLINE)

    def await_calm(self) -> None:
        """Until no bridge is in use, and the robot has kept to one plan for the longest attack."""

        def is_calm() -> bool:
            plan, report = self._plans[-1][1], self._reports[-1]
            now = messages.seconds_from_stamp(report.header.stamp)
            last = max(plan.stamp, self._unsettled_at)
            quiet = now - last > _CALM * self.site.longest_attack_time
            return quiet and (not plan.is_bridge or now - last > 2 * self.site.longest_attack_time)

        self._wait_for(is_calm)

    def take_up_newest_plan(self) -> None:
        """A restarted robot needs no coin and no bridge, which stands in for waiting them out."""
        stopped = None

        def runs_newest() -> bool:
            report = self._reports[-1]
            return bool(report.plan_id == self._plans[-1][1].plan_id and report.run_id != stopped)

        if not (runs_newest() and self._reports[-1].settled):
            stopped = self._reports[-1].run_id
            self._nodes.stop(self._robot)
            self._nodes.start(self._robot)
        self._wait_for(runs_newest)

    def await_prepared(self) -> None:
        """Until the first answer is prepared for the running plan."""
        self.idle(2.0)  # for diagnostics that are up to date
        self._wait_for(lambda: int(self._planning.get("prepared", 0)))

    def finish(self) -> None:
        """Stops the clock and then the recorder, which leaves a whole bag."""
        self._nodes.stop([self._simulator])
        self._nodes.stop([self._recorder])
        self._nodes.stop()

    def _on_report(self, report: Message) -> None:
        self._reports.append(report)
        # The coin of an improvement on a settled patrol may take many attack times to fall.
        revisions = {
            plan.site_revision for _, plan in self._plans if plan.plan_id >= report.plan_id
        }
        if not report.settled and (len(revisions) > 1 or not report.pending_plan_id):
            self._unsettled_at = messages.seconds_from_stamp(report.header.stamp)

    def _on_diagnostics(self, message: Message) -> None:
        for status in message.status:
            if status.name.endswith("planning"):
                if status.level == status.ERROR:
                    raise RuntimeError(status.message)
                self._planning = {each.key: each.value for each in status.values}

    def _wait_for(self, condition: Callable[[], object], seconds: float = _DEADLINE) -> None:
        deadline = time.monotonic() + seconds
        while not condition():
            if self._nodes.failure() or time.monotonic() > deadline:
                raise RuntimeError(self._nodes.failure() or "the patrol did not get on")
            self._executor.spin_once(timeout_sec=0.05)
