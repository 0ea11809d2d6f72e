"""Connects the Nav2 driver to a NavigateToPose action server. Nothing here waits but `close`."""

import math
import time
import uuid
from collections import deque
from typing import Any

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from unique_identifier_msgs.msg import UUID

from patrol_adapt.formats.messages import pose_from_message
from patrol_adapt.model.errors import InputError
from patrol_adapt.ros.conversion import header_message, pose_message
from patrol_adapt.ros.executor.frames import Frames
from patrol_adapt.ros.executor.parameters import ExecutorParameters
from patrol_adapt.ros.lifecycle import now
from patrol_adapt.runtime.executor.drivers.driver import Goal
from patrol_adapt.runtime.executor.drivers.nav2 import Ending, Feedback, GoalAnswers, Nav2Driver
from patrol_adapt.runtime.records import Pose

_OLDEST_POSE = 2.0  # s; AMCL dates its transform a second ahead
_GOALS_KEPT = 8  # the futures of older goals are given up
_CANCEL_INTERVAL = 0.5  # real s between requests to cancel a goal that is still running
_LAST_CANCEL_WAIT = 3.0  # real s


class Nav2Link:
    """The driver's `Navigator`, on a real action client."""

    def __init__(self, node: Node, parameters: ExecutorParameters, frames: Frames | None) -> None:
        try:
            from nav2_msgs.action import NavigateToPose

            from patrol_adapt.ros.executor.keepout_link import KeepoutLink
        except ImportError as error:
            raise InputError("driver 'nav2' needs nav2_msgs; install and source Nav2") from error
        self.driver = Nav2Driver(self, parameters)
        self.keepout = KeepoutLink(node)
        self.site_frame = ""
        self._node, self._frames, self._base_frame = node, frames, parameters.base_frame
        self._goal_type = NavigateToPose.Goal
        self._behavior_tree = parameters.nav2_behavior_tree
        self._client = ActionClient(node, NavigateToPose, parameters.nav2_action)
        self._goals: deque[_SentGoal] = deque()

    def is_ready(self) -> bool:
        return bool(self._client.server_is_ready())

    def locate(self) -> Pose | None:
        found = self._frames.latest(self._base_frame, self.site_frame) if self._frames else None
        return found.pose if found and abs(now(self._node) - found.stamp) <= _OLDEST_POSE else None

    def send(self, goal: Goal) -> GoalAnswers:
        # Stamp 0 asks TF for its latest transform, whatever this node's clock says.
        pose = PoseStamped(
            header=header_message(0.0, goal.frame),
            pose=pose_message(Pose(*goal.position, goal.heading)),
        )
        request = self._goal_type(pose=pose, behavior_tree=self._behavior_tree)
        self._goals.append(_SentGoal(self._client, request, self._next_id()))
        if len(self._goals) > _GOALS_KEPT:
            self._goals.popleft().forget()
        return self._goals[-1].heard

    def cancel(self) -> None:
        for goal in self._running():
            goal.cancel()

    def flush(self) -> None:
        """Goals go out as the driver makes them."""

    def close(self) -> None:
        """Stay until Nav2 has ended the goal, or it would drive on."""
        self.driver.stop()
        deadline = time.monotonic() + _LAST_CANCEL_WAIT
        while self._is_driving() and time.monotonic() < deadline:
            self._node.executor.spin_once(timeout_sec=0.1)
        self._client.destroy()

    def _is_driving(self) -> bool:
        return bool(self._goals) and not self._goals[-1].heard.ending and self.is_ready()

    def _running(self) -> list["_SentGoal"]:
        """The last goal, and an earlier one that it may have failed to replace."""
        return [goal for goal in list(self._goals)[-2:] if not goal.heard.ending]

    def _next_id(self) -> UUID:
        # rclpy never frees a rejected goal's feedback callback, unless its id is used again.
        if self._goals and self._goals[-1].was_rejected:
            return self._goals[-1].goal_id
        return UUID(uuid=list(uuid.uuid4().bytes))


class _SentGoal:
    """Writes the answers about one goal into `heard`."""

    def __init__(self, client: ActionClient, request: Any, goal_id: UUID) -> None:
        self.heard = GoalAnswers()
        self.goal_id = goal_id
        self.was_rejected = False
        self._client = client
        self._cancelled_at: float | None = None
        self._cancellation: Future | None = None
        self._answer = client.send_goal_async(request, self._on_feedback, goal_id)
        self._answer.add_done_callback(self._on_response)

    def cancel(self) -> None:
        """By id, so that it works for a goal whose response was lost."""
        if self._cancellation:
            self._cancellation.cancel()
        self._cancelled_at = time.monotonic()
        self._cancellation = ClientGoalHandle(self._client, self.goal_id, None).cancel_goal_async()

    def forget(self) -> None:
        for future in filter(None, (self._answer, self._cancellation)):
            future.cancel()

    def _on_response(self, future: Future) -> None:
        if future.cancelled():
            return
        self.heard.answers += 1
        if not future.result().accepted:
            self.was_rejected = True
            self.heard.ending = Ending(reason="Nav2 rejected the goal; is it active?")
            return
        self._answer = future.result().get_result_async()
        self._answer.add_done_callback(self._on_result)
        if self._cancelled_at is not None:
            self.cancel()  # the first request may have overtaken the goal

    def _on_feedback(self, message: Any) -> None:
        if self._cancelled_at and time.monotonic() - self._cancelled_at > _CANCEL_INTERVAL:
            self.cancel()
        stamped = message.feedback.current_pose
        pose = pose_from_message(stamped.pose)
        # When TF fails, Humble still sends feedback, with an empty pose.
        if stamped.header.frame_id and all(map(math.isfinite, pose)):
            remaining = message.feedback.distance_remaining
            self.heard.feedback = Feedback(pose, stamped.header.frame_id, remaining)
            self.heard.answers += 1

    def _on_result(self, future: Future) -> None:
        if not future.cancelled():
            self.heard.ending = ending_from_result(future.result().status, future.result().result)


def ending_from_result(status: int, result: Any) -> Ending:
    """Reads the result of any distribution's NavigateToPose."""
    if status == GoalStatus.STATUS_SUCCEEDED:
        return Ending(succeeded=True)
    if status != GoalStatus.STATUS_ABORTED:
        return Ending(reason="Nav2 cancelled or lost the goal")
    code = getattr(result, "error_code", None)
    words = ["Nav2 aborted the goal", code and f"error {code}", getattr(result, "error_msg", "")]
    return Ending(aborted=True, error_code=code, reason=": ".join(filter(None, words)))
