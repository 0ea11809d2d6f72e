"""From the values that a table or a YAML file gives for each waypoint, to nodes."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from patrol_adapt.formats.importers.source import Node, SourceGraph
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import (
    InputError,
    require_chance,
    require_non_negative,
    require_positive,
)

_CHECKS = {
    "cost": require_non_negative,
    "attack_time": require_positive,
    "detection": require_chance,
    "dwell": require_non_negative,
}
_LARGEST_RADIANS = 6.3  # a full turn, as people round it


@dataclass(frozen=True)
class Entry:
    """One waypoint as its file lists it."""

    place: str  # such as "line 3"
    numbers: Mapping[str, float]  # by our column names, with any unit applied
    name: str = ""
    id: str = ""


def position_columns(columns: Collection[str]) -> tuple[str, str] | None:
    """The columns that give east and north. Metres win over degrees."""
    pairs = (("x", "y"), ("longitude", "latitude"))
    return next((pair for pair in pairs if pair[0] in columns and pair[1] in columns), None)


def add_entries(graph: SourceGraph, entries: Sequence[Entry]) -> None:
    """An entry without an id gets its number in the list, from 1."""
    axes = (position_columns(entries[0].numbers) if entries else None) or ("x", "y")
    graph.is_in_degrees = "latitude" in axes
    yaw_unit = 1.0
    if any(abs(entry.numbers.get("yaw", 0)) > _LARGEST_RADIANS for entry in entries):
        yaw_unit = math.pi / 180
        graph.notes.append("Read the headings as degrees, since some are over 2π.")
    if any(entry.numbers.get("wait", 0) > 0 and "dwell" not in entry.numbers for entry in entries):
        graph.notes.append("Took the waiting times as `dwell`, in seconds unless a unit is given.")
    first_use: dict[str, Entry] = {}
    for number, entry in enumerate(entries, start=1):
        with errors_in(entry.place):
            if entry.name and (first := first_use.setdefault(entry.name, entry)) is not entry:
                if first.numbers == entry.numbers:
                    graph.notes.append(f"Took {entry.name!r} once, though it is listed again.")
                    continue
                raise InputError(f"duplicate name {entry.name!r}, first used on {first.place}")
            graph.add_node(_node(entry, entry.id or str(number), axes, yaw_unit))
    if not all(entry.name or entry.id for entry in entries):
        graph.notes.append("Named waypoints without a name or an id by their order, from 1.")


def quaternion_yaw(x: float, y: float, z: float, w: float) -> float | None:
    """None for all zeros, which is how an orientation that nobody set is saved."""
    if not any((x, y, z, w)):
        return None
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def _node(entry: Entry, node_id: str, axes: tuple[str, str], yaw_unit: float) -> Node:
    numbers = entry.numbers
    if not numbers.keys() >= set(axes):
        raise InputError(f"the waypoint lacks {axes[0]} or {axes[1]}")
    for key, check in _CHECKS.items():
        if key in numbers:
            check(numbers[key], key)
    return Node(
        id=node_id,
        position=(numbers[axes[0]], numbers[axes[1]]),
        name=entry.name,
        cost=numbers.get("cost"),
        attack_time=numbers.get("attack_time"),
        detection=numbers.get("detection"),
        dwell=numbers.get("dwell", max(numbers.get("wait", 0.0), 0.0)),
        yaw=numbers["yaw"] * yaw_unit if "yaw" in numbers else _turn(numbers),
    )


def _turn(numbers: Mapping[str, float]) -> float | None:
    """Beside a w, people write z for the quaternion's z. A lone w does not give a heading."""
    z = numbers.get("qz", numbers.get("z"))
    if z is None or "qw" not in numbers:
        return None
    parts = numbers.get("qx", 0.0), numbers.get("qy", 0.0), z, numbers["qw"]
    return quaternion_yaw(*parts) if "qz" in numbers or abs(math.hypot(*parts) - 1) < 0.02 else None
