"""What `patrol demo --gazebo` does before the nodes start."""

import argparse
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import Site
from patrol_adapt.ros.demo import GazeboSetup
from patrol_adapt.sim.example import map_for
from patrol_adapt.sim.gazebo import transport
from patrol_adapt.sim.gazebo_files import write_gazebo_files


def check(arguments: argparse.Namespace) -> OccupancyMap | None:
    """Returns the map of the walls. Raises InputError if Gazebo is asked for and cannot be used."""
    if not arguments.gazebo:
        if arguments.map:
            raise InputError("--map gives walls to Gazebo, so it needs --gazebo")
        return None
    map_file = map_for(arguments.site, arguments.map)
    grid = load_occupancy_map(map_file) if map_file else None
    transport.compiled()
    return grid


def set_up(
    folder: Path,
    site: Site,
    robots: Sequence[str],
    grid: OccupancyMap | None,
    say: Callable[[str], None],
) -> GazeboSetup:
    """Writes the world into the folder."""
    files = write_gazebo_files(folder, site, robots, grid, camera=True)
    for warning in files.warnings:
        say(warning)
    has_display = bool(os.environ.get("DISPLAY"))
    pictures = folder / "pictures"
    say(f"{'Gazebo opens a window' if has_display else 'There is no display'}.")
    say(f"Pictures of the site go into {pictures}.\n")
    return GazeboSetup(files=files, pictures=pictures, window=has_display)
