"""Serves the operator's page for a running patrol."""

import sys
from dataclasses import dataclass
from pathlib import Path

from rclpy.node import Node

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.ros.lifecycle import run_node
from patrol_adapt.ros.parameters import read_parameters
from patrol_adapt.ros.planner.state_path import token_path
from patrol_adapt.ros.view.link import MAP_TOPIC, ViewLink
from patrol_adapt.runtime.parameters import parameter
from patrol_adapt.view.access import Access, ServerSettings

_NAME = "patrol_view"


@dataclass(frozen=True, kw_only=True)
class ViewParameters(ServerSettings):
    steer: bool = parameter(False, "Let the page change the site and pause robots.")
    map: str = parameter("", "A map_server YAML file to draw under the site.")
    map_topic: str = parameter(
        MAP_TOPIC,
        "A latched nav_msgs/OccupancyGrid topic to draw when there is no file. Empty: none.",
    )


def serve(access: Access, grid: OccupancyMap | None, *, steer: bool) -> int:
    """For `patrol view`, which has flags in place of parameters. Returns the exit status."""
    return run_node(_NAME, lambda node: ViewLink(node, access, grid, steer=steer))


def _from_parameters(node: Node) -> ViewLink:
    given = read_parameters(node, ViewParameters)
    grid = load_occupancy_map(Path(given.map).expanduser()) if given.map else None
    access = Access(given, token_path(node.get_namespace(), steer=given.steer))
    return ViewLink(node, access, grid, map_topic=given.map_topic, steer=given.steer)


def main() -> int:
    return run_node(_NAME, _from_parameters)


if __name__ == "__main__":
    sys.exit(main())
