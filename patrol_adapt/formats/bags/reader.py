"""Streams one patrol's records out of a bag."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from rosbags.serde import SerdeError

from patrol_adapt.formats import messages
from patrol_adapt.formats.bags.compression import ZSTD_MAGIC, decompress
from patrol_adapt.formats.bags.definitions import PACKAGE, types_for
from patrol_adapt.formats.bags.raw import Channel, RawMessage, Scan
from patrol_adapt.formats.bags.storage import read_storage, storage_files
from patrol_adapt.formats.facts import robot_facts_from_message, site_facts_from_message
from patrol_adapt.formats.messages import hole_from_message
from patrol_adapt.formats.pairing import plan_pairing, site_pairing
from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.records import (
    HoleRecord,
    PlannerHeartbeat,
    PlanRecord,
    RobotFacts,
    RobotReport,
    SiteFacts,
    SiteRevision,
)

_HEARTBEAT_TYPE = "std_msgs/msg/Header"
_HEARTBEAT_TOPIC = "patrol/planner_heartbeat"
_TOPICS_NAMED = 8


Record = SiteRevision | PlanRecord | RobotReport | RobotFacts | HoleRecord | PlannerHeartbeat


class Entry(NamedTuple):
    """A decoded message, and when it was recorded."""

    log_time: float  # s on the recorder's clock
    record: Record


_READERS: dict[str, Callable[[messages.Message], Record | None]] = {
    f"{PACKAGE}/RobotState": messages.report_from_message,
    f"{PACKAGE}/HoleEstimate": hole_from_message,
    _HEARTBEAT_TYPE: lambda header: PlannerHeartbeat(messages.seconds_from_stamp(header.stamp)),
}


class BagReader:
    """Errors leave the path out. `warnings` and `end_time` are whole once `entries` has ended."""

    def __init__(self, path: str | Path, namespace: str | None = None) -> None:
        """`namespace` chooses among several patrols."""
        self.warnings: list[str] = []
        self.share_read = 0.0
        self.site_facts: SiteFacts | None = None  # the newest, as far as the bag is read
        self.namespace = None if namespace is None else "/" + namespace.strip("/")
        self._is_chosen = namespace is not None
        self._files = storage_files(Path(path), self.warnings)
        self._scan = Scan(self._is_wanted)
        self._sites, self._plans = site_pairing(), plan_pairing()
        self._readers = _READERS | {
            f"{PACKAGE}/Site": self._sites.take,
            f"{PACKAGE}/Plan": self._plans.take,
            f"{PACKAGE}/Facts": self._take_facts,
        }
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
                if record := self._record(raw):
                    is_empty = False
                    yield Entry(raw.log_time / messages.NANOSECONDS, record)
            if self._scan.is_damaged:
                self.warnings.append(
                    f"{file.name} is cut short or damaged; the rest of it is lost."
                )
        for topic, count in self._unreadable.items():
            fault = self._first_faults[topic]
            self.warnings.append(f"{count} unreadable on {topic}, left out; the first: {fault}.")
        for what, pairing in ("site", self._sites), ("plan", self._plans):
            if pairing.is_waiting:
                self.warnings.append(
                    f"A {what} is left out, since its details on patrol/{what}_facts are missing."
                )
        if is_empty:
            raise InputError(" ".join([self._what_is_missing(), *self.warnings]))

    def _is_wanted(self, channel: Channel) -> bool:
        if channel.message_type == _HEARTBEAT_TYPE and not channel.topic.endswith(_HEARTBEAT_TOPIC):
            return False
        if channel.message_type not in self._readers:
            return False
        self._namespaces.add(_namespace(channel))
        return not self._is_chosen or _namespace(channel) == self.namespace

    def _keep_to_one_patrol(self, channel: Channel) -> None:
        self.namespace = self.namespace or _namespace(channel)
        if _namespace(channel) != self.namespace:
            names = ", ".join(sorted(self._namespaces))
            raise InputError(f"it holds patrols in {names}; choose one with --namespace")

    def _record(self, raw: RawMessage) -> Record | None:
        topic, kind, definition = raw.channel
        data = decompress(raw.data, "zstd") if raw.data.startswith(ZSTD_MAGIC) else raw.data
        try:
            return self._readers[kind](types_for(kind, definition).deserialize_cdr(data, kind))
        except (SerdeError, AttributeError, TypeError, ValueError) as error:
            self._unreadable[topic] += 1
            self._first_faults.setdefault(topic, str(error).rstrip("."))
            return None

    def _take_facts(self, facts: messages.Message) -> Record | None:
        if facts.robot:
            return robot_facts_from_message(facts)
        if facts.plan_id:
            return self._plans.take_facts(facts)
        self.site_facts = site_facts_from_message(facts)
        return self._sites.take_facts(facts)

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
