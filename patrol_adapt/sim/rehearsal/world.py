"""The site as it really is, whatever the nodes believe."""

import math
from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace

from patrol_adapt.model.delays import Delays, drive_times
from patrol_adapt.model.schedule import Period
from patrol_adapt.model.script import TimedChange
from patrol_adapt.model.site import Edge, EdgeKey, Site
from patrol_adapt.runtime.planner.new_site import on_new_site
from patrol_adapt.runtime.planner.state import SiteLayers
from patrol_adapt.sim.rehearsal.clock import EventClock


class World:
    """Times are seconds since the start."""

    def __init__(
        self, site: Site, clock: EventClock, *, lateness: Delays = (), draws_delays: bool = True
    ) -> None:
        """`lateness` comes on top of the delays that the site foresees."""
        self.sites = [site]  # each version so far
        self.times = [-math.inf]  # from which each held
        self._layers = SiteLayers(site)
        self._clock = clock
        self._lateness = lateness
        self._draws_delays = draws_delays

    @property
    def site(self) -> Site:
        return self.sites[-1]

    def site_at(self, time: float) -> Site:
        return self.sites[bisect_right(self.times, time) - 1]

    def change(self, change: TimedChange) -> None:
        self._become(self._layers.updated(change.edges, change.costs))

    def rebuild(self, old: Site, new: Site) -> None:
        """A whole new version takes the place of the `old` one."""
        self._become(on_new_site(self._layers, old, replace(new, tick=old.tick)))

    def enter(self, periods: tuple[Period, ...]) -> None:
        """These periods of the schedule hold from now on."""
        self._become(self._layers.in_periods(periods))

    def has_been_closed(self, key: EdgeKey) -> bool:
        """Whether it is closed, and was before this very moment."""
        before = self.site_at(math.nextafter(self._clock.now, -math.inf))
        return not (self.site.is_open(*key) or before.is_open(*key))

    def drive_times(self, site: Site, edge: Edge) -> dict[float, float]:
        """The chance of each time that a drive can really take."""
        chances: defaultdict[float, float] = defaultdict(float)
        delays = site.delays_of(edge) if self._draws_delays else ()
        for foreseen, chance in drive_times(edge.time, delays):
            for seconds, share in drive_times(foreseen, self._lateness):
                chances[seconds] += chance * share
        return chances

    def _become(self, layers: SiteLayers) -> None:
        self._layers = layers
        if layers.planned != self.site:
            self.sites.append(layers.planned)
            self.times.append(self._clock.now)
