"""How long the robots really take over each edge."""

import statistics
from collections import deque
from collections.abc import Iterable

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.lateness import is_late
from patrol_adapt.runtime.records import Event, RobotReport

WINDOW = 10  # drives remembered, per edge and for the site as a whole
LATE_DRIVES = 3  # of one edge's window make a lasting drift
LATE_DRIVES_ANYWHERE = 8  # of the site's window, on at least LATE_DRIVES edges, make a slow robot
MARGIN = 1.05  # keeps ordinary scatter from setting off the next replan
RECOVERED = 0.8  # share of a learned time that a whole window must stay under to lower it


class TravelTimes:
    """Remembers the last drives, and proposes new times when they keep being late."""

    def __init__(self) -> None:
        self._drives: dict[EdgeKey, deque[float]] = {}
        self._recent: deque[tuple[EdgeKey, float]] = deque(maxlen=WINDOW)

    def observe(self, site: Site, report: RobotReport) -> EdgeKey | None:
        """Take in a report. Returns the edge, if it tells of an undisturbed drive along one."""
        move = report.move
        if report.event is not Event.ARRIVAL or move is None or report.travel_time <= 0:
            return None
        key = move.origin.waypoint, move.destination.waypoint
        if key not in site.edge_by_key:
            return None
        self._drives.setdefault(key, deque(maxlen=WINDOW)).append(report.travel_time)
        self._recent.append((key, report.travel_time))
        return key

    def forget(self, keys: Iterable[EdgeKey]) -> None:
        for key in keys:
            self._drives.pop(key, None)
        kept = [drive for drive in self._recent if drive[0] in self._drives]
        self._recent = deque(kept, maxlen=WINDOW)

    def late_edges(self, site: Site) -> dict[EdgeKey, float]:
        """The open edges whose last drive was slower than the site says, with its seconds."""
        return {
            key: drives[-1]
            for key, drives in self._drives.items()
            if key in site.open_ticks and is_late(site, key, drives[-1])
        }

    def better_times(self, site: Site, key: EdgeKey) -> dict[EdgeKey, float]:
        """New edge times that the drive just observed along `key` calls for; mostly none."""
        times = self._times_for_a_slow_robot(site)
        drives = sorted(self._drives[key])
        if sum(is_late(site, key, seconds) for seconds in drives) >= LATE_DRIVES:
            times[key] = drives[-2] * MARGIN  # one freak delay does not set the time
        elif len(drives) == WINDOW and drives[-1] < site.edge_by_key[key].time * RECOVERED:
            times[key] = drives[-1] * MARGIN
        return times

    def _times_for_a_slow_robot(self, site: Site) -> dict[EdgeKey, float]:
        """Slows untried edges too. Else each new plan would flee to them, and be wrong again."""
        late = [(key, seconds) for key, seconds in self._recent if is_late(site, key, seconds)]
        if len(late) < LATE_DRIVES_ANYWHERE or len(dict(late)) < LATE_DRIVES:
            return {}
        self._recent.clear()
        ratio = statistics.median(seconds / site.edge_by_key[key].time for key, seconds in late)
        untried = {e.key: e.time * ratio for e in site.edges if e.key not in self._drives}
        times = {**untried, **self.late_edges(site)}
        return {key: seconds * MARGIN for key, seconds in times.items()}
