"""The edges on which a robot has lately been slower than the model."""

from collections import Counter
from collections.abc import Mapping

from patrol_adapt.model.site import EdgeKey, Site, turns_back
from patrol_adapt.runtime.lateness import DelayFrequency, driven_ticks, modelled_ticks

DRIVES_TO_CLEAR = 10  # on time in a row, before an edge counts with the model's time again


class SlowEdges:
    """An edge counts with its slowest recent drive, until enough are on time again."""

    def __init__(self) -> None:
        self.ticks: Mapping[EdgeKey, int] = {}  # of the slowest recent drive; replaced, not changed
        self.frequency = DelayFrequency()
        self._on_time: Counter[EdgeKey] = Counter()

    def record(
        self, site: Site, key: EdgeKey, seconds: float, came_from: str | None = None
    ) -> bool:
        """Take in the time from one arrival to the next. Returns whether the figures change."""
        if key not in site.edge_by_key:
            return False
        before = self.frequency.too_often
        self.frequency.record(site, key, driven_ticks(site, seconds), came_from)
        late = driven_ticks(site, seconds) > modelled_ticks(site, key, came_from)
        straight = seconds - site.turn_time * turns_back(key, came_from)
        changed = self._record(site, key, driven_ticks(site, straight), late)
        return changed or self.frequency.too_often != before

    def _record(self, site: Site, key: EdgeKey, driven: int, late: bool) -> bool:
        modelled = modelled_ticks(site, key)
        assumed = max(modelled, self.ticks.get(key, 0))
        self._on_time[key] = 0 if late else self._on_time[key] + 1
        if late and driven > assumed:
            self.ticks = {**self.ticks, key: driven}
            return True
        if key in self.ticks and (assumed == modelled or self._on_time[key] >= DRIVES_TO_CLEAR):
            self.ticks = {edge: ticks for edge, ticks in self.ticks.items() if edge != key}
            return assumed > modelled
        return False
