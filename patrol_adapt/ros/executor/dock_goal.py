"""One goal to a docking action, which waits for a server that is late or not yet active."""

import time
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.task import Future

from patrol_adapt.runtime.executor.calls import Call

_SERVER_WAIT = 30.0  # real s; Nav2 takes about so long to come up on a small computer
_RESEND_DELAY = 1.0  # real s


class DockGoal:
    """Call `step` until `call` has its end."""

    def __init__(
        self, client: ActionClient, request: Callable[[], Any], absent: str, rejected: str
    ) -> None:
        """`request` gives None until it can be made. The texts tell why it never began."""
        self.call = Call(cancel=self._cancel)
        self._client, self._request = client, request
        self._trouble, self._rejected = absent, rejected
        self._send_at: float | None = time.monotonic()  # None while the server has the goal
        self._deadline = self._send_at + _SERVER_WAIT
        self._handle: Any = None
        self._is_cancelled = False

    def step(self) -> None:
        now = time.monotonic()
        if self._send_at is None or now < self._send_at or self.call.failure is not None:
            return
        if self._is_cancelled or now > self._deadline:
            self.call.failure = self._trouble
        elif self._client.server_is_ready() and (request := self._request()) is not None:
            self._send_at = None
            self._client.send_goal_async(request).add_done_callback(self._on_response)

    def _cancel(self) -> None:
        self._is_cancelled = True
        if self._handle:
            self._handle.cancel_goal_async()

    def _on_response(self, future: Future) -> None:
        if not future.result().accepted:
            self._trouble, self._send_at = self._rejected, time.monotonic() + _RESEND_DELAY
            return
        self._handle = future.result()
        self._handle.get_result_async().add_done_callback(self._on_result)
        if self._is_cancelled:
            self._cancel()

    def _on_result(self, future: Future) -> None:
        answer = future.result()
        self.call.failure = docking_failure(answer.status, getattr(answer.result, "error_code", 0))


_CAUSES = {
    901: "Nav2 knows no dock by the waypoint's name",
    902: "Nav2 knows no type of the dock; list it under `docks` in the server's parameters",
    903: "the robot did not reach the staging pose",
    904: "the dock was not detected",
    905: "the robot could not be steered",
    906: "charging did not start",
    907: "it took too long",
}


def docking_failure(status: int, code: int) -> str:
    """Empty for success. The result's `success` is no guide, since it is true by default."""
    if status == GoalStatus.STATUS_SUCCEEDED:
        return ""
    if status != GoalStatus.STATUS_ABORTED:
        return "the goal was cancelled or lost"
    cause = _CAUSES.get(code, "the goal was aborted")
    return f"{cause} (Nav2 error {code})" if code else cause
