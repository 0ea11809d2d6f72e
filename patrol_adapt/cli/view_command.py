"""`patrol view`: the operator's page, for a running patrol or for a bag."""

import argparse
import sys
from contextlib import closing
from pathlib import Path

from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.cli.serving import (
    add_server_options,
    checked_namespace,
    open_access,
    wait_for_signal,
)
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.ros.planner.state_path import token_path
from patrol_adapt.view.access import Access
from patrol_adapt.view.map_picture import map_picture
from patrol_adapt.view.replay import Replay

_WITHOUT_ROS = (
    "{missing} cannot be imported, so no running patrol can be shown. Source ROS 2 and the "
    "workspace that has patrol_msgs, or name a bag to replay."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "bag", type=Path, nargs="?", metavar="BAG", help="replay this (default: the running patrol)"
    )
    parser.add_argument("--map", type=Path, help="map_server YAML file to draw under the site")
    parser.add_argument("--steer", action="store_true", help="let the page change the patrol")
    parser.add_argument(
        "--new-token", action="store_true", help="make a new address, so that the old one is void"
    )
    add_server_options(parser)


def run(arguments: argparse.Namespace) -> Outcome:
    if arguments.bag and arguments.steer:
        raise InputError("a recording cannot be steered; leave out --steer or the bag")
    grid = load_occupancy_map(arguments.map) if arguments.map else None
    kept = (
        None if arguments.bag else token_path(checked_namespace(arguments), steer=arguments.steer)
    )
    if kept and arguments.new_token:
        kept.unlink(missing_ok=True)
    access = open_access(arguments, kept)
    with access.socket:
        status = (_replay if arguments.bag else _watch)(arguments, access, grid)
    return Outcome("The view has stopped.", {"address": access.address}, status)


def _replay(arguments: argparse.Namespace, access: Access, grid: OccupancyMap | None) -> int:
    from patrol_adapt.view.server import Server, replay_routes  # loads the server's library

    with progress_bar("Reading") as show:
        replay = Replay(arguments.bag, arguments.namespace, show)
    with closing(Server(access, replay_routes(replay, map_picture(grid) if grid else None))):
        wait_for_signal(access.announce)
    return 0


def _watch(arguments: argparse.Namespace, access: Access, grid: OccupancyMap | None) -> int:
    namespace = checked_namespace(arguments)
    try:
        from patrol_adapt.ros.view_node import serve
    except ImportError as error:
        raise InputError(_WITHOUT_ROS.format(missing=error.name)) from None
    sys.argv[1:] = ["--ros-args", "-r", f"__ns:={namespace}"]  # where ROS looks
    return serve(access, grid, steer=arguments.steer)
