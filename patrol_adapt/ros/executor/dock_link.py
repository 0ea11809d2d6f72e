"""Docks and undocks through Nav2's docking server. Nothing here waits but `close`."""

import importlib
import time
from contextlib import suppress
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future

from patrol_adapt.model.site import Site
from patrol_adapt.runtime.executor.calls import Call

DOCK, UNDOCK = "dock_robot", "undock_robot"
_PACKAGES = "nav2_msgs", "opennav_docking_msgs"  # from Jazzy on, and on Humble
_LAST_CANCEL_WAIT = 3.0  # real s
_NO_SERVER = "set nav2_docking to false for a robot that charges where it stands"
_CAUSES = {
    901: "Nav2 knows no dock by the waypoint's name",
    902: "the dock's type is not valid",
    903: "the robot did not reach the staging pose",
    904: "the dock was not detected",
    905: "the robot could not be steered",
    906: "charging did not start",
    907: "it took too long",
}


class DockLink:
    """The executor's `Dock`. A charger's waypoint has the name of its dock in Nav2's database."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._types = _action_types()
        self._clients: dict[str, ActionClient] = {}
        self._last: _DockGoal | None = None

    def prepare(self, site: Site) -> None:
        """Make the clients early, since DDS takes a while to find their server."""
        if not self._clients and site.has_chargers:
            self._clients = {n: ActionClient(self._node, t, n) for n, t in self._types.items()}

    def dock(self, charger: str) -> Call:
        return self._send(DOCK, use_dock_id=True, dock_id=charger)

    def undock(self) -> Call:
        return self._send(UNDOCK)

    def close(self) -> None:
        """Stay until Nav2 has ended a goal that was cancelled, or it would drive on."""
        deadline = time.monotonic() + _LAST_CANCEL_WAIT
        while self._last and self._last.call.failure is None and time.monotonic() < deadline:
            self._node.executor.spin_once(timeout_sec=0.1)
        for client in self._clients.values():
            client.destroy()

    def _send(self, action: str, **fields: object) -> Call:
        if not self._types:
            return Call(f"neither {' nor '.join(_PACKAGES)} has the docking actions; {_NO_SERVER}")
        if not self._clients[action].server_is_ready():
            return Call(f"Nav2's action server {action} is not there; {_NO_SERVER}")
        self._last = _DockGoal(self._clients[action], self._types[action].Goal(**fields), action)
        return self._last.call


class _DockGoal:
    """Writes the end of one goal into `call`."""

    def __init__(self, client: ActionClient, request: Any, action: str) -> None:
        self.call = Call(cancel=self._cancel)
        self._action = action
        self._handle: Any = None
        self._is_cancelled = False
        client.send_goal_async(request).add_done_callback(self._on_response)

    def _cancel(self) -> None:
        self._is_cancelled = True
        if self._handle:
            self._handle.cancel_goal_async()

    def _on_response(self, future: Future) -> None:
        if not future.result().accepted:
            self.call.failure = "Nav2 rejected the goal; is the docking server active?"
            return
        self._handle = future.result()
        self._handle.get_result_async().add_done_callback(self._on_result)
        if self._is_cancelled:
            self._cancel()

    def _on_result(self, future: Future) -> None:
        answer = future.result()
        self.call.failure = docking_failure(self._action, answer.status, answer.result.error_code)


def docking_failure(action: str, status: int, code: int) -> str:
    """Empty for success. The result's `success` is no guide, since it is true by default."""
    if status == GoalStatus.STATUS_SUCCEEDED:
        return ""
    if status != GoalStatus.STATUS_ABORTED:
        return "Nav2 cancelled or lost the goal"
    if action == UNDOCK and not code:
        return ""  # Nav2 gives no result for a robot that is not in a dock
    return f"{_CAUSES.get(code, 'Nav2 aborted the goal')} (Nav2 error {code})"


def _action_types() -> dict[str, Any]:
    for package in _PACKAGES:
        with suppress(ImportError, AttributeError):
            module = importlib.import_module(f"{package}.action")
            return {DOCK: module.DockRobot, UNDOCK: module.UndockRobot}
    return {}
