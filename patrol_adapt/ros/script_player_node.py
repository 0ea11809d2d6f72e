"""Sends a script's changes to the planner at their times, and shows them in Gazebo."""

import sys
from contextlib import ExitStack
from dataclasses import dataclass, replace

from patrol_msgs import srv
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from patrol_adapt.formats.message_fields import call_fields, pending_fields
from patrol_adapt.formats.script_file import load_script
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.model.changes import PendingUpdate
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import FLEET_COMMANDS
from patrol_adapt.model.script import ScriptPlayer, TimedChange
from patrol_adapt.ros import conversion, topics
from patrol_adapt.ros.lifecycle import now, run_node, wall_timer
from patrol_adapt.ros.log import Log
from patrol_adapt.ros.parameters import parameter, read_parameters

NAME = "patrol_script_player"
_PERIOD = 0.05  # s


@dataclass(frozen=True, kw_only=True)
class ScriptPlayerParameters:
    script: str = parameter("", "File of timed changes. Required.")
    site: str = parameter("", "Site file that the script is checked against. Required.")
    gazebo_odometry: tuple[str, ...] = parameter(
        (), "Each robot's odometry topic, to show the changes in Gazebo. Empty: there is no Gazebo."
    )


class ScriptPlayerNode:
    def __init__(self, node: Node) -> None:
        parameters = read_parameters(node, ScriptPlayerParameters)
        if not (parameters.script and parameters.site):
            raise InputError("the parameters 'script' and 'site' must each name a file")
        self._node = node
        site = load_site(parameters.site)
        script = load_script(parameters.script, site)
        self._player = ScriptPlayer(script)
        self._clean_up = ExitStack()
        self._scenery = None
        if parameters.gazebo_odometry:
            from patrol_adapt.ros.gazebo_scenery import gazebo_scenery  # slow to import

            self._scenery = gazebo_scenery(node, site, parameters.gazebo_odometry, self._clean_up)
        elif any(change.obstacles for change in script):
            Log(node).warning("The script's obstacles are left out: they need Gazebo.")
        self._has_plan = False
        self._map_updates = topics.MAP_UPDATES.publisher(node)
        self._cost_updates = topics.COST_UPDATES.publisher(node)
        self._announcements = node.create_client(srv.ScheduleUpdate, topics.SCHEDULE_UPDATE)
        self._incidents = topics.INCIDENTS.publisher(node)
        self._calls = node.create_client(srv.Dispatch, topics.DISPATCH)
        self._orders = {
            word: node.create_client(Trigger, topics.fleet_service(word)) for word in FLEET_COMMANDS
        }
        self._answers: dict[TimedChange, Future] = {}
        topics.PLAN.subscribe(node, self._on_plan, newest_only=True, raw=True)
        wall_timer(node, _PERIOD, self._play)

    def _on_plan(self, _: object) -> None:
        self._has_plan = True

    def _play(self) -> None:
        if self._has_plan:
            self._player.advance(now(self._node))
        while (announced := self._player.to_announce) and self._announce(*announced):
            self._player.mark_announced()
        while (change := self._player.due) and self._send(change):
            self._player.mark_sent()
            Log(self._node).info(f"Sent the change at {change.at:g} s. {change.note}")
            if self._scenery:
                self._scenery.show(change, now(self._node))
        if self._scenery:
            self._scenery.update(now(self._node))

    def _announce(self, change: TimedChange, at: float) -> bool:
        """Waits for the planner while there is any notice left."""
        if at <= now(self._node):
            return True
        if not self._announcements.service_is_ready():
            return False
        update = PendingUpdate("", at, change.edges, change.costs, change.note or "script")
        request = conversion.message(srv.ScheduleUpdate.Request, pending_fields(update))
        self._answers[change] = self._announcements.call_async(request)
        Log(self._node).info(f"Announced the change at {change.at:g} s. {change.note}")
        return True

    def _send(self, change: TimedChange) -> bool:
        """Sends nothing while the planner is away, since the update would be lost."""
        if self._scenery and not self._scenery.make_way(change):
            return False
        is_ready = (
            (not change.order or self._orders[change.order].service_is_ready())
            and (not change.call or self._calls.service_is_ready())
            and (not change.incident or self._planner_hears(self._incidents.topic_name))
        )
        if not (is_ready and self._send_update(change)):
            return False
        if change.order:
            self._orders[change.order].call_async(Trigger.Request())
        if change.call:
            request = conversion.message(srv.Dispatch.Request, call_fields(change.call))
            self._calls.call_async(request).add_done_callback(self._log_refusal)
        if change.incident:
            incident = replace(change.incident, stamp=now(self._node))
            self._incidents.publish(conversion.record_message(incident))
        return True

    def _log_refusal(self, answer: Future) -> None:
        if not answer.result().accepted:
            Log(self._node).warning(f"A call was refused: {answer.result().reason}")

    def _send_update(self, change: TimedChange) -> bool:
        answer = self._answers.get(change)
        is_announced = answer is not None and answer.done() and answer.result().accepted
        if is_announced or not (change.edges or change.costs):
            return True
        source = change.note or "script"
        if change.edges:
            publisher = self._map_updates
            message = conversion.map_update_message(change.edges, source)
        else:
            publisher = self._cost_updates
            message = conversion.cost_update_message(change.costs, source)
        if not self._planner_hears(publisher.topic_name):
            return False
        message.header = conversion.header_message(now(self._node))
        publisher.publish(message)
        return True

    def _planner_hears(self, topic: str) -> bool:
        """Executors and recorders listen too. The planner is the node that publishes the plan."""
        planners = self._node.get_publishers_info_by_topic(
            self._node.resolve_topic_name(topics.PLAN.name)
        )
        return any(
            (listener.node_namespace, listener.node_name) == (each.node_namespace, each.node_name)
            for listener in self._node.get_subscriptions_info_by_topic(topic)
            for each in planners
        )

    def close(self) -> None:
        """Removes the pictures of the labels that it put up."""
        self._clean_up.close()


def main() -> int:
    return run_node(NAME, ScriptPlayerNode)


if __name__ == "__main__":
    sys.exit(main())
