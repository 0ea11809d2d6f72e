"""The names of the photograph task's files, which tell the waypoint and the time."""

import re
from datetime import datetime, timezone
from pathlib import Path
from typing import NamedTuple

_TIME = "%Y%m%dT%H%M%S.%f"
_NAME = re.compile(r"(.*)_(\d{8}T\d{6}\.\d{3})Z\.png")


class Photograph(NamedTuple):
    stamp: float  # s of ROS time
    waypoint: str  # as `harmless` spells it
    path: Path


def harmless(waypoint: str) -> str:
    """A waypoint's name may hold anything."""
    return re.sub(r"[^\w-]", "_", waypoint)[:50]


def file_name(waypoint: str, stamp: float) -> str:
    """The time is in UTC."""
    time = datetime.fromtimestamp(stamp, timezone.utc).strftime(_TIME)[:-3]
    return f"{harmless(waypoint)}_{time}Z.png"


def photographs_in(folder: Path) -> list[Photograph]:
    """Oldest first, from the folders inside it too, such as one for each robot."""
    next(folder.iterdir(), None)  # raises the OSError for a folder that is not there
    named = ((path, _NAME.fullmatch(path.name)) for path in folder.rglob("*.png"))
    return sorted(
        Photograph(datetime.strptime(f"{name[2]}Z", f"{_TIME}%z").timestamp(), name[1], path)
        for path, name in named
        if name
    )
