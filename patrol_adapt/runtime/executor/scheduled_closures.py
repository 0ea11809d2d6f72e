"""The closures and openings that the planner has announced, which a robot keeps without it."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from patrol_adapt.model.changes import EdgeAction, EdgeChange, PendingUpdate
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.drive_limits import last_draws, longest_drive
from patrol_adapt.runtime.executor.closures import PLANNER_PATIENCE


class _Step(NamedTuple):
    at: float
    closes: bool  # or else it opens


class ScheduledClosures:
    """Times are stamps of the shared clock. Call `follow` after anything has changed.

    An update that has taken effect stays in force here until the planner's agenda drops it.
    """

    def __init__(self) -> None:
        self.closed: frozenset[EdgeKey] = frozenset()
        self.closing: frozenset[EdgeKey] = frozenset()  # too soon for a move drawn now
        self.opened: frozenset[EdgeKey] = frozenset()  # whatever the site says
        self._pending: Sequence[PendingUpdate] = ()
        self._steps: dict[EdgeKey, list[_Step]] = {}  # soonest first
        self._overruled_at: dict[EdgeKey, float] = {}
        self._holds_from, self._holds_until = -math.inf, math.inf

    def take(self, pending: Sequence[PendingUpdate]) -> None:
        """These replace all earlier ones, which is how one is withdrawn."""
        self._pending, self._steps = pending, {}
        for update in sorted(pending, key=lambda update: update.at):
            for key, closes in _closings_and_openings(update.edges):
                self._steps.setdefault(key, []).append(_Step(update.at, closes))

    def overrule(self, changes: Iterable[EdgeChange], now: float) -> None:
        """An operator's word on an edge comes after all that was due until now."""
        for key, _ in _closings_and_openings(changes):
            self._overruled_at[key] = now

    def is_outdated(self, now: float) -> bool:
        """Whether `follow` could find anything new."""
        return not self._holds_from <= now < self._holds_until

    def follow(self, site: Site, now: float) -> None:
        """Work out the three sets of edges for this time."""
        self._overruled_at = {key: at for key, at in self._overruled_at.items() if at <= now}
        last = {
            key: step
            for key, steps in self._steps.items()
            for step in steps
            if self._overruled_at.get(key, -math.inf) < step.at <= now and key in site.edge_by_key
        }
        self.closed = frozenset(key for key, step in last.items() if step.closes)
        # A planner that is up opens the edge itself, and the monitor goes by its site.
        self.opened = frozenset(
            key for key, step in last.items() if not step.closes and now >= _opens_at(step)
        )
        draws = list(last_draws(site, self._pending))
        self.closing = frozenset(key for key, after, at in draws if after < now < at)
        times = [math.nextafter(after, math.inf) for _, after, _ in draws]
        times += [t for steps in self._steps.values() for s in steps for t in (s.at, _opens_at(s))]
        self._holds_from = now
        self._holds_until = min((time for time in times if time > now), default=math.inf)

    def changes_between(self, now: float, end: float) -> bool:
        """Whether `first_entry` may differ from the site as it stands, for a drive up to `end`."""
        steps = (step for steps in self._steps.values() for step in steps)
        return any(now < _opens_at(step) and step.at <= end for step in steps)

    def first_entry(self, site: Site, key: EdgeKey, now: float, start: float) -> float:
        """The first time from `start` on at which a robot can enter the edge and get through.

        The site is as it stands `now`. The time is infinite if there is none.
        """
        entry = start if site.is_open(*key) else math.inf
        for step in self._steps.get(key, ()):
            if not step.closes and _opens_at(step) > now:
                entry = min(entry, max(start, _opens_at(step)))
            elif step.closes and now < step.at < entry + longest_drive(site, key):
                entry = math.inf
        return entry


def with_opened(site: Site, keys: Collection[EdgeKey]) -> Site:
    """The site with these of its edges open."""
    if all(site.is_open(*key) for key in keys):
        return site
    edges = (replace(edge, closed=False) if edge.key in keys else edge for edge in site.edges)
    return replace(site, edges=tuple(edges))


def _opens_at(step: _Step) -> float:
    return step.at + PLANNER_PATIENCE


def _closings_and_openings(changes: Iterable[EdgeChange]) -> list[tuple[EdgeKey, bool]]:
    return [
        (key, change.action is EdgeAction.CLOSE)
        for change in changes
        if change.action is not EdgeAction.RETIME
        for key in change.keys
    ]
