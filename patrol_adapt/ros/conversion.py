"""Makes rclpy's messages from the fields that `formats.message_fields` gives."""

import array
import importlib
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs import msg as geometry
from nav_msgs.msg import MapMetaData, OccupancyGrid
from std_msgs.msg import Header

from patrol_adapt.formats import message_fields as fields
from patrol_adapt.formats.carriers import CARRIERS
from patrol_adapt.formats.message_fields import MessageFields
from patrol_adapt.formats.messages import Message
from patrol_adapt.model.changes import CostChange, EdgeChange
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.runtime.records import CostUpdate, MapUpdate, Pose, Record

# Humble refuses an int in a float field, and NumPy's bool in a flag.
_PLAIN_TYPES: dict[str, Callable[[Any], object]] = {"double": float, "boolean": bool, "string": str}


def message(kind: Any, values: MessageFields) -> Message:
    """A message of that class."""
    makers = _field_makers(kind)
    return kind(**{name: makers[name](value) for name, value in values.items()})


@cache
def _field_makers(kind: Any) -> dict[str, Callable[[Any], object]]:
    return {name: _maker(spelt) for name, spelt in kind.get_fields_and_field_types().items()}


def _maker(type_name: str) -> Callable[[Any], object]:
    if type_name.startswith("sequence<"):
        make_item = _maker(type_name.removeprefix("sequence<").removesuffix(">"))
        return lambda items: list(map(make_item, items))
    if "/" in type_name:
        return partial(message, class_named(type_name))
    return _PLAIN_TYPES.get(type_name, int)


def class_named(type_name: str) -> Any:
    """Such as std_msgs/Header, or std_msgs/msg/Header."""
    package, *_, name = type_name.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), name)


def stamp_message(seconds: float) -> Time:
    return message(Time, fields.stamp_fields(seconds))


def header_message(seconds: float, frame: str = "") -> Header:
    return message(Header, fields.header_fields(seconds, frame))


def pose_message(pose: Pose) -> geometry.Pose:
    return message(geometry.Pose, fields.pose_fields(pose))


def grid_message(grid: OccupancyMap, frame: str) -> OccupancyGrid:
    """Every cell that is not occupied is unknown, which leaves a costmap's own value alone."""
    height, width = grid.occupied.shape
    origin = pose_message(Pose(*grid.origin, 0.0))
    return OccupancyGrid(
        header=header_message(0.0, frame),
        info=MapMetaData(resolution=grid.resolution, width=width, height=height, origin=origin),
        data=array.array("b", np.where(grid.occupied, 100, -1).astype(np.int8).tobytes()),
    )


def record_message(record: Record | MapUpdate | CostUpdate, frame: str = "") -> Message:
    """`frame` is the site's, which a robot's pose is in."""
    return message(
        class_named(CARRIERS[type(record)].message_type), fields.record_fields(record, frame)
    )


def map_update_message(changes: Iterable[EdgeChange], source: str = "") -> Message:
    return record_message(MapUpdate(tuple(changes), source))


def cost_update_message(changes: Iterable[CostChange], source: str = "") -> Message:
    return record_message(CostUpdate(tuple(changes), source))
