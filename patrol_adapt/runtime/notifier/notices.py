"""Decides what to tell: each cause once, and again when it has cleared."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from patrol_adapt.model.orders import Incident
from patrol_adapt.runtime.health import ALARM_TIME, Health, Level

_QUIET_TIME = 60.0  # s without an error before it counts as cleared, so that a flapping one is one
_SILENCE = 30.0  # s; a respawned monitor is back within 10
_MONITOR = "", "monitor"


class Notice(NamedTuple):
    title: str
    text: str
    is_trouble: bool = True
    incident: Incident | None = None  # for its picture


@dataclass
class _Cause:
    message: str
    cleared_at: float = math.inf


class Notices:
    """Times are seconds on a steady wall clock."""

    def __init__(self, send: Callable[[Notice], object], now: float) -> None:
        self.site_name = "patrol"
        self._send = send
        self._causes: dict[tuple[str, str], _Cause] = {}  # by node and status
        self._incidents: dict[str, float] = {}  # when each last came, by its words
        self._monitor_heard = now

    def on_statuses(self, node: str, healths: Sequence[Health], now: float) -> None:
        """All of one node's. The errors of a node that falls silent do not clear."""
        errors = {(node, h.name): h.message for h in healths if h.level >= Level.ERROR}
        for key in {*errors, *(key for key in self._causes if key[0] == node)}:
            self._note(key, errors.get(key), now)

    def on_monitor(self, now: float) -> None:
        self._monitor_heard = now

    def on_incident(self, incident: Incident, now: float) -> None:
        self._incidents = {w: at for w, at in self._incidents.items() if now - at <= ALARM_TIME}
        if incident.words not in self._incidents:
            self._incidents[incident.words] = now
            self._send(Notice(f"{self.site_name}: incident", incident.words, incident=incident))

    def step(self, now: float) -> None:
        is_silent = now - self._monitor_heard > _SILENCE
        words = "it is silent, so the risk is unknown and alarms may be missing; restart it"
        self._note(_MONITOR, words if is_silent else None, now)
        for key, cause in list(self._causes.items()):
            if now - cause.cleared_at >= _QUIET_TIME:
                del self._causes[key]
                self._send(
                    Notice(f"{self._title(key)} has cleared", f"It was: {cause.message}", False)
                )

    def _note(self, key: tuple[str, str], error: str | None, now: float) -> None:
        cause = self._causes.get(key)
        if cause:
            cause.cleared_at = min(cause.cleared_at, now) if error is None else math.inf
        elif error is not None:
            self._causes[key] = _Cause(error)
            self._send(Notice(self._title(key), error))

    def _title(self, key: tuple[str, str]) -> str:
        return f"{self.site_name}: {key[1]}" + (f" ({key[0]})" if key[0] else "")
