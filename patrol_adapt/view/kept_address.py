"""Keeps a page's token and port across restarts, as a phone has no terminal to read them from."""

import os
import re
import stat
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from patrol_adapt.model.errors import InputError

_CONTENT = re.compile(r"([\w-]{32,}) (\d{1,5})\s*", re.ASCII)


class KeptAddress(NamedTuple):
    token: str
    port: int


def read_address(path: Path) -> KeptAddress | None:
    """None unless it is whole, and nobody else could have read it."""
    with suppress(OSError, UnicodeError):
        status = path.stat()
        is_private = status.st_uid == os.getuid() and not stat.S_IMODE(status.st_mode) & 0o077
        if is_private and (found := _CONTENT.fullmatch(path.read_text("ascii"))):
            return KeptAddress(found[1], int(found[2]))
    return None


def keep_address(path: Path, address: KeptAddress) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            file.write(f"{address.token} {address.port}\n")
    except OSError as error:
        raise InputError(f"{path}: cannot keep the page's token: {error.strerror}") from None
