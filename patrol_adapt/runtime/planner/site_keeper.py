"""Turns updates, robots' reports and the live map into revisions of the site."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from patrol_adapt.model.changes import (
    CostChange,
    EdgeAction,
    EdgeChange,
    apply_cost_changes,
    apply_edge_changes,
)
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey
from patrol_adapt.runtime.planner.blocked_edges import BlockedEdges
from patrol_adapt.runtime.planner.live_map import LiveMap
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.runtime.planner.state import SaveError, SiteLayers
from patrol_adapt.runtime.planner.travel_times import TravelTimes
from patrol_adapt.runtime.records import RobotReport, SiteRevision

_MOST_LISTED = 4
_LONGEST_LEARNED_TIME = 1e9  # s; keeps a robot's broken clock from making the state unreadable


def listing(items: Sequence[str]) -> str:
    """The first few items, and a count of the rest."""
    more = len(items) - _MOST_LISTED
    return ", ".join(items[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def edge_listing(keys: Collection[EdgeKey]) -> str:
    """As `listing`, for edges."""
    return listing([f"{origin} -> {destination}" for origin, destination in sorted(keys)])


class SiteKeeper:
    """Times are seconds of ROS time."""

    def __init__(
        self,
        layers: SiteLayers,
        current: SiteRevision,
        settings: PlannerSettings,
        save: Callable[[], None],
    ) -> None:
        """`save` stores the keeper's state after each change, or raises SaveError."""
        self.layers = layers
        self.current = current
        self.travel_times = TravelTimes()
        self.live_map = LiveMap(
            clearance=settings.map_clearance,
            close_time=settings.map_close_time,
            reopen_time=settings.map_reopen_time,
        )
        self._blocked_edges = BlockedEdges(settings.blocked_retry_time)
        self._learns = settings.learn_travel_times
        self._save = save

    def update_costs(self, changes: Sequence[CostChange], source: str, now: float) -> None:
        layers = replace(self.layers, declared=apply_cost_changes(self.layers.declared, changes))
        words = [f"cost of {change.target} to {change.cost:g}" for change in changes]
        self._accept(layers, words, source, now)

    def update_map(self, changes: Sequence[EdgeChange], source: str, now: float) -> None:
        """An operator's word overrules what was observed of an edge so far."""
        before = self.layers
        opened = _keys([c for c in changes if c.action in (EdgeAction.OPEN, EdgeAction.ADD)])
        retimed = _keys([change for change in changes if change.time is not None])
        layers = SiteLayers(
            apply_edge_changes(before.declared, changes),
            before.blocked - opened,
            before.obstructed - opened,
            {key: seconds for key, seconds in before.learned.items() if key not in retimed},
        )
        self._accept(layers, list(map(_describe, changes)), source, now)
        self._blocked_edges.reopen(opened, self.current.revision)
        self.live_map.forget(before.obstructed & opened)
        self.travel_times.forget(retimed)

    def hear(self, report: RobotReport, now: float) -> None:
        """Close the edges that a robot found blocked, and learn from its drives."""
        if report.patrol_id != self.current.patrol_id:
            return
        if report.site_revision > self.current.revision:
            # The state file was an old copy, and robots ignore revisions below their own.
            revision = report.site_revision + 1
            self.current = replace(self.current, revision=revision, stamp=now, cause="restart")
            with suppress(SaveError):
                self._save()
        if found := self._blocked_edges.newly_found(report, self.current):
            layers = replace(self.layers, blocked=self.layers.blocked | found)
            self._revise(layers, f"{report.robot} found {edge_listing(found)} blocked", now)
        if driven := self.travel_times.observe(self.current.site, report):
            self._blocked_edges.passed(driven)
            if self._learns:
                self._learn(driven, now)

    def see(self, grid: OccupancyMap, now: float) -> None:
        """Take in an occupancy grid of the live map."""
        self.live_map.observe(self.current.site, grid, self.layers.obstructed, now)
        self.step(now)

    def step(self, now: float) -> None:
        """Reopen blocked edges that are due, and follow the live map."""
        if due := self._blocked_edges.due(self.layers.blocked, now):
            layers = replace(self.layers, blocked=self.layers.blocked - due)
            self._revise(layers, f"trying {edge_listing(due)} again", now)
            self._blocked_edges.reopen(due, self.current.revision)
        before = self.layers.obstructed
        after = self.live_map.settle(before, now)
        if after != before:
            parts = ("obstructed", after - before), ("clear", before - after)
            words = "; ".join(f"{edge_listing(keys)} {word}" for word, keys in parts if keys)
            self._revise(replace(self.layers, obstructed=after), f"live map: {words}", now)

    def _learn(self, driven: EdgeKey, now: float) -> None:
        declared = self.layers.declared.edge_by_key
        times = self.travel_times.better_times(self.current.site, driven)
        learned = {
            key: min(seconds, _LONGEST_LEARNED_TIME)
            for key, seconds in {**self.layers.learned, **times}.items()
            if seconds > declared[key].time
        }
        if learned != self.layers.learned:
            cause = f"measured times of {edge_listing(times)}"
            self._revise(replace(self.layers, learned=learned), cause, now)

    def _accept(self, layers: SiteLayers, words: Sequence[str], source: str, now: float) -> None:
        """An update counts only once it is stored."""
        if not words:
            raise InputError("the update lists no changes")
        before = self.layers, self.current
        cause = (f"{source}: " if source else "") + listing(words)
        self.layers, self.current = layers, self.current.revised(layers.site, cause, now)
        try:
            self._save()
        except SaveError:
            self.layers, self.current = before
            raise

    def _revise(self, layers: SiteLayers, cause: str, now: float) -> None:
        """What was observed is true whether or not it can be stored."""
        self.layers, self.current = layers, self.current.revised(layers.site, cause, now)
        with suppress(SaveError):
            self._save()


def _keys(changes: Sequence[EdgeChange]) -> set[EdgeKey]:
    backward = {(change.destination, change.origin) for change in changes if not change.one_way}
    return backward | {(change.origin, change.destination) for change in changes}


def _describe(change: EdgeChange) -> str:
    arrow = "->" if change.one_way else "<->"
    time = "" if change.time is None else f" ({change.time:g} s)"
    return f"{change.action.value} {change.origin} {arrow} {change.destination}{time}"
