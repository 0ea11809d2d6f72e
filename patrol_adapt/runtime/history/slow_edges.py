"""The edges on which a robot keeps being slower than the model. A lone late drive is lost time."""

from collections.abc import Mapping

from patrol_adapt.model.site import EdgeKey, Site, turns_back
from patrol_adapt.runtime.lateness import (
    LASTING_DRIVES,
    DelayFrequency,
    driven_ticks,
    modelled_ticks,
)


class SlowEdges:
    """An edge whose last few drives were all late counts with the quickest of them."""

    def __init__(self) -> None:
        self.ticks: Mapping[EdgeKey, int] = {}  # replaced, not changed
        self.frequency = DelayFrequency()
        self._late: dict[EdgeKey, list[int]] = {}  # the ticks of its latest drives, while late

    def record(
        self, site: Site, key: EdgeKey, seconds: float, came_from: str | None = None
    ) -> bool:
        """Take in the time from one arrival to the next. Returns whether the figures change."""
        if key not in site.edge_by_key:
            return False
        before, late = (self.ticks, self.frequency.too_often), self._late.pop(key, [])
        self.frequency.record(site, key, driven_ticks(site, seconds), came_from)
        self.ticks = {edge: ticks for edge, ticks in self.ticks.items() if edge != key}
        if driven_ticks(site, seconds) > modelled_ticks(site, key, came_from):
            straight = driven_ticks(site, seconds - site.turn_time * turns_back(key, came_from))
            late = self._late[key] = [*late, straight][-LASTING_DRIVES:]
            if len(late) == LASTING_DRIVES:
                self.ticks = {**self.ticks, key: min(late)}
        return (self.ticks, self.frequency.too_often) != before
