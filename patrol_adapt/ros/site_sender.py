"""Gives a running planner a whole new site."""

import os

import rclpy
from patrol_msgs.srv import UpdateSite
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from patrol_adapt.model.site import Site
from patrol_adapt.ros import conversion, topics
from patrol_adapt.runtime.records import SiteRevision
from patrol_adapt.view.commands import Answer

_PATIENCE = 10.0  # s on the wall clock, to find the planner and again for its answer


class SiteSender:
    def __init__(self, namespace: str) -> None:
        os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")  # as every node of ours
        self._context = Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self._node = rclpy.create_node("patrol_editor", namespace=namespace, context=self._context)
        self._client = self._node.create_client(UpdateSite, topics.UPDATE_SITE)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)

    def send(self, site: Site) -> Answer:
        if not self._client.wait_for_service(_PATIENCE):
            return Answer(False, "the planner cannot be reached, so nothing was sent")
        message = conversion.record_message(SiteRevision(site=site, patrol_id="", revision=0))
        call = self._client.call_async(UpdateSite.Request(site=message, source="editor"))
        self._executor.spin_until_future_complete(call, _PATIENCE)
        if not call.done():
            self._client.remove_pending_request(call)
            return Answer(None, f"no answer came in {_PATIENCE:g} s")
        return Answer(call.result().accepted, call.result().reason)

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()
        rclpy.shutdown(context=self._context)
