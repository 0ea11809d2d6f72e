"""Sends the operator's commands to the planner's and the executors' services."""

from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, NamedTuple

from patrol_msgs import srv
from rclpy.client import Client
from rclpy.node import Node
from std_srvs.srv import Trigger

from patrol_adapt.formats.message_fields import call_fields
from patrol_adapt.model.orders import FLEET_COMMANDS
from patrol_adapt.ros import conversion, topics
from patrol_adapt.view.commands import (
    SOURCE,
    Answer,
    Call,
    CallOff,
    Command,
    FleetOrder,
    Pause,
    Withdrawal,
)

_PATIENCE = 10.0  # s on the wall clock for an answer


class _Call(NamedTuple):
    client: Client
    response: Any  # rclpy's future
    answer: Future[Answer]
    deadline: float


class Steering:
    """`ask` is for any thread, and the rest for the node's."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._asked: SimpleQueue[tuple[Command, Future[Answer]]] = SimpleQueue()
        self._calls: list[_Call] = []
        self._map = node.create_client(srv.UpdateMap, topics.UPDATE_MAP)
        self._costs = node.create_client(srv.UpdateCosts, topics.UPDATE_COSTS)
        self._schedule = node.create_client(srv.ScheduleUpdate, topics.SCHEDULE_UPDATE)
        self._dispatch = node.create_client(srv.Dispatch, topics.DISPATCH)
        self._orders = {
            word: node.create_client(Trigger, topics.fleet_service(word)) for word in FLEET_COMMANDS
        }
        self._namespaces: dict[str, str] = {}  # by robot
        self._triggers: dict[tuple[str, bool], Client] = {}  # by namespace, and whether it pauses

    def ask(self, command: Command) -> Future[Answer]:
        answer: Future[Answer] = Future()
        self._asked.put((command, answer))
        return answer

    def meet(self, robot: str, namespace: str) -> None:
        """Makes a robot's clients ahead of need, since discovery takes a while."""
        self._namespaces[robot] = namespace
        for pauses, service in (True, "patrol/pause"), (False, "patrol/resume"):
            if (namespace, pauses) not in self._triggers:
                client = self._node.create_client(Trigger, f"{namespace}/{service}")
                self._triggers[namespace, pauses] = client

    def step(self, wall: float) -> None:
        while not self._asked.empty():
            self._send(*self._asked.get(), wall)
        for call in self._calls:
            if call.response.done():
                call.answer.set_result(_answer(call.response.result()))
            elif wall > call.deadline:
                call.client.remove_pending_request(call.response)
                call.answer.set_result(Answer(None, f"no answer came in {_PATIENCE:g} s"))
        self._calls = [call for call in self._calls if not call.answer.done()]

    def _send(self, command: Command, answer: Future[Answer], wall: float) -> None:
        """A command is never kept for a node that may come later."""
        client, request = self._request(command)
        if client is None or not client.service_is_ready():
            who = command.robot if isinstance(command, Pause) else "the planner"
            answer.set_result(Answer(False, f"{who} cannot be reached, so nothing was sent"))
        else:
            self._calls.append(_Call(client, client.call_async(request), answer, wall + _PATIENCE))

    def _request(self, command: Command) -> tuple[Client | None, Any]:
        if isinstance(command, Pause):
            namespace = self._namespaces.get(command.robot)
            client = None if namespace is None else self._triggers[namespace, command.paused]
            return client, Trigger.Request()
        if isinstance(command, FleetOrder):
            return self._orders[command.word], Trigger.Request()
        if isinstance(command, CallOff):
            return self._dispatch, srv.Dispatch.Request(name=command.name, cancel=True)
        if isinstance(command, Call):
            fields = {**call_fields(command.request), "preview": command.is_preview}
            return self._dispatch, conversion.message(srv.Dispatch.Request, fields)
        if isinstance(command, Withdrawal):
            request = srv.ScheduleUpdate.Request(name=command.name, withdraw=True, source=SOURCE)
            return self._schedule, request
        edges = conversion.map_update_message(command.edges, command.source)
        costs = conversion.cost_update_message(command.costs, command.source)
        if command.at is not None:
            return self._schedule, srv.ScheduleUpdate.Request(
                at=conversion.stamp_message(command.at),
                source=command.source,
                edges=edges.changes,
                costs=costs.changes,
            )
        if command.edges:
            return self._map, srv.UpdateMap.Request(update=edges)
        return self._costs, srv.UpdateCosts.Request(update=costs)


def _answer(response: Any) -> Answer:
    if isinstance(response, srv.Dispatch.Response):
        return Answer(*(getattr(response, name) for name in Answer._fields))
    if isinstance(response, Trigger.Response):
        return Answer(response.success, response.message)
    return Answer(response.accepted, response.reason)
