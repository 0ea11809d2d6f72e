"""Keeps a listener with one planner, and with one executor for each robot, while those live."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from patrol_adapt.runtime.health import ALARM_TIME, Health, Level
from patrol_adapt.runtime.records import (
    AgendaRecord,
    PlannerHeartbeat,
    PlanRecord,
    RobotReport,
    SiteRevision,
)

LISTENING_TIME = 2.0  # s in which a node hears of any other in its place; all beat once a second
_SILENCE = 2.5  # s; two beats are missing
_MOST_HELD = 64  # records of one newcomer, which sends a few a second
_MOST_SENDERS = 4  # remembered for one place
_PLANNER = ""  # as a place; no robot has this name


class StandBackError(Exception):
    """Another node already does this one's work. The message tells the user so."""


@dataclass
class _Sender:
    heard_at: float = -math.inf
    held: deque[object] = field(default_factory=lambda: deque(maxlen=_MOST_HELD))
    has_served: bool = False  # so a late message of its own is no clash


@dataclass
class _Place:
    holder: str
    alive_at: float = -math.inf  # its last heartbeat or report
    others: dict[str, _Sender] = field(default_factory=dict)
    clash_at: float = -math.inf


class Inbox:
    """A newcomer's records wait until the node before it has fallen silent, as after a restart.

    Times are seconds on a steady clock.
    """

    def __init__(self, deliver: Callable[[Any], object]) -> None:
        self._deliver = deliver
        self._places: dict[str, _Place] = {}
        self._now = -math.inf

    def hear(self, record: object, now: float) -> None:
        self.step(now)
        if isinstance(record, RobotReport):
            self._take(record, record.robot, record.run_id)
        elif isinstance(record, SiteRevision | AgendaRecord | PlanRecord | PlannerHeartbeat):
            self._take(record, _PLANNER, record.patrol_id)
        else:
            self._deliver(record)

    def step(self, now: float) -> None:
        """Call several times a second."""
        self._now = now
        for place in self._places.values():
            if place.others and now - place.alive_at > _SILENCE:
                self._hand_over(place)

    @property
    def clashes(self) -> list[str]:
        """All so far, in words."""
        return self._clashes_since(-math.inf)

    def health(self) -> Health:
        if clashes := self._clashes_since(self._now - ALARM_TIME):
            advice = "the first stays in charge; find the second, and keep it from starting again"
            return Health("clashes", Level.ERROR, f"{'; '.join(clashes)}: {advice}")
        return Health("clashes", Level.OK, "one planner, and one executor for each robot")

    def _clashes_since(self, time: float) -> list[str]:
        return [
            f"a second {f'executor named {name!r}' if name else 'planner'} was started"
            for name, place in self._places.items()
            if place.clash_at > time
        ]

    def _take(self, record: object, name: str, sender: str) -> None:
        place = self._places.get(name) or self._places.setdefault(name, _Place(sender))
        if sender != place.holder:
            other = place.others[sender] = place.others.pop(sender, _Sender())  # the newest last
            other.heard_at = self._now
            other.held.append(record)
            if len(place.others) > _MOST_SENDERS:
                del place.others[next(iter(place.others))]
            self.step(self._now)
            return
        if isinstance(record, RobotReport | PlannerHeartbeat):
            self._note_life(place)
        self._deliver(record)

    def _note_life(self, place: _Place) -> None:
        for other in place.others.values():
            if other.heard_at >= place.alive_at and other.held:
                place.clash_at = place.clash_at if other.has_served else self._now
                newest = {type(record): record for record in other.held}
                other.held = deque(newest.values(), maxlen=_MOST_HELD)
                other.heard_at = -math.inf
        place.alive_at = self._now

    def _hand_over(self, place: _Place) -> None:
        """To the one that was heard last, if that was since the holder's last sign of life."""
        sender = next(reversed(place.others))
        if place.others[sender].heard_at > -math.inf:
            successor = place.others.pop(sender)
            place.others = {place.holder: _Sender(has_served=True)}
            place.holder, place.alive_at = sender, -math.inf
            for record in successor.held:
                if isinstance(record, RobotReport | PlannerHeartbeat):
                    place.alive_at = successor.heard_at
                self._deliver(record)
