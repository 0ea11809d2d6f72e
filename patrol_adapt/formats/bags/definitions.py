"""Message definitions. `msg` links to patrol_msgs, and is copied when the package is built."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, TypesysError, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

PACKAGE = "patrol_msgs/msg"
RELEASES = "msg", "released_0_1"  # the folders of definitions, newest first


@cache
def bundled_types(release: str = RELEASES[0]) -> Typestore:
    """The standard messages and ours. An earlier release's folder has only those that differ."""
    folders = (Path(__file__).parent / name for name in (RELEASES[0], release))
    paths = {path.stem: path for folder in folders for path in sorted(folder.glob("*.msg"))}
    store = get_typestore(Stores.ROS2_HUMBLE)
    for name, path in paths.items():
        store.register(get_types_from_msg(path.read_text(encoding="utf-8"), f"{PACKAGE}/{name}"))
    return store


@cache
def types_for(message_type: str, definition: str) -> list[Typestore]:
    """Those to try. A bag's own definition is the only one; without it, any release's may fit."""
    store = get_typestore(Stores.ROS2_HUMBLE)
    try:
        store.register(get_types_from_msg(definition, message_type) if definition else {})
        store.get_msgdef(message_type)
    except (TypesysError, KeyError, RecursionError):
        return [each for each in map(bundled_types, RELEASES) if message_type in each.fielddefs]
    return [store]


def plain_message(message_type: str, values: Mapping[str, object]) -> SimpleNamespace:
    """With today's fields, of which those that are not given are zero or empty."""
    defaults, makers = _layout(message_type)
    made = {name: make(values[name]) for name, make in makers.items() if name in values}
    return SimpleNamespace(**{**defaults, **values, **made})


@cache
def _layout(message_type: str) -> tuple[dict[str, object], dict[str, Callable[[Any], object]]]:
    """Each field's empty value, and how to make those that are not plain values."""
    defaults: dict[str, object] = {}
    makers: dict[str, Callable[[Any], object]] = {}
    description: Any
    for name, (kind, description) in bundled_types().fielddefs[message_type][1]:
        if kind is Nodetype.BASE:
            defaults[name] = "" if description[0] == "string" else 0
        elif kind is Nodetype.NAME:
            makers[name] = partial(_nested, description)
            defaults[name] = makers[name]({})
        else:
            makers[name] = _sequence_maker(*description[0])
            defaults[name] = makers[name]([])
    return defaults, makers


def _sequence_maker(kind: Nodetype, item: Any) -> Callable[[Any], object]:
    if kind is Nodetype.NAME:
        return lambda items: [_nested(item, each) for each in items]
    return list if item[0] == "string" else partial(np.array, dtype=item[0])


def _nested(message_type: str, value: object) -> SimpleNamespace:
    """From fields, or from a message that may lack some."""
    return plain_message(message_type, value if isinstance(value, dict) else vars(value))
