"""Nav2's interfaces, with a server that does only what the test tells it. It is not Nav2.

Its one act of its own is Nav2's too: a new goal aborts the running one, with no error code.
nav2_model.py has how a robot moves under Nav2.
"""

from nav2_msgs.action import NavigateToPose
from nav2_msgs.srv import ClearCostmapExceptRegion
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from patrol_adapt.ros.conversion import pose_message
from patrol_adapt.ros.executor import keepout_link
from patrol_adapt.runtime.records import Pose


class StandInGoal:
    def __init__(self, handle, executor):
        self.handle = handle
        self.result = Future(executor=executor)
        position = handle.request.pose.pose.position
        self.position = position.x, position.y

    def feed(self, position, frame="map", yaw=0.0):
        feedback = NavigateToPose.Feedback()
        feedback.current_pose.header.frame_id = frame
        feedback.current_pose.pose = pose_message(Pose(*position, yaw))
        self.handle.publish_feedback(feedback)

    def succeed(self):
        self._end(self.handle.succeed)

    def abort(self, error_code):
        self._end(self.handle.abort, error_code)

    def confirm_cancellation(self):
        self._end(self.handle.canceled)

    def _end(self, transition, error_code=0):
        if self.result.done():
            return
        result = NavigateToPose.Result()
        if hasattr(result, "error_code"):  # a real nav2_msgs for Humble has none
            result.error_code = error_code
        self.result.set_result((transition, result))


class Nav2StandIn:
    def __init__(self, network):
        self.active = True
        self.requests = 0
        self.hold = None  # a future that the next goal's response waits for
        self._network = network
        self._goals = []
        self._taken = 0
        self.masks = network.record(keepout_link.MASK)
        self.filter_infos = network.record(keepout_link.INFO)
        self.clearings = 0
        network.node.create_service(ClearCostmapExceptRegion, keepout_link.CLEAR, self._clear)
        self._server = ActionServer(
            network.node,
            NavigateToPose,
            "navigate_to_pose",
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._on_goal,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def close(self):
        self._server.destroy()

    def hold_next_response(self):
        self.hold = Future(executor=self._network.executor)
        return self.hold

    def next_goal(self):
        self._network.wait_for(lambda: len(self._goals) > self._taken, "a goal")
        self._taken += 1
        return self._goals[self._taken - 1]

    def await_cancellation(self, goal):
        self._network.wait_for(lambda: goal.handle.is_cancel_requested, "a cancellation")

    def _clear(self, _, response):
        self.clearings += 1
        return response

    async def _on_goal(self, _):
        self.requests += 1
        hold, self.hold = self.hold, None
        if hold:
            await hold
        return GoalResponse.ACCEPT if self.active else GoalResponse.REJECT

    async def _execute(self, handle):
        goal = StandInGoal(handle, self._network.executor)
        if self._goals and not self._goals[-1].handle.is_cancel_requested:
            self._goals[-1].abort(0)
        self._goals.append(goal)
        transition, result = await goal.result
        transition()
        return result
