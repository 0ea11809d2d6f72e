"""A file that keeps in memory what its disk has no room for, and writes it when there is."""

import os
from contextlib import suppress
from pathlib import Path


class PatientFile:
    """Appends to a file. Only `close` raises; otherwise `error` tells of a failed write."""

    def __init__(self, path: Path) -> None:
        self.error: OSError | None = None
        self._file = path.open("ab", buffering=0)
        self._written = self._file.tell()
        self._waiting = bytearray()

    @property
    def waiting(self) -> int:
        """The bytes that are in memory alone."""
        return len(self._waiting)

    def write(self, data: bytes) -> int:
        self._waiting += data
        return len(data)

    def tell(self) -> int:
        return self._written + len(self._waiting)

    def flush(self) -> None:
        """Puts it all on the disk, where it outlasts a power cut, or as much as fits."""
        try:
            while self._waiting:
                count = self._file.write(self._waiting)
                self._written += count
                del self._waiting[:count]
            os.fsync(self._file.fileno())
        except OSError as error:
            self.error = error
        else:
            self.error = None

    def close(self) -> None:
        self.flush()
        with suppress(OSError):
            self._file.close()
        if self.error:
            raise self.error
