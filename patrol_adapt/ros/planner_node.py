"""The planner node: translates between ROS and `Planner`."""

import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from nav_msgs.msg import OccupancyGrid
from patrol_msgs import srv
from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_srvs.srv import Trigger

from patrol_adapt.formats import messages
from patrol_adapt.formats.messages import Message
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros import conversion, topics
from patrol_adapt.ros.diagnostics import PERIOD, publish_diagnostics
from patrol_adapt.ros.lifecycle import (
    is_time_simulated,
    lower_priority,
    now,
    release_free_memory,
    run_node,
    wall_timer,
)
from patrol_adapt.ros.log import Log
from patrol_adapt.ros.parameters import read_parameters
from patrol_adapt.ros.planner.order_services import OrderServices
from patrol_adapt.ros.planner.parameters import PlannerParameters
from patrol_adapt.ros.planner.start import read_start
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.inbox import Inbox
from patrol_adapt.runtime.planner.diagnostics import planner_health
from patrol_adapt.runtime.planner.optimiser import TorchOptimiser
from patrol_adapt.runtime.planner.planner import Planner, Surroundings
from patrol_adapt.runtime.records import PlanRecord, Record, SiteRevision

_STEP_PERIOD = 0.1  # s
_THREAD_SWITCH_INTERVAL = 2e-4  # s that a callback waits for the planning after each system call
_IDLE_PAUSE = 0.1  # s before idle work, in which the other nodes have the cores to read a plan


