"""How long the robots really take over each edge, and when that calls for a new site."""

import math
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model.site import EdgeKey, Site, turns_back
from patrol_adapt.runtime.lateness import LASTING_DRIVES, Headings, is_late
from patrol_adapt.runtime.planner.drive_estimate import Drive, Timing, estimate_timing
from patrol_adapt.runtime.planner.slow_spells import without_past_spells
from patrol_adapt.runtime.records import Event, RobotReport

MEMORY = 24 * 3600.0  # s for which a drive counts
_MOST_DRIVES = 6000
_LONGEST_DRIVE = 1e9  # s; keeps a robot's broken clock from making the state unreadable
_DRIVES_BETWEEN = 8, 40  # estimates: while there are few drives or were late ones, and at most
# Shares by which the times must differ, in sum and on one edge, for the site to change.
_SLOWER = 0.01, 0.1
_MUCH_QUICKER = 0.08, 0.25
_QUICKER = 0.005, 0.1
_QUIET_TIME = 3600.0  # s since the last change, before one that is merely quicker


class TravelTimes:
    """Remembers the drives of the last day, and proposes new times when those differ enough."""

    def __init__(self, drives: Iterable[Drive] = ()) -> None:
        self.drives = tuple(drives)  # as of the last estimate, oldest first
        self._new: list[Drive] = []
        # Of each edge's latest drives while those are late: the seconds, and where it came from.
        self._late: dict[EdgeKey, list[tuple[float, str | None]]] = {}
        self._headings = Headings()
        self._is_surprised = False
        self._changed_at, self._drives_then = -math.inf, 0

    def observe(
        self, site: Site, report: RobotReport, ignored: Collection[EdgeKey] = ()
    ) -> EdgeKey | None:
        """Take in a report. Returns the edge, if it tells of an undisturbed drive along one."""
        came_from, move = self._headings.observe(report), report.move
        if report.event is not Event.ARRIVAL or move is None or report.travel_time <= 0:
            return None
        key = move.origin.waypoint, move.destination.waypoint
        if key not in site.edge_by_key:
            return None
        seconds = min(report.travel_time, _LONGEST_DRIVE)
        if key not in ignored:
            self._new.append(Drive(key, seconds, turns_back(key, came_from), report.stamp))
        del self._new[:-_MOST_DRIVES]
        late = self._late.pop(key, [])
        if is_late(site, key, seconds, came_from):
            self._late[key] = [*late, (seconds, came_from)][-LASTING_DRIVES:]
            self._is_surprised = True
        return key

    def forget(self, keys: Iterable[EdgeKey]) -> None:
        """Drop the drives along these edges."""
        dropped = set(keys)
        self.drives = tuple(drive for drive in self.drives if drive.edge not in dropped)
        self._new = [drive for drive in self._new if drive.edge not in dropped]
        self._late = {key: late for key, late in self._late.items() if key not in dropped}

    def late_edges(self, site: Site) -> list[EdgeKey]:
        """The open edges whose last few drives were all slower than the site foresees."""
        return [
            key
            for key, drives in self._late.items()
            if key in site.open_ticks
            and sum(is_late(site, key, *d) for d in drives) == LASTING_DRIVES
        ]

    def estimate(self, declared: Site) -> Timing:
        """From all the drives that still count."""
        return estimate_timing(declared, self.current_drives(declared))

    def current_drives(self, declared: Site) -> Sequence[Drive]:
        """Those of the last day, without the slow spells that are over."""
        if self._new:
            oldest = self._new[-1].stamp - MEMORY
            drives = [drive for drive in (*self.drives, *self._new) if drive.stamp >= oldest]
            edges = {drive.edge for drive in self._new}
            self.drives = tuple(without_past_spells(declared, drives[-_MOST_DRIVES:], edges))
            self._new = []
        return self.drives

    def better_timing(self, declared: Site, in_use: Timing, now: float) -> Timing | None:
        """What should take the place of the timing in use; mostly nothing."""
        if not self._is_due(declared, in_use):
            return None
        self._is_surprised = False
        timing = self.estimate(declared)
        if timing == in_use:
            return None
        old, new = (_mean_and_longest(each.applied_to(declared)) for each in (in_use, timing))
        is_quiet = abs(now - self._changed_at) > _QUIET_TIME
        is_quiet |= len(self.drives) >= 2 * self._drives_then  # the estimate is that much surer
        if (
            timing == Timing()
            or abs(timing.turn_time - in_use.turn_time) >= declared.tick
            or (new[1] > old[1]).any()
            or _exceeds(new[0], old[0], _SLOWER)
            or _exceeds(old.sum(axis=0), new.sum(axis=0), _QUICKER if is_quiet else _MUCH_QUICKER)
        ):
            self._changed_at, self._drives_then = now, len(self.drives)
            return timing
        return None

    def _is_due(self, declared: Site, in_use: Timing) -> bool:
        """An estimate takes milliseconds, in which no change is answered."""
        (fewest, most), new = _DRIVES_BETWEEN, self._new
        if self._is_surprised or len(new) >= min(most, len(self.drives) // fewest):
            return bool(new)
        latest = new[-fewest:]
        return len(new) >= fewest and (bool(in_use.times) or _are_all_late(declared, latest))


def _are_all_late(site: Site, drives: Sequence[Drive]) -> bool:
    return all(drive.seconds > site.edge_by_key[drive.edge].time for drive in drives)


def _mean_and_longest(site: Site) -> Reals:
    """Ticks by edge, half of the drives turning back."""
    both = [[*site.outcomes(key), *site.outcomes(key, key[1])] for key in site.edge_by_key]
    means = [sum(ticks * chance for ticks, chance in outcomes) / 2 for outcomes in both]
    return np.array([means, [outcomes[-1].ticks for outcomes in both]])


def _exceeds(one: Reals, other: Reals, shares: tuple[float, float]) -> bool:
    in_sum, on_an_edge = shares
    return bool(one.sum() > other.sum() * (1 + in_sum) or (one > other * (1 + on_an_edge)).any())
