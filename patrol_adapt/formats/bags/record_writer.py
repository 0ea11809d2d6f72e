"""Writes a patrol's records to a bag without ROS, as the recorder would have heard them."""

from pathlib import Path

from patrol_adapt.formats.bags.definitions import bundled_types, plain_message
from patrol_adapt.formats.bags.writer import BagWriter
from patrol_adapt.formats.carriers import CARRIERS
from patrol_adapt.formats.message_fields import record_fields
from patrol_adapt.formats.messages import NANOSECONDS
from patrol_adapt.runtime.records import CostUpdate, MapUpdate, Record


class RecordWriter:
    """Call `close` at the end, or the bag lacks its index."""

    def __init__(self, path: Path, frame: str) -> None:
        """`frame` is the site's, which the robots' poses are in."""
        self._bag = BagWriter(path)
        self._frame = frame
        for topic, message_type, is_latched, _ in CARRIERS.values():
            self._bag.add_topic(f"/{topic}", message_type, latched=is_latched)

    def write(self, record: Record | MapUpdate | CostUpdate, log_time: float) -> None:
        """`log_time` is in seconds."""
        topic, message_type, _, _ = CARRIERS[type(record)]
        message = plain_message(message_type, record_fields(record, self._frame))
        data = bundled_types().serialize_cdr(message, message_type)
        self._bag.write(f"/{topic}", round(log_time * NANOSECONDS), bytes(data))

    def close(self) -> None:
        self._bag.close()
