"""Writes a rosbag2 folder in MCAP, with the message definitions inside."""

from contextlib import suppress
from io import BufferedWriter
from pathlib import Path
from typing import cast

from rosbags.interfaces import (
    Connection,
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.rosbag2.storage_mcap import McapWriter

from patrol_adapt.formats.bags.definitions import bundled_types
from patrol_adapt.formats.bags.patient_file import PatientFile
from patrol_adapt.model.errors import InputError

_FOR_EVER = QosTime(sec=9223372036, nsec=854775807)  # as rmw spells it
_DEPTH = 10
_CHUNK = 2**20  # bytes
_MOST_WAITING = 256 * 2**20  # compressed bytes in memory, which is days of a fleet's patrol


class BagWriter:
    """Writes serialised messages to a new rosbag2 folder, as MCAP."""

    def __init__(self, path: Path) -> None:
        if path.exists():
            raise InputError(f"{path}: it exists already; name a new folder for the bag")
        # Version 8 spells the QoS as Humble does, and later distributions read that too.
        self._writer = Writer(path, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        try:
            self._writer.open()
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        self.lost_messages = 0  # that neither the disk nor the memory had room for
        self._connections: dict[str, Connection] = {}
        self._time = 0
        storage = self._writer.storage
        assert isinstance(storage, McapWriter)
        with suppress(OSError):
            storage.bio.close()
        self._storage, self._file = storage, PatientFile(storage.path)
        storage.bio = cast(BufferedWriter, self._file)
        if not self._file.tell():
            raise InputError(f"{path}: cannot write there; is the disk full?")

    @property
    def error(self) -> OSError | None:
        """Why the last write failed. What did not fit waits in memory."""
        return self._file.error

    def add_topic(self, topic: str, message_type: str, *, latched: bool = False) -> None:
        """A player offers the recorded QoS, without which latched subscribers would get nothing."""
        qos = Qos(
            history=QosHistory.KEEP_LAST,
            depth=1 if latched else _DEPTH,
            reliability=QosReliability.RELIABLE,
            durability=QosDurability.TRANSIENT_LOCAL if latched else QosDurability.VOLATILE,
            deadline=_FOR_EVER,
            lifespan=_FOR_EVER,
            liveliness=QosLiveliness.AUTOMATIC,
            liveliness_lease_duration=_FOR_EVER,
            avoid_ros_namespace_conventions=False,
        )
        self._connections[topic] = self._writer.add_connection(
            topic, message_type, typestore=bundled_types(), offered_qos_profiles=[qos]
        )

    def write(self, topic: str, time: int, data: bytes) -> None:
        """`time` is in ns. Readers sort by it, so it is made to rise with every message."""
        if self._file.waiting > _MOST_WAITING:
            self.lost_messages += 1
            return
        self._time = max(time, self._time + 1)
        self._writer.write(self._connections[topic], self._time, data)
        if self._file.waiting > _CHUNK and not self.error:
            self._file.flush()

    def flush(self) -> None:
        """Put all messages so far on the disk, where they outlast a power cut."""
        if self._storage.chunk.msgs:
            self._storage.close_chunk()
        if self._file.waiting or self.error:
            self._file.flush()

    def close(self) -> None:
        """Raises OSError if the disk is still full."""
        self._writer.close()
