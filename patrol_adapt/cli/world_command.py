"""`patrol world`: a Gazebo world and its bridge configuration for a site."""

import argparse
from pathlib import Path

from patrol_adapt.cli.outcome import Outcome
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.formats.site_file import load_site
from patrol_adapt.sim.gazebo_files import write_gazebo_files
from patrol_adapt.sim.robot_names import parse_robots


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("site", type=Path, metavar="SITE")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="folder to write into"
    )
    parser.add_argument("--map", type=Path, help="map_server YAML file to take the walls from")
    parser.add_argument("--robots", default="1", help="a count, or names with commas (default: 1)")
    parser.add_argument(
        "--lidar", action="store_true", help="give each robot a lidar, and Nav2's frames"
    )


def run(arguments: argparse.Namespace) -> Outcome:
    site = load_site(arguments.site)
    robots = parse_robots(arguments.robots)
    grid = load_occupancy_map(arguments.map) if arguments.map else None
    files = write_gazebo_files(arguments.output, site, robots, grid, lidar=arguments.lidar)
    lines = [
        f"Wrote {files.world} with {len(site.waypoints)} waypoints, {files.walls} wall blocks "
        f"and {', '.join(robots)}.",
        f"Wrote {files.bridge} for ros_gz_bridge.",
        *files.warnings,
    ]
    return Outcome(
        "\n".join(lines),
        {
            "world": str(files.world),
            "bridge": str(files.bridge),
            "robots": robots,
            "walls": files.walls,
            "obstructed_edges": files.obstructed,
            "executor_parameters": files.limits,
            "warnings": list(files.warnings),
        },
    )
