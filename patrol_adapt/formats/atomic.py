"""Writes that leave either the old file or the whole new one."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from patrol_adapt.model.errors import InputError


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Text is written as UTF-8. An OSError names `path`, whose old content then still stands."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if _is_stream(Path(path)):
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error


def require_writable(path: str | Path, *, inputs: Iterable[str | Path | None] = ()) -> None:
    """Raise the OSError that a write would, before any long work goes into the content.

    Raises InputError if the write would replace one of `inputs`.
    """
    target = Path(os.path.realpath(path))
    if any(source and Path(os.path.realpath(source)) == target for source in inputs):
        raise InputError(f"{path}: the output would replace an input; choose another name")
    if target.is_dir():
        code = errno.EISDIR
    elif _is_stream(Path(path)) or os.access(target.parent, os.W_OK):
        return
    else:
        code = errno.EACCES if target.parent.exists() else errno.ENOENT
    raise OSError(code, os.strerror(code), str(path))


def _is_stream(path: Path) -> bool:
    """Devices and pipes, such as /dev/null, must be written to and never replaced."""
    return path.is_char_device() or path.is_fifo()


def _replace(target: Path, data: bytes) -> None:
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
    _flush_folder(target.parent)


def _flush_folder(folder: Path) -> None:
    """Makes the rename survive a power cut, on the file systems that allow it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
