"""The incidents that nobody has acknowledged yet."""

import math
from collections import deque
from itertools import count

from patrol_adapt.model.orders import Incident
from patrol_adapt.view.parts import Part

_MOST_OPEN = 50  # each may hold a picture


class OpenIncidents:
    """`acknowledge` and `picture` are for any thread, and the rest for one."""

    def __init__(self) -> None:
        self._open: dict[int, tuple[Incident, int]] = {}  # with how often it came, by number
        self._numbers = count(1)
        self._acknowledged: deque[int] = deque()
        self._left_out = 0

    def add(self, incident: Incident) -> None:
        """One that comes again takes the place of the last, so a flapping sensor hides no other."""
        same = (n for n, (each, _) in self._open.items() if each.words == incident.words)
        _, times = self._open.pop(next(same, 0), (None, 0))
        self._open[next(self._numbers)] = incident, times + 1
        if len(self._open) > _MOST_OPEN:
            del self._open[next(iter(self._open))]
            self._left_out += 1

    def acknowledge(self, number: int) -> None:
        self._acknowledged.append(number)

    def picture(self, number: int) -> Incident | None:
        incident, _ = self._open.get(number, (None, 0))
        return incident if incident and incident.picture else None

    def part(self, since: float = -math.inf) -> Part:
        while self._acknowledged:
            self._open.pop(self._acknowledged.popleft(), None)
        self._left_out *= bool(self._open)
        shown = [
            {
                "number": number,
                "at": incident.stamp,
                "words": incident.words,
                "times": times,
                "place": incident.place,
                "position": incident.position,
                "hasPicture": bool(incident.picture),
            }
            for number, (incident, times) in reversed(self._open.items())
            if incident.stamp >= since
        ]
        return {"open": shown, "leftOut": self._left_out}
