"""Gives the closed corridors to Nav2's keepout filter."""

import math
import time

from nav2_msgs.msg import CostmapFilterInfo
from nav2_msgs.srv import ClearCostmapExceptRegion
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from rclpy.task import Future

from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.ros import topics
from patrol_adapt.ros.conversion import grid_message
from patrol_adapt.runtime.health import Health, Level

MASK = topics.Topic("patrol_keepout/mask", OccupancyGrid, topics.LATCHED)
INFO = topics.Topic("patrol_keepout/info", CostmapFilterInfo, topics.LATCHED)
CLEAR = "global_costmap/clear_except_global_costmap"
_KEPT_SQUARE = 6.0  # m round the robot, in which the costmap keeps its obstacles
_MASK_DELAY = 0.2  # real s for the mask to reach the costmap


class KeepoutLink:
    """Nav2 redraws its costmap only round the robot, so each new mask is followed by a clearing.

    That also drops obstacles which have gone while out of sight, so that a reopened edge is tried.
    """

    def __init__(self, node: Node) -> None:
        self._publisher = MASK.publisher(node)
        self._info = INFO.publisher(node)
        self._info.publish(
            CostmapFilterInfo(filter_mask_topic=MASK.full_name(node), multiplier=1.0)
        )
        self._client = node.create_client(ClearCostmapExceptRegion, CLEAR)
        self._mask: OccupancyMap | None = None
        self._clear_at = math.inf
        self._answer: Future | None = None

    def show(self, mask: OccupancyMap | None, frame: str) -> None:
        """Call at every step."""
        if mask is not self._mask and mask is not None:
            self._mask = mask
            self._publisher.publish(grid_message(mask, frame))
            self._clear_at = time.monotonic() + _MASK_DELAY
        if time.monotonic() >= self._clear_at and self._client.service_is_ready():
            if self._answer:
                self._answer.cancel()
            request = ClearCostmapExceptRegion.Request(reset_distance=_KEPT_SQUARE)
            self._answer, self._clear_at = self._client.call_async(request), math.inf

    def health(self) -> Health:
        if self._publisher.get_subscription_count():
            return Health("keepout", Level.OK, "the mask is being read")
        level = Level.WARN if self._mask is not None and self._mask.occupied.any() else Level.OK
        message = "Nav2 does not read the mask, so it may plan through closed corridors"
        return Health("keepout", level, f"{message}; run `patrol keepout`")
