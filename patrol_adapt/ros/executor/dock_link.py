"""Docks and undocks by what the robot offers. Nothing here waits but `close`."""

import importlib
import time
from collections.abc import Callable
from contextlib import suppress
from types import ModuleType
from typing import Any

from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionClient
from rclpy.node import Node

from patrol_adapt.ros import base_topics
from patrol_adapt.ros.executor.dock_goal import DockGoal
from patrol_adapt.runtime.executor.calls import Call

DOCK, UNDOCK = "dock_robot", "undock_robot"
DOCK_PARAMETERS = "docking_server/get_parameters"
CREATE_DOCK, CREATE_UNDOCK, CREATE_STATUS = "dock", "undock", "dock_status"
_LAST_CANCEL_WAIT = 3.0  # real s
_TYPE_WAIT = 2.0  # real s for the docking server to tell a dock's type
_NO_SERVER = "set nav2_docking to false for a robot that charges where it stands"


class DockLink:
    """The executor's `Dock`: a Create 3's own actions if it is heard, or else Nav2's."""

    def __init__(self, node: Node, *, has_nav2: bool) -> None:
        self.is_docked: bool | None = None
        self._node = node
        self._last: DockGoal | None = None
        self._types: dict[str, Any] = {}
        if create := _module("irobot_create_msgs.action", "Dock"):
            self._types |= {CREATE_DOCK: create.Dock, CREATE_UNDOCK: create.Undock}
            status = importlib.import_module("irobot_create_msgs.msg").DockStatus
            node.create_subscription(status, CREATE_STATUS, self._on_status, base_topics.LISTENING)
        # The actions are in the first from Jazzy on, and in the second on Humble.
        modules = (
            _module(f"{p}.action", "DockRobot") for p in ("nav2_msgs", "opennav_docking_msgs")
        )
        if has_nav2 and (nav2 := next(filter(None, modules), None)):
            self._types |= {DOCK: nav2.DockRobot, UNDOCK: nav2.UndockRobot}
            self._parameters = node.create_client(GetParameters, DOCK_PARAMETERS)
        self._clients = {name: ActionClient(node, t, name) for name, t in self._types.items()}

    @property
    def is_possible(self) -> bool:
        """Whether the messages of any dock are installed."""
        return bool(self._clients)

    @property
    def is_offered(self) -> bool:
        return self.is_docked is not None or DOCK in self._clients

    @property
    def is_driving(self) -> bool:
        return self._last is not None and self._last.call.failure is None

    def dock(self, charger: str, *, in_place: bool = False) -> Call:
        """A charger's waypoint has the name of its dock in Nav2's database."""
        if self.is_docked is not None:
            return self._send(CREATE_DOCK, dict, "the robot refused; does it face its dock?")
        fields = {"use_dock_id": True, "dock_id": charger, "navigate_to_staging_pose": not in_place}
        return self._send(DOCK, lambda: fields)

    def undock(self, charger: str) -> Call:
        if self.is_docked is not None:
            return self._send(CREATE_UNDOCK, dict, "the robot refused")
        return self._send(UNDOCK, self._dock_type(charger))

    def step(self) -> None:
        if self._last:
            self._last.step()

    def close(self) -> None:
        """Stay until a goal that was cancelled has ended, or the robot would drive on."""
        deadline = time.monotonic() + _LAST_CANCEL_WAIT
        while self.is_driving and time.monotonic() < deadline:
            self.step()
            self._node.executor.spin_once(timeout_sec=0.1)
        for client in self._clients.values():
            client.destroy()

    def _on_status(self, message: Any) -> None:
        self.is_docked = message.is_docked

    def _dock_type(self, charger: str) -> Callable[[], dict[str, object] | None]:
        """A server with several kinds of dock needs it, unless it has docked the robot itself."""
        if not self._parameters.service_is_ready():
            return dict
        answer = self._parameters.call_async(GetParameters.Request(names=[f"{charger}.type"]))
        deadline = time.monotonic() + _TYPE_WAIT

        def fields() -> dict[str, object] | None:
            if answer.done():
                return {"dock_type": "".join(each.string_value for each in answer.result().values)}
            return {} if time.monotonic() > deadline else None

        return fields

    def _send(
        self,
        action: str,
        fields: Callable[[], Any],
        rejected: str = "Nav2 rejected the goal; is the docking server active?",
    ) -> Call:
        def request() -> Any:
            return None if (given := fields()) is None else self._types[action].Goal(**given)

        advice = f"; {_NO_SERVER}" if action in (DOCK, UNDOCK) else ""
        absent = f"the action server {action} is not there{advice}"
        self._last = DockGoal(self._clients[action], request, absent, rejected)
        return self._last.call


def _module(name: str, needed: str) -> ModuleType | None:
    with suppress(ImportError):
        module = importlib.import_module(name)
        return module if hasattr(module, needed) else None
    return None
