"""Robots' names, which also name their ROS namespaces and Gazebo models."""

import re
from collections import Counter

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.strategy import SOLE_ROBOT

_ROS_NAME = re.compile(r"[A-Za-z](_?[A-Za-z0-9])*")
_MOST_NUMBERED = 64


def parse_robots(text: str) -> tuple[str, ...]:
    """Takes a count, or names with commas between them."""
    if re.fullmatch(r"\s*[+-]?[0-9]{1,9}\s*", text):
        return _numbered(int(text))
    names = tuple(name.strip() for name in text.split(","))
    for name, count in Counter(names).items():
        if not _ROS_NAME.fullmatch(name):
            raise InputError(
                f"robots: {name!r} cannot name a ROS namespace; begin with a letter and go on "
                "with letters, digits and single underscores"
            )
        if count > 1:
            raise InputError(f"robots: {name!r} is listed {count} times")
    return names


def _numbered(count: int) -> tuple[str, ...]:
    if not 1 <= count <= _MOST_NUMBERED:
        raise InputError(f"robots: the count must be in 1..{_MOST_NUMBERED}, not {count}")
    return (SOLE_ROBOT,) if count == 1 else tuple(f"robot{n}" for n in range(1, count + 1))
