"""The edges on which a robot has lately been slower than the model."""

from collections import Counter
from collections.abc import Mapping

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.ticks import travel_ticks

DRIVES_TO_CLEAR = 10  # on time in a row, before an edge counts with the model's time again
_STAMP_NOISE = 1e-3  # s


def modelled_ticks(site: Site, key: EdgeKey) -> int:
    """From one arrival to the next, also for an edge that has closed under the robot."""
    return travel_ticks(site.edge_by_key[key].time + site.waypoint(key[0]).dwell, site.tick)


def driven_ticks(site: Site, seconds: float) -> int:
    return travel_ticks(seconds - _STAMP_NOISE, site.tick)


class Lateness:
    def __init__(self) -> None:
        self.ticks: Mapping[EdgeKey, int] = {}  # of the slowest recent drive; replaced, not changed
        self._on_time: Counter[EdgeKey] = Counter()

    def record(self, site: Site, key: EdgeKey, seconds: float) -> bool:
        """Take in the time from one arrival to the next. Returns whether the figures change."""
        if key not in site.edge_by_key:
            return False
        modelled, driven = modelled_ticks(site, key), driven_ticks(site, seconds)
        assumed = max(modelled, self.ticks.get(key, 0))
        self._on_time[key] = 0 if driven > modelled else self._on_time[key] + 1
        if driven > assumed:
            self.ticks = {**self.ticks, key: driven}
            return True
        if key in self.ticks and (assumed == modelled or self._on_time[key] >= DRIVES_TO_CLEAR):
            self.ticks = {edge: ticks for edge, ticks in self.ticks.items() if edge != key}
            return assumed > modelled
        return False
