"""When each target was really seen, by the views that the site had at the time."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model.site import Site
from patrol_adapt.model.targets import Target
from patrol_adapt.sim.rehearsal.logbook import Visit
from patrol_adapt.sim.rehearsal.world import World

ROUNDING = 0.01  # s
_NO_CHANCE = 1e-300


class Sightings:
    """Lists are by target, of those that `watched` picks from each version of the site."""

    def __init__(
        self,
        visits: Iterable[Visit],
        world: World,
        watched: Callable[[Site], Sequence[Target]] = lambda site: site.targets,
    ) -> None:
        @cache
        def seen(site: Site, waypoint: str) -> list[tuple[int, float]]:
            views = (dict(target.views) for target in watched(site))
            return [(lane, each[waypoint]) for lane, each in enumerate(views) if waypoint in each]

        self.targets = watched(world.sites[0])
        self.times: list[list[float]] = [[] for _ in self.targets]
        self._detections: list[list[float]] = [[] for _ in self.targets]
        for time, waypoint in sorted(visits):
            for lane, detection in seen(world.site_at(time), waypoint):
                self.times[lane].append(time)
                self._detections[lane].append(detection)

    def misses(self, starts: Reals) -> Reals:
        """By start and target: the chance that an attack escapes all that it meets."""
        columns = []
        for target, times, chances in zip(self.targets, self.times, self._detections, strict=True):
            escapes = np.cumsum(np.log(np.maximum(1 - np.array([0.0, *chances]), _NO_CHANCE)))
            ends = np.array([starts, starts + target.attack_time]) + ROUNDING
            first, last = escapes[np.searchsorted(times, ends, "right")]
            columns.append(np.exp(last - first).round(12))
        return np.transpose(columns)

    def gaps(
        self, first: float, end: float, rests: Sequence[tuple[float, float]] = ()
    ) -> list[tuple[float, float]]:
        """Each with its target's attack time. The ends of each time on duty count as visits."""
        turns = np.clip([first, *(time for rest in rests for time in rest), end], first, end)
        return [
            (gap, target.attack_time)
            for begin, until in turns.reshape(-1, 2).tolist()
            for target, times in zip(self.targets, self.times, strict=True)
            for gap in np.diff([begin, *(t for t in times if begin < t <= until), until]).tolist()
            if target.cost and begin < until
        ]
