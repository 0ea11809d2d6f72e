"""Turns updates, robots' reports and the live map into revisions of the site."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from patrol_adapt.model.changes import (
    CostChange,
    EdgeAction,
    EdgeChange,
    apply_cost_changes,
    apply_edge_changes,
    with_closed,
)
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.site import EdgeKey
from patrol_adapt.runtime.listings import edge_listing, listing
from patrol_adapt.runtime.planner.blocked_edges import BlockedEdges
from patrol_adapt.runtime.planner.live_map import LiveMap
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.runtime.planner.state import SaveError, SiteLayers
from patrol_adapt.runtime.planner.travel_times import TravelTimes
from patrol_adapt.runtime.records import RobotFacts, RobotReport, SiteRevision

_LONGEST_LEARNED_TIME = 1e9  # s; keeps a robot's broken clock from making the state unreadable


class SiteKeeper:
    """Times are seconds of ROS time."""

    def __init__(
        self,
        layers: SiteLayers,
        current: SiteRevision,
        settings: PlannerSettings,
        save: Callable[[], None],
        is_resumed: bool = False,
    ) -> None:
        """`save` stores the keeper's state after each change, or raises SaveError."""
        self.layers = layers
        self.current = current
        self.travel_times = TravelTimes()
        self.live_map = LiveMap(
            clearance=settings.map_clearance,
            close_time=settings.map_close_time,
            reopen_time=settings.map_reopen_time,
            look_range=settings.map_look_range,
            retry_time=settings.blocked_retry_time,
        )
        self._blocked_edges = BlockedEdges(settings.blocked_retry_time)
        self._learns = settings.learn_travel_times
        self._save = save
        self._started_at = current.revision if is_resumed else math.inf
        self._heard: set[str] = set()

    def update_costs(self, changes: Sequence[CostChange], source: str, now: float) -> None:
        layers = replace(self.layers, declared=apply_cost_changes(self.layers.declared, changes))
        words = [f"cost of {change.target} to {change.cost:g}" for change in changes]
        self._accept(layers, words, source, now)

    def update_map(self, changes: Sequence[EdgeChange], source: str, now: float) -> None:
        """An operator's word overrules what was observed of an edge so far."""
        before = self.layers
        opened = _keys([c for c in changes if c.action in (EdgeAction.OPEN, EdgeAction.ADD)])
        retimed = _keys([change for change in changes if change.time is not None])
        declared = apply_edge_changes(before.declared, changes)
        reopened = opened & (declared.open_ticks.keys() - self.current.site.open_ticks.keys())
        layers = SiteLayers(
            declared,
            before.blocked - opened,
            before.obstructed - opened,
            {key: seconds for key, seconds in before.learned.items() if key not in retimed},
            {**before.opened, **dict.fromkeys(reopened, self.current.revision + 1)},
        )
        self._accept(layers, list(map(_describe, changes)), source, now)
        self._blocked_edges.reopen(opened, self.current.revision)
        self.live_map.forget(before.obstructed & opened)
        self.travel_times.forget(retimed)

    def hear(self, report: RobotReport, now: float) -> None:
        """Close the edges that a robot found blocked, and learn from its drives."""
        if report.patrol_id != self.current.patrol_id:
            return
        self._overtake(report, now)
        self.live_map.hear(report, now)
        if found := self._blocked_edges.newly_found(report, self.current):
            layers = replace(self.layers, blocked=self.layers.blocked | found)
            self._revise(layers, f"{report.robot} found {edge_listing(found)} blocked", now)
        if driven := self.travel_times.observe(self.current.site, report):
            self._blocked_edges.passed(driven)
            self.live_map.passed(driven)
            if self._learns:
                self._learn(driven, now)

    def hear_facts(self, facts: RobotFacts, now: float) -> None:
        """Take over the operators' closures that a robot knows and this planner has missed."""
        layers = self.layers
        missed = {
            key
            for key, known in facts.closures.items()
            if layers.declared.is_open(*key) and layers.opened.get(key, 0) <= known
        }
        if missed and facts.patrol_id == self.current.patrol_id:
            cause = f"{facts.robot} passed on the closure of {edge_listing(missed)}"
            self._revise(replace(layers, declared=with_closed(layers.declared, missed)), cause, now)

    def see(self, grid: OccupancyMap, now: float) -> None:
        """Take in an occupancy grid of the live map."""
        self.live_map.observe(self.current.site, grid, self.layers.obstructed, now)
        self.step(now)

    def step(self, now: float) -> None:
        """Reopen the edges that are due for a try, and follow the live map."""
        if due := self._blocked_edges.due(self.layers.blocked, now):
            layers = replace(self.layers, blocked=self.layers.blocked - due)
            self._revise(layers, f"trying {edge_listing(due)} again", now)
            self._blocked_edges.reopen(due, self.current.revision)
        if due := self.live_map.expire(self.layers.obstructed, now):
            layers = replace(self.layers, obstructed=self.layers.obstructed - due)
            self._revise(layers, f"live map: trying {edge_listing(due)} again", now)
        before = self.layers.obstructed
        after = self.live_map.settle(before, now)
        if after != before:
            parts = ("obstructed", after - before), ("clear", before - after)
            words = "; ".join(f"{edge_listing(keys)} {word}" for word, keys in parts if keys)
            self._revise(replace(self.layers, obstructed=after), f"live map: {words}", now)

    def _overtake(self, report: RobotReport, now: float) -> None:
        """Robots ignore revisions up to their own, which an old state file would number again."""
        is_first = report.robot not in self._heard
        self._heard.add(report.robot)
        latest = self.current.revision
        if report.site_revision > (min(self._started_at, latest) if is_first else latest):
            revision = max(report.site_revision, latest) + 1
            self.current = replace(self.current, revision=revision, stamp=now, cause="restart")
            with suppress(SaveError):
                self._save()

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


def _keys(changes: Iterable[EdgeChange]) -> set[EdgeKey]:
    return {key for change in changes for key in change.keys}


def _describe(change: EdgeChange) -> str:
    arrow = "->" if change.one_way else "<->"
    time = "" if change.time is None else f" ({change.time:g} s)"
    return f"{change.action.value} {change.origin} {arrow} {change.destination}{time}"
