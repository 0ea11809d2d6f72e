"""The planner's services and topics for a guard's orders."""

from functools import partial

from patrol_msgs import srv
from rclpy.node import Node
from rclpy.qos import QoSProfile
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from patrol_adapt.formats.messages import Message, call_from_message
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import FLEET_COMMANDS
from patrol_adapt.ros import topics
from patrol_adapt.ros.log import Log
from patrol_adapt.runtime.planner.planner import Planner


class OrderServices:
    def __init__(self, node: Node, planner: Planner, fire_alarm_topic: str) -> None:
        self._planner, self._log = planner, Log(node)
        node.create_service(srv.Dispatch, topics.DISPATCH, self._dispatch)
        for word in FLEET_COMMANDS:
            node.create_service(Trigger, topics.fleet_service(word), partial(self._command, word))
        topics.INCIDENTS.listen(node, planner.receive)
        # No one profile both hears a volatile publisher, and gets an alarm that was latched.
        for qos in (topics.LATCHED, QoSProfile(depth=10)) if fire_alarm_topic else ():
            node.create_subscription(Bool, fire_alarm_topic, self._on_fire_alarm, qos)

    def _on_fire_alarm(self, message: Bool) -> None:
        self._planner.dispatcher.hear_fire_alarm(bool(message.data))

    def _command(self, word: str, _: Message, response: Message) -> Message:
        self._planner.dispatcher.command(FLEET_COMMANDS[word])
        self._log.info(f"Ordered all robots to {word}")
        response.success, response.message = True, self._planner.save_failure
        return response

    def _dispatch(self, request: Message, response: Message) -> Message:
        dispatcher, response.name = self._planner.dispatcher, request.name
        try:
            if request.cancel:
                dispatcher.cancel(request.name)
            else:
                answer = dispatcher.preview if request.preview else dispatcher.dispatch
                order, peak = answer(call_from_message(request))
                response.robot, response.name = order.robot, order.name
                response.arrives_in, response.peak_exposure = float(order.arrives_in), float(peak)
        except InputError as error:
            response.reason = str(error)
        else:
            response.accepted, response.reason = True, self._planner.save_failure
        return response
