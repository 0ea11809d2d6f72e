"""Reads a sqlite3 bag row by row, for when it was cut short or left with a write-ahead log."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from patrol_adapt.formats.bags.raw import Channel, RawMessage, Scan

MAGIC = b"SQLite format 3\0"
_DEFINITIONS = (
    "SELECT topic_type, encoded_message_definition FROM message_definitions "
    "WHERE encoding = 'ros2msg'"
)


def has_open_log(path: Path) -> bool:
    """Whether the newest messages are still in the write-ahead log beside the database."""
    log = path.with_name(f"{path.name}-wal")
    return log.is_file() and log.stat().st_size > 0


def salvage_sqlite(path: Path, scan: Scan) -> Iterator[RawMessage]:
    """The wanted messages that a damaged or unclosed database still gives."""
    scan.is_damaged = has_open_log(path)
    address = f"{path.resolve().as_uri()}?{'mode=ro' if scan.is_damaged else 'immutable=1'}"
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            # Otherwise a file shorter than its header says is refused whole. Nothing is written.
            database.execute("PRAGMA writable_schema = ON")
            yield from _messages(database, scan)
    except sqlite3.Error:
        scan.is_damaged = True


def _messages(database: sqlite3.Connection, scan: Scan) -> Iterator[RawMessage]:
    definitions = {}
    with suppress(sqlite3.Error):  # Humble writes none
        definitions = dict(database.execute(_DEFINITIONS))
    wanted = {}
    for number, topic, kind in database.execute("SELECT id, name, type FROM topics"):
        channel = Channel(str(topic), str(kind), str(definitions.get(kind, "")))
        if scan.wants(channel):
            wanted[number] = channel
    slots = ", ".join("?" * len(wanted))
    blob = f"CASE WHEN topic_id IN ({slots}) THEN data END"
    rows = database.execute(f"SELECT id, topic_id, timestamp, {blob} FROM messages", list(wanted))
    last_row = 0
    for row, number, log_time, data in rows:
        if row <= last_row or not isinstance(log_time, int):
            raise sqlite3.DatabaseError("a page that was cut reads as zeros")
        last_row = row
        scan.reach(log_time)
        if isinstance(data, bytes):
            yield RawMessage(wanted[number], log_time, data)
