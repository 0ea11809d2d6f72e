"""Files to text: the one place that knows about sizes, encodings and line ends."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from patrol_adapt.model.errors import InputError

MAX_FILE_BYTES = 64 * 2**20
MAX_NESTING = 64
MAX_VALUES = 10_000_000  # in one document, counting an alias as what it stands for

_MARKED = "utf-8-sig", "utf-16", "utf-32"  # the encodings that begin with a byte-order mark
_BINARY = "this is a binary file, or UTF-16 with no byte-order mark; save text as UTF-8"
_END_OF_FILE_MARKS = "\x1a\x00"  # left by DOS tools and by padded copies


@contextmanager
def errors_in(place: object) -> Iterator[None]:
    """Puts a place, such as a file's path, before the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """A file's text with Unix line ends. A byte-order mark overrules `encoding`.

    Errors leave the path out, since callers wrap the whole of their reading in `errors_in(path)`.
    """
    return decode(_read_bytes(Path(path)), encoding)


def _read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MAX_FILE_BYTES:
            with path.open("rb") as stream:
                data = stream.read(MAX_FILE_BYTES + 1)  # a pipe does not know its size
            if len(data) <= MAX_FILE_BYTES:
                return data
    except (OSError, ValueError) as error:
        raise InputError(getattr(error, "strerror", None) or str(error)) from None
    raise InputError(f"the file is past the size limit of {MAX_FILE_BYTES >> 20} MiB; split it")


def decode(data: bytes, encoding: str | None = None) -> str:
    """A file's text with plain line ends. A byte-order mark overrules `encoding`."""
    found = json.detect_encoding(data)  # which of the Unicode encodings, for any text
    encoding = found if found in _MARKED else encoding or found
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not a known text encoding") from None
    except UnicodeDecodeError as error:
        raise _undecodable(data, error, encoding) from None
    text = text.lstrip("\ufeff").rstrip(_END_OF_FILE_MARKS)
    if "\x00" in text:
        raise InputError(_BINARY)
    if not text.strip():
        raise InputError("the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _undecodable(data: bytes, error: UnicodeDecodeError, encoding: str) -> InputError:
    if encoding == "utf-8" and b"\x00" in data:
        return InputError(_BINARY)
    line = error.object.count(b"\n", 0, error.start) + 1
    return InputError(
        f"line {line}: byte 0x{error.object[error.start]:02x} is not {error.encoding.upper()}; "
        "the file may use a legacy code page, so save it as UTF-8 "
        "(`patrol import` also takes --encoding)"
    )
