"""The edges on which a robot has lately been slower than the model."""

from collections import Counter
from collections.abc import Mapping

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.lateness import driven_ticks, is_late, modelled_ticks

DRIVES_TO_CLEAR = 10  # on time in a row, before an edge counts with the model's time again


class SlowEdges:
    """An edge counts with its slowest recent drive, until enough are on time again."""

    def __init__(self) -> None:
        self.ticks: Mapping[EdgeKey, int] = {}  # of the slowest recent drive; replaced, not changed
        self._on_time: Counter[EdgeKey] = Counter()

    def record(self, site: Site, key: EdgeKey, seconds: float) -> bool:
        """Take in the time from one arrival to the next. Returns whether the figures change."""
        if key not in site.edge_by_key:
            return False
        modelled, driven = modelled_ticks(site, key), driven_ticks(site, seconds)
        assumed = max(modelled, self.ticks.get(key, 0))
        late = is_late(site, key, seconds - site.waypoint(key[0]).dwell)
        self._on_time[key] = 0 if late else self._on_time[key] + 1
        if driven > assumed:
            self.ticks = {**self.ticks, key: driven}
            return True
        if key in self.ticks and (assumed == modelled or self._on_time[key] >= DRIVES_TO_CLEAR):
            self.ticks = {edge: ticks for edge, ticks in self.ticks.items() if edge != key}
            return assumed > modelled
        return False
