"""Streams one patrol's records out of a bag."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, get_args

from rosbags.serde import SerdeError

from patrol_adapt.formats import messages
from patrol_adapt.formats.bags.compression import ZSTD_MAGIC, decompress
from patrol_adapt.formats.bags.definitions import types_for
from patrol_adapt.formats.bags.migration import FACTS_TYPE, Migration
from patrol_adapt.formats.bags.raw import Channel, RawMessage, Scan
from patrol_adapt.formats.bags.storage import read_storage, storage_files
from patrol_adapt.formats.carriers import CARRIERS
from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.records import PlannerHeartbeat, Record

_HEARTBEAT = CARRIERS[PlannerHeartbeat]
_READERS = {CARRIERS[kind].message_type: CARRIERS[kind].read for kind in get_args(Record)}
_TOPICS_NAMED = 8


class Entry(NamedTuple):
    """A decoded message, and when it was recorded."""

    log_time: float  # s on the recorder's clock
    record: Record


class BagReader:
    """Errors leave the path out. `warnings` and `end_time` are whole once `entries` has ended."""

    def __init__(self, path: str | Path, namespace: str | None = None) -> None:
        """`namespace` chooses among several patrols."""
        self.warnings: list[str] = []
        self.share_read = 0.0
        self.namespace = None if namespace is None else "/" + namespace.strip("/")
        self._is_chosen = namespace is not None
        self._files = storage_files(Path(path), self.warnings)
        self._scan = Scan(self._is_wanted)
        self._migration = Migration()
        self._namespaces: set[str] = set()
        self._unreadable: Counter[str] = Counter()
        self._first_faults: dict[str, str] = {}

    @property
    def end_time(self) -> float:
        """The log time of the last message on any topic, in seconds."""
        return self._scan.end_time / messages.NANOSECONDS

    def entries(self) -> Iterator[Entry]:
        """The patrol's messages as a stream, one file after another."""
        is_empty = True
        for number, file in enumerate(self._files):
            for raw in read_storage(file, self._scan):
                self._keep_to_one_patrol(raw.channel)
                span = self._scan.span
                share = (raw.log_time - span.start) / len(span) if span else 0.0
                self.share_read = (number + share) / len(self._files)
                for record in self._records(raw):
                    is_empty = False
                    yield Entry(raw.log_time / messages.NANOSECONDS, record)
            if self._scan.is_damaged:
                self.warnings.append(
                    f"{file.name} is cut short or damaged; the rest of it is lost."
                )
        for topic, count in self._unreadable.items():
            fault = self._first_faults[topic]
            self.warnings.append(f"{count} unreadable on {topic}, left out; the first: {fault}.")
        self.warnings += self._migration.warnings
        if is_empty:
            raise InputError(" ".join([self._what_is_missing(), *self.warnings]))

    def _is_wanted(self, channel: Channel) -> bool:
        if channel.message_type == _HEARTBEAT.message_type and not channel.topic.endswith(
            _HEARTBEAT.topic
        ):
            return False
        if channel.message_type not in (*_READERS, FACTS_TYPE):
            return False
        self._namespaces.add(_namespace(channel))
        return not self._is_chosen or _namespace(channel) == self.namespace

    def _keep_to_one_patrol(self, channel: Channel) -> None:
        self.namespace = self.namespace or _namespace(channel)
        if _namespace(channel) != self.namespace:
            names = ", ".join(sorted(self._namespaces))
            raise InputError(f"it holds patrols in {names}; choose one with --namespace")

    def _records(self, raw: RawMessage) -> list[Record]:
        topic, kind, _ = raw.channel
        try:
            message = self._message(raw)
            if kind == FACTS_TYPE:
                return self._migration.take_facts(message)
            if self._migration.applies_to(kind, message):
                return self._migration.take(kind, message)
            return [_READERS[kind](message)]
        except (SerdeError, AttributeError, TypeError, ValueError) as error:
            self._unreadable[topic] += 1
            self._first_faults.setdefault(topic, str(error).rstrip("."))
            return []

    def _message(self, raw: RawMessage) -> messages.Message:
        _, kind, definition = raw.channel
        data = decompress(raw.data, "zstd") if raw.data.startswith(ZSTD_MAGIC) else raw.data
        *others, last = types_for(kind, definition)
        for store in others:
            with suppress(SerdeError):  # a message fits only the release that wrote it
                return store.deserialize_cdr(data, kind)
        return last.deserialize_cdr(data, kind)

    def _what_is_missing(self) -> str:
        if self._is_chosen and self._namespaces and self.namespace not in self._namespaces:
            names = ", ".join(sorted(self._namespaces))
            return f"it holds no patrol in {self.namespace}, only in {names}."
        topics = sorted(self._scan.topics)
        named = ", ".join(topics[:_TOPICS_NAMED]) + (", ..." if topics[_TOPICS_NAMED:] else "")
        found = f" Its topics: {named}." if topics else ""
        if self._namespaces:
            found = " Was the patrol running, and in the namespace that was recorded?"
        return f"it has no message on patrol/site, patrol/plan or patrol/state.{found}"


def _namespace(channel: Channel) -> str:
    """Types tell our topics apart, so the last part of a name may have been remapped."""
    parent = channel.topic.strip("/").split("/")[:-1]
    return "/" + "/".join(parent[:-1] if parent[-1:] == ["patrol"] else parent)
