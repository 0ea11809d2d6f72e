"""Decompression that gives what it can of data that was cut short."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
MAX_BLOCK = 2**30  # bytes of one chunk or message in memory
_PIECE = 2**17


def decompress(data: bytes, method: str) -> bytes:
    """Empty when the data is damaged or the method unknown."""
    with suppress(zstd.ZstdError, RuntimeError):
        if method == "zstd":
            return zstd.ZstdDecompressor().decompress(data, MAX_BLOCK)
        if method == "lz4":
            return bytes(lz4.frame.LZ4FrameDecompressor().decompress(data))
    return b"" if method else data


def zstd_pieces(source: BinaryIO) -> Iterator[bytes]:
    """A compressed file's content, up to any damage."""
    with suppress(EOFError, zstd.ZstdError), zstd.open(source) as stream:
        while piece := stream.read1(_PIECE):
            yield piece
