"""Feeds the page from the patrol's topics, and serves it."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node

from patrol_adapt.formats import messages
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.ros import topics
from patrol_adapt.ros.lifecycle import guarded, wall_timer
from patrol_adapt.ros.patrol_statuses import listen_to_statuses
from patrol_adapt.ros.view.steering import Steering
from patrol_adapt.runtime.health import Health
from patrol_adapt.runtime.inbox import Inbox
from patrol_adapt.view.access import Access
from patrol_adapt.view.live import LivePatrol, Role, robot_named_in

MAP_TOPIC = "map"

_PERIOD = 0.125  # s on the wall clock between frames
_OCCUPIED_FROM = 65  # per cent, as map_server has it


class ViewLink:
    def __init__(
        self,
        node: Node,
        access: Access,
        grid: OccupancyMap | None = None,
        *,
        map_topic: str = MAP_TOPIC,
        steer: bool = False,
    ) -> None:
        """Prints the address. The map is `grid`, or else what comes on `map_topic`."""
        from patrol_adapt.view.live_routes import live_routes  # these load the server's library
        from patrol_adapt.view.server import Server

        self._node = node
        self._worker = ThreadPoolExecutor(max_workers=1)
        self._patrol = LivePatrol(time.monotonic(), self._worker.submit)
        self._steering = Steering(node) if steer else None
        self._grid: OccupancyGrid | None = None  # until the site's frame is known
        self._inbox = Inbox(lambda record: self._patrol.receive(record, _wall()))
        self._subscribe()
        if grid:
            self._patrol.on_map(grid)
        elif map_topic:
            node.create_subscription(OccupancyGrid, map_topic, self._keep_grid, topics.LATCHED)
        wall_timer(node, _PERIOD, self._step)
        routes = live_routes(self._patrol, self._steering.ask if self._steering else None)
        self._server = Server(access, routes)
        access.announce()

    def close(self) -> None:
        self._server.close()
        self._worker.shutdown(cancel_futures=True)

    def _subscribe(self) -> None:
        node = self._node
        for topic in *topics.FROM_PLANNER, topics.STATE, topics.HOLE, topics.INCIDENTS:
            topic.listen(node, lambda record: self._inbox.hear(record, _wall()))
        listen_to_statuses(node, self._on_statuses)

    def _on_statuses(
        self, sender: str, role: Role, healths: Sequence[Health], stamp: float
    ) -> None:
        self._patrol.on_statuses(sender, role, healths, stamp, _wall())
        if self._steering and role is Role.EXECUTOR:
            self._steering.meet(robot_named_in(healths), sender.rpartition("/")[0])

    def _keep_grid(self, message: OccupancyGrid) -> None:
        self._grid = message

    def _show_grid(self, frame: str) -> None:
        message, self._grid = self._grid, None
        self._patrol.on_map(messages.occupancy_from_message(message, frame, _OCCUPIED_FROM))

    def _step(self) -> None:
        if self._grid is not None and (situation := self._patrol.situation):
            guarded(self._node, "a map", self._show_grid)(situation.revision.site.frame)
        if self._steering:
            self._steering.step(_wall())
        self._inbox.step(_wall())
        self._patrol.step(_wall())


def _wall() -> float:
    return time.monotonic()
