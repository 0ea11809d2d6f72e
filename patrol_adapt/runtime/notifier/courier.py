"""Delivers notices by Apprise, on threads of its own. Its URLs hold secrets, and are never told."""

import logging
import tempfile
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import apprise

from patrol_adapt.model.errors import InputError
from patrol_adapt.runtime.health import Health, Level
from patrol_adapt.runtime.notifier.notices import Notice

_QUOTING_LIBRARIES = "apprise", "urllib3", "oauthlib", "requests_oauthlib"  # they log URLs
_FIRST_WAIT, _LONGEST_WAIT = 2.0, 300.0  # s between tries
_MOST_WAITING = 100  # for one address; the oldest go first
_TRIES_WITH_PICTURE = 2  # a service may refuse a large one for good


class Courier:
    """One address that fails holds up no other, and gets its notices later, in order."""

    def __init__(self, lines: Sequence[str]) -> None:
        """Each line has one URL, or is empty or a comment."""
        for library in _QUOTING_LIBRARIES:
            logging.getLogger(library).setLevel(logging.CRITICAL + 1)
        numbered = enumerate((line.strip() for line in lines), start=1)
        self._addresses = [_Address(n, url) for n, url in numbered if url[:1] not in ("", "#")]
        if not self._addresses:
            raise InputError("it lists no URL")
        for address in self._addresses:
            threading.Thread(target=address.deliver, name="courier", daemon=True).start()

    def send(self, notice: Notice) -> None:
        for address in self._addresses:
            address.add(notice)

    def close(self) -> None:
        for address in self._addresses:
            address.close()

    def health(self) -> Health:
        failing = [f"line {each.line}" for each in self._addresses if each.failures > 1]
        if failing:
            message = f"messages do not reach the address on {', '.join(failing)}; check it"
            return Health("messages", Level.WARN, message)
        return Health("messages", Level.OK, "all delivered")


class _Address:
    def __init__(self, line: int, url: str) -> None:
        self.line = line
        self.failures = 0  # in a row
        self._service = apprise.Apprise()
        if not self._service.add(url):
            raise InputError(f"line {line} is no URL that Apprise knows")
        self._waiting: deque[Notice] = deque(maxlen=_MOST_WAITING)
        self._has_news, self._is_closed = threading.Semaphore(0), threading.Event()

    def add(self, notice: Notice) -> None:
        self._waiting.append(notice)
        self._has_news.release()

    def close(self) -> None:
        self._is_closed.set()
        self._has_news.release()

    def deliver(self) -> None:
        while self._has_news.acquire() and not self._is_closed.is_set():
            notice = self._waiting.popleft() if self._waiting else None
            while notice and not self._try(notice):
                self.failures += 1
                if self._is_closed.wait(min(_FIRST_WAIT * self.failures**2, _LONGEST_WAIT)):
                    return
            self.failures = 0

    def _try(self, notice: Notice) -> bool:
        incident, attachment = notice.incident, None
        with suppress(OSError), ExitStack() as clean_up:
            if incident and incident.picture and self.failures < _TRIES_WITH_PICTURE:
                folder = clean_up.enter_context(tempfile.TemporaryDirectory())
                path = Path(folder, f"incident.{incident.picture_format}")
                path.write_bytes(incident.picture)
                attachment = str(path)
            kind = apprise.NotifyType.FAILURE if notice.is_trouble else apprise.NotifyType.SUCCESS
            return bool(
                self._service.notify(
                    title=notice.title,
                    body=notice.text or notice.title,
                    notify_type=kind,
                    body_format=apprise.NotifyFormat.TEXT,
                    attach=attachment,
                )
            )
        return False
