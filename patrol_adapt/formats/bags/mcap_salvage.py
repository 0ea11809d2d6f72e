"""Reads an MCAP file from the front, for when its index at the end is missing or wrong."""

import struct
from binascii import crc32
from collections.abc import Iterator
from io import SEEK_END, BytesIO
from pathlib import Path
from typing import BinaryIO

from patrol_adapt.formats.bags.compression import MAX_BLOCK, decompress
from patrol_adapt.formats.bags.raw import Channel, RawMessage, Scan

MAGIC = b"\x89MCAP0\r\n"
_SCHEMA, _CHANNEL, _MESSAGE, _CHUNK = 3, 4, 5, 6
_RECORD_HEAD = struct.Struct("<BQ")  # opcode, length
_MESSAGE_HEAD = struct.Struct("<HIQQ")  # channel, sequence, log time, publish time
_CHUNK_HEAD = struct.Struct("<QQQI")  # first and last log time, size, checksum


def salvage_mcap(path: Path, scan: Scan) -> Iterator[RawMessage]:
    """Skips damaged chunks, and takes the whole messages out of one that was cut."""
    scan.is_damaged = True
    with path.open("rb") as stream:
        stream.seek(len(MAGIC))
        yield from _Salvage(scan).messages(stream, in_chunk=False)


class _Salvage:
    def __init__(self, scan: Scan) -> None:
        self._scan = scan
        self._schemas: dict[int, tuple[str, str]] = {}  # type and definition
        self._wanted: dict[int, Channel] = {}

    def messages(self, stream: BinaryIO, *, in_chunk: bool) -> Iterator[RawMessage]:
        for opcode, body, is_whole in _records(stream):
            try:
                if opcode == _CHUNK and not in_chunk:
                    yield from self.messages(_unpacked(body, is_whole), in_chunk=True)
                elif is_whole and (message := self._take(opcode, body)):
                    yield message
            except struct.error:
                continue

    def _take(self, opcode: int, body: BytesIO) -> RawMessage | None:
        if opcode == _SCHEMA:
            (number,) = struct.unpack("<H", body.read(2))
            name, encoding, definition = _text(body), _text(body), _text(body)
            self._schemas[number] = name, definition if encoding == "ros2msg" else ""
        elif opcode == _CHANNEL:
            number, schema = struct.unpack("<HH", body.read(4))
            channel = Channel(_text(body), *self._schemas.get(schema, ("", "")))
            if self._scan.wants(channel):
                self._wanted[number] = channel
        elif opcode == _MESSAGE:
            number, _, log_time, _ = _MESSAGE_HEAD.unpack(body.read(_MESSAGE_HEAD.size))
            self._scan.reach(log_time)
            if number in self._wanted:
                return RawMessage(self._wanted[number], log_time, body.read())
        return None


def _records(stream: BinaryIO) -> Iterator[tuple[int, BytesIO, bool]]:
    """Each opcode with its body, and whether that is whole. A power cut can leave zeros."""
    start = stream.tell()
    end = stream.seek(0, SEEK_END)
    stream.seek(start)
    while len(head := stream.read(_RECORD_HEAD.size)) == _RECORD_HEAD.size and head[0]:
        opcode, length = _RECORD_HEAD.unpack(head)
        left = max(end - stream.tell(), 0)  # a recorder may have written on since
        if min(length, left) > MAX_BLOCK:
            return
        yield opcode, BytesIO(stream.read(min(length, left))), length <= left


def _unpacked(chunk: BytesIO, is_whole: bool) -> BytesIO:
    _, _, _, checksum = _CHUNK_HEAD.unpack(chunk.read(_CHUNK_HEAD.size))
    method = _text(chunk)
    (length,) = struct.unpack("<Q", chunk.read(8))
    records = decompress(chunk.read(min(length, MAX_BLOCK)), method)
    return BytesIO(b"" if is_whole and checksum and crc32(records) != checksum else records)


def _text(stream: BytesIO) -> str:
    (length,) = struct.unpack("<I", stream.read(4))
    return stream.read(length).decode(errors="replace")
