"""Calls the waypoints' tasks, each a Trigger service in the robot's namespace."""

from functools import partial

from rclpy.client import Client
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from patrol_adapt.model.site import Site
from patrol_adapt.runtime.executor.calls import Call

_LONGEST_REASON = 200  # characters; the latest reasons travel with every report


class TaskLink:
    """Nothing here waits."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._clients: dict[str, Client] = {}

    def prepare(self, site: Site) -> None:
        """Make the clients early, since DDS takes a while to find their services."""
        for name in {waypoint.task for waypoint in site.waypoints} - {"", *self._clients}:
            self._clients[name] = self._node.create_client(Trigger, name)

    def start(self, name: str) -> Call:
        client = self._clients[name]
        if not client.service_is_ready():
            return Call(f"there is no service {self._node.resolve_service_name(name)}")
        future = client.call_async(Trigger.Request())
        call = Call(cancel=partial(client.remove_pending_request, future))
        future.add_done_callback(partial(_note_answer, call))
        return call


def _note_answer(call: Call, future: Future) -> None:
    if response := future.result():
        reason = response.message[:_LONGEST_REASON] or "it gave no reason for failing"
        call.failure = "" if response.success else reason
