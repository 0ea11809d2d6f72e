"""Message definitions. `msg` links to patrol_msgs, and is copied when the package is built."""

from functools import cache
from pathlib import Path

from rosbags.typesys import Stores, TypesysError, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

PACKAGE = "patrol_msgs/msg"


@cache
def bundled_types() -> Typestore:
    """The standard messages and ours, for bags that hold no definitions."""
    store = get_typestore(Stores.ROS2_HUMBLE)
    for path in sorted((Path(__file__).parent / "msg").glob("*.msg")):
        text = path.read_text(encoding="utf-8")
        store.register(get_types_from_msg(text, f"{PACKAGE}/{path.stem}"))
    return store


@cache
def types_for(message_type: str, definition: str) -> Typestore:
    """A bag's own definition comes first, since a later version may have added fields."""
    if not definition:
        return bundled_types()
    store = get_typestore(Stores.ROS2_HUMBLE)
    try:
        store.register(get_types_from_msg(definition, message_type))
        store.get_msgdef(message_type)
    except (TypesysError, KeyError, RecursionError):
        return bundled_types()
    return store
