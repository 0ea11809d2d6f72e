"""What a storage file holds, before it is deserialised."""

from collections.abc import Callable
from typing import NamedTuple


class Channel(NamedTuple):
    """A topic in a bag, with what is needed to decode its messages."""

    topic: str
    message_type: str
    definition: str = ""  # in the .msg format; empty when the bag has none


class RawMessage(NamedTuple):
    """A message that is still serialised."""

    channel: Channel
    log_time: int  # ns
    data: bytes


class Scan:
    """Chooses the channels to read, and notes what the files tell on the way."""

    def __init__(self, is_wanted: Callable[[Channel], bool]) -> None:
        self.topics: set[str] = set()
        self.end_time = 0  # ns; of the last message on any topic
        self.span = range(0)  # ns; the log times of the file being read, where it has an index
        self.is_damaged = False  # the file being read
        self._is_wanted = is_wanted

    def wants(self, channel: Channel) -> bool:
        """Notes that the bag has this topic, and tells whether to read its messages."""
        self.topics.add(channel.topic)
        return self._is_wanted(channel)

    def reach(self, log_time: int) -> None:
        """Notes that the bag lasts at least until this time, in ns."""
        self.end_time = max(self.end_time, log_time)
