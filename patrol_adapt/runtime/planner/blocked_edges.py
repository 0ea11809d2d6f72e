"""When to try an edge again that a robot found blocked."""

from collections import Counter
from collections.abc import Iterable

from patrol_adapt.model.site import EdgeKey
from patrol_adapt.runtime.records import RobotReport, SiteRevision

_MOST_DOUBLINGS = 4


class BlockedEdges:
    """Times each blocked edge's wait, which grows with every failed try."""

    def __init__(self, retry_time: float) -> None:
        self._retry_time = retry_time
        self._since: dict[EdgeKey, float] = {}
        self._failed_tries: Counter[EdgeKey] = Counter()
        self._reopened_in: dict[EdgeKey, int] = {}  # site revision

    def newly_found(self, report: RobotReport, current: SiteRevision) -> frozenset[EdgeKey]:
        """The open edges that the robot avoids, unless it has yet to hear of their reopening."""
        return frozenset(
            key
            for key in report.avoided
            if current.site.is_open(*key) and report.site_revision >= self._reopened_in.get(key, 0)
        )

    def due(self, blocked: Iterable[EdgeKey], now: float) -> frozenset[EdgeKey]:
        """The edges that have waited long enough. A wait starts over if time jumps back."""
        self._since = {key: min(self._since.get(key, now), now) for key in blocked}
        return frozenset(
            key for key, since in self._since.items() if now - since >= self._wait(key)
        )

    def reopen(self, keys: Iterable[EdgeKey], revision: int) -> None:
        """A blocked edge's next wait is twice as long, unless a robot gets through first."""
        for key in keys:
            self._reopened_in[key] = revision
            if self._since.pop(key, None) is not None:
                self._failed_tries[key] += 1

    def passed(self, key: EdgeKey) -> None:
        """A robot got through, so the next wait is the shortest again."""
        del self._failed_tries[key], self._failed_tries[key[::-1]]

    def _wait(self, key: EdgeKey) -> float:
        return self._retry_time * 2.0 ** min(self._failed_tries[key], _MOST_DOUBLINGS)