class PlannerNode:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._log = Log(node)
        start = read_start(
            read_parameters(node, PlannerParameters),
            now(node),
            namespace=None if is_time_simulated(node) else node.get_namespace(),
        )
        self._parameters, self._state_file = start.parameters, start.state_file
        self._refused_updates = 0
        self._last_refusal = ""
        self._map_trouble = "no grid yet; check map_topic and map_latched"
        self._warnings: dict[str, str] = {}
        self._publishers = {each.record_type: each.publisher(node) for each in topics.FROM_PLANNER}
        self._worker = ThreadPoolExecutor(max_workers=1, thread_name_prefix="planning")
        self._idle_worker = ThreadPoolExecutor(1, "idle_planning", initializer=lower_priority)
        self._job_done = node.create_guard_condition(self._step)
        surroundings = Surroundings(
            ros_time=partial(now, node),
            wall_time=time.monotonic,
            submit=partial(self._submit, self._worker),
            submit_idle=self._submit_idle,
            save=start.state_file.save if start.state_file else lambda state: None,
            publish=self._publish,
            is_time_simulated=is_time_simulated(node),
        )
        optimiser = TorchOptimiser(start.parameters, start.patrol, start.likely)
        self._planner = Planner(
            start.state, start.parameters, optimiser, surroundings, start.schedule
        )
        self._inbox = Inbox(self._planner.receive)
        self._listen()
        self._start_timers()
        if start.warning:
            self._log.warning(start.warning)
        if not start.state_file:
            self._log.info("No state is kept, so a restart will forget the updates")

    def close(self) -> None:
        self._planner.close()
        self._worker.shutdown()
        self._idle_worker.shutdown()
        if self._state_file:
            self._state_file.close()

    def _listen(self) -> None:
        node = self._node
        for topic, service, name in (
            (topics.MAP_UPDATES, srv.UpdateMap, topics.UPDATE_MAP),
            (topics.COST_UPDATES, srv.UpdateCosts, topics.UPDATE_COSTS),
        ):
            apply = partial(self._update, topic)
            topic.subscribe(node, partial(self._try_update, apply))
            node.create_service(service, name, partial(self._answer_update, apply))
        node.create_service(srv.ScheduleUpdate, topics.SCHEDULE_UPDATE, self._schedule_update)
        node.create_service(srv.UpdateSite, topics.UPDATE_SITE, self._update_site)
        node.create_service(Trigger, topics.RELOAD_SITE, self._reload_site)
        node.create_service(Trigger, topics.REPLAN, self._replan)
        OrderServices(node, self._planner, self._parameters.fire_alarm_topic)
        topics.STATE.listen(node, lambda report: self._inbox.hear(report, time.monotonic()))
        topics.PLANNER_HEARTBEAT.listen(node, self._planner.receive)
        if self._parameters.map_topic:
            qos = topics.LATCHED if self._parameters.map_latched else QoSProfile(depth=1)
            node.create_subscription(OccupancyGrid, self._parameters.map_topic, self._see, qos)

    def _start_timers(self) -> None:
        node = self._node
        wall_timer(node, PERIOD, self._planner.beat)
        wall_timer(node, _STEP_PERIOD, self._step)
        publish_diagnostics(node, self._check_health)

    def _step(self) -> None:
        self._inbox.step(time.monotonic())
        self._planner.step()

    def _publish(self, record: Record) -> None:
        self._publishers[type(record)].publish(conversion.record_message(record))
        if isinstance(record, SiteRevision):
            self._log.info(f"Site {record.site.name!r}, revision {record.revision}: {record.cause}")
        elif isinstance(record, PlanRecord):
            self._log.info(
                f"{'Bridge plan' if record.is_bridge else 'Plan'} {record.plan_id} for revision "
                f"{record.site_revision} ({', '.join(record.fleet)}): "
                f"exposure {record.exposure:.1f}, peak {record.peak_exposure:.1f}, "
                f"kappa {record.kappa:.2g}"
            )

    def _submit(self, worker: ThreadPoolExecutor, work: Callable[[], Any]) -> Future[Any]:
        future = worker.submit(work)
        future.add_done_callback(lambda _: self._job_done.trigger())
        return future

    def _submit_idle(self, work: Callable[[], Any]) -> Future[Any]:
        self._idle_worker.submit(time.sleep, _IDLE_PAUSE)
        self._idle_worker.submit(release_free_memory)
        return self._submit(self._idle_worker, work)

    def _update(self, topic: topics.Topic, update: Message) -> None:
        self._planner.receive(topic.read(update))

    def _try_update(self, apply: Callable[[Message], None], update: Message) -> str:
        """Why the update was refused; empty when it was accepted."""
        try:
            apply(update)
        except InputError as error:
            self._refused_updates += 1
            self._last_refusal = str(error)
            sender = f" from {update.source!r}" if update.source else ""
            self._log.warning(f"Refused an update{sender}: {error}")
            return str(error)
        return ""

    def _answer_update(
        self, apply: Callable[[Message], None], request: Message, response: Message
    ) -> Message:
        self._respond(response, self._try_update(apply, request.update))
        response.revision = self._planner.keeper.current.revision
        return response

    def _respond(self, response: Message, refusal: str) -> None:
        response.accepted, response.reason = not refusal, refusal or self._planner.save_failure

    def _schedule_update(self, request: Message, response: Message) -> Message:
        def apply(_: Message) -> None:
            if request.withdraw:
                self._planner.withdraw(request.name)
            else:
                response.name = self._planner.announce(messages.pending_from_message(request))
            self._log.info(
                f"Update {response.name!r} is {'withdrawn' if request.withdraw else 'announced'}"
            )

        response.name = request.name
        self._respond(response, self._try_update(apply, request))
        return response

    def _update_site(self, request: Message, response: Message) -> Message:
        def apply(_: Message) -> None:
            self._planner.update_site(topics.SITE.read(request.site).site, request.source)

        self._respond(response, self._try_update(apply, request))
        response.revision = self._planner.keeper.current.revision
        return response

    def _reload_site(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        def apply(update: Message) -> None:
            site = load_site(Path(self._parameters.site).expanduser())
            self._planner.update_site(site, update.source)

        refusal = self._try_update(apply, srv.UpdateSite.Request(source="site file"))
        response.success, response.message = not refusal, refusal or self._planner.save_failure
        return response

    def _replan(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._planner.replan()
        response.success = True
        response.message = f"planning for site revision {self._planner.keeper.current.revision}"
        return response

    def _see(self, message: OccupancyGrid) -> None:
        frame, threshold = (
            self._planner.keeper.current.site.frame,
            self._parameters.map_occupied_from,
        )
        try:
            self._planner.see(messages.occupancy_from_message(message, frame, threshold))
        except InputError as error:
            self._map_trouble = f"refused a grid: {error}"
        else:
            self._map_trouble = ""

    def _check_health(self) -> list[Health]:
        """Also logs each new warning, for those who do not watch the diagnostics."""
        checks = [*planner_health(self._planner), *self._input_health()]
        warnings = {check.name: check.message for check in checks if check.level is not Level.OK}
        for name, message in warnings.items() - self._warnings.items():
            self._log.warning(f"{name.capitalize()}: {message}")
        self._warnings = warnings
        return checks

    def _input_health(self) -> Iterator[Health]:
        values = {"refused": self._refused_updates, "last_refusal": self._last_refusal}
        yield Health("updates", Level.OK, f"{self._refused_updates} refused", values)
        if self._parameters.map_topic:
            level = Level.WARN if self._map_trouble else Level.OK
            yield Health("live map", level, self._map_trouble or "following the grid")


def main() -> int:
    sys.setswitchinterval(_THREAD_SWITCH_INTERVAL)
    return run_node("patrol_planner", PlannerNode)


if __name__ == "__main__":
    sys.exit(main())
