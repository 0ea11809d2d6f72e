"""Turns updates, robots' reports and the live map into revisions of the site."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from patrol_adapt.model.changes import (
    CostChange,
    EdgeChange,
    PendingUpdate,
    with_closed,
)
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.occupancy import OccupancyMap
from patrol_adapt.model.printable import printable
from patrol_adapt.model.schedule import WEEK, Schedule, with_periods
from patrol_adapt.model.site import Site
from patrol_adapt.planning.problem.problem import require_plannable
from patrol_adapt.runtime.listings import edge_listing
from patrol_adapt.runtime.planner.agenda import (
    describe,
    in_order,
    turn_words,
    with_pending,
    without_pending,
)
from patrol_adapt.runtime.planner.blocked_edges import BlockedEdges
from patrol_adapt.runtime.planner.live_map import LiveMap
from patrol_adapt.runtime.planner.new_site import on_new_site
from patrol_adapt.runtime.planner.settings import PlannerSettings
from patrol_adapt.runtime.planner.state import SiteLayers, opened_by, retimed_by
from patrol_adapt.runtime.planner.travel_times import TravelTimes
from patrol_adapt.runtime.records import RobotReport, SiteRevision

_LONGEST_STEP = 60.0  # s; after a longer gap, a whole period may have been missed


class SiteKeeper:
    """`now` is seconds of ROS time."""

    def __init__(
        self,
        layers: SiteLayers,
        current: SiteRevision,
        settings: PlannerSettings,
        save: Callable[[], None],
        steady_time: Callable[[], float],
        is_resumed: bool = False,
        schedule: Schedule | None = None,
    ) -> None:
        """`save` stores the keeper's state after each change. Waits go by `steady_time`."""
        self.layers = layers
        self.current = current
        self.schedule = schedule or Schedule()
        self._followed_until = current.stamp
        self.travel_times = TravelTimes(layers.drives)
        self.live_map = LiveMap(
            clearance=settings.map_clearance,
            close_time=settings.map_close_time,
            reopen_time=settings.map_reopen_time,
            look_range=settings.map_look_range,
            retry_time=settings.blocked_retry_time,
        )
        self._blocked_edges = BlockedEdges(settings.blocked_retry_time)
        self._learns = settings.learn_travel_times
        self._save, self._steady_time = save, steady_time
        self._started_at = current.revision if is_resumed else math.inf
        self._heard: set[str] = set()

    def update_costs(self, changes: Sequence[CostChange], source: str, now: float) -> None:
        self._revise(self.layers.updated((), changes), describe((), changes, source), now)

    def update_map(self, changes: Sequence[EdgeChange], source: str, now: float) -> None:
        before = self.layers
        layers = before.updated(changes, (), self.current.revision + 1)
        self._revise(layers, describe(changes, (), source), now)
        self._forget_observed(before, changes)

    def update_site(self, old: Site, new: Site, source: str, now: float) -> None:
        """`old` is the whole site that it replaces. The patrol keeps its tick."""
        if (new.name, new.frame) != (old.name, old.frame):
            raise InputError(
                f"the patrol runs on the site {old.name!r} in the frame {old.frame!r}, and this is "
                f"{new.name!r} in {new.frame!r}; another site needs a restart"
            )
        new = replace(new, tick=self.current.site.tick)
        require_plannable(new)
        layers = replace(on_new_site(self.layers, old, new), periods=self.layers.periods)
        what = "the schedule"
        try:
            with_periods(layers.declared, self.schedule.periods)
            for update in self.layers.pending:
                what = f"the update {update.name!r}"
                layers = with_pending(layers, update)
        except InputError as error:
            raise InputError(f"{what} would not fit the new site: {error}") from None
        self.travel_times = TravelTimes(layers.drives)
        self._revise(layers, f"{printable(source)}: new site" if source else "new site", now)

    def announce(self, update: PendingUpdate, now: float) -> None:
        """Keep it for its time, in place of any of the same name."""
        self._revise(with_pending(self.layers, update), self.current.cause, now)

    def withdraw(self, name: str, now: float) -> None:
        self._revise(without_pending(self.layers, name), self.current.cause, now)

    def follow_clock(self, now: float) -> None:
        """Apply the updates and the periods whose time has come, as one revision."""
        if not now:  # simulated time before the first clock message
            return
        before, schedule = self.layers, self.schedule
        due = [update for update in before.pending if update.at <= now]
        periods = schedule.in_force(now)
        followed, self._followed_until = self._followed_until, now
        if not due and periods == before.periods and 0 <= now - followed < _LONGEST_STEP:
            return
        # After a restart, periods may have ended and begun again meanwhile.
        turns = list(schedule.turns(max(followed, now - WEEK), now))
        layers = replace(before, pending=before.pending[len(due) :])
        for _, event in in_order(turns, due):
            if isinstance(event, PendingUpdate):
                layers = layers.updated(event.edges, event.costs, self.current.revision + 1)
            else:
                layers = layers.in_periods(event)
        layers = layers.in_periods(periods)
        causes = [describe(update.edges, update.costs, update.source) for update in due]
        causes += [turn_words(before.periods, periods)] if periods != before.periods else []
        if layers != before:
            # The site changed then, however late the planner is.
            at = max([at for at, _ in in_order(turns, due)], default=now)
            self._revise(
                layers, "; ".join(causes) or "schedule", min(max(at, self.current.stamp), now)
            )
            self._forget_observed(before, [change for each in due for change in each.edges])

    def hear(self, report: RobotReport, now: float) -> None:
        """Close the edges that a robot found blocked, and learn from its drives."""
        if report.patrol_id != self.current.patrol_id:
            return
        self._overtake(report, now)
        self._take_closures(report, now)
        self.live_map.hear(report, self._steady_time())
        if found := self._blocked_edges.newly_found(report, self.current):
            layers = replace(self.layers, blocked=self.layers.blocked | found)
            self._revise(layers, f"{report.robot} found {edge_listing(found)} blocked", now)
        if driven := self.travel_times.observe(
            self.current.site, report, self.layers.scheduled_times
        ):
            self._blocked_edges.passed(driven)
            self.live_map.passed(driven)
            if self._learns:
                self._learn(now)

    def _take_closures(self, report: RobotReport, now: float) -> None:
        """Take over the operators' closures that a robot knows and this planner has missed."""
        layers = self.layers
        missed = {
            key
            for key, known in report.unconfirmed_closures.items()
            if layers.declared.is_open(*key) and layers.opened.get(key, 0) <= known
        }
        if missed:
            cause = f"{report.robot} passed on the closure of {edge_listing(missed)}"
            self._revise(replace(layers, declared=with_closed(layers.declared, missed)), cause, now)

    def see(self, grid: OccupancyMap, now: float) -> None:
        """Take in an occupancy grid of the live map."""
        layers = self.layers
        self.live_map.observe(layers.unobstructed, grid, layers.obstructed, self._steady_time())
        self.step(now)

    def step(self, now: float) -> None:
        """Reopen the edges that are due for a try, and follow the clock and the live map."""
        self.follow_clock(now)
        steady = self._steady_time()
        if due := self._blocked_edges.due(self.layers.blocked, steady):
            layers = replace(self.layers, blocked=self.layers.blocked - due)
            self._revise(layers, f"trying {edge_listing(due)} again", now)
            self._blocked_edges.reopen(due, self.current.revision)
        if due := self.live_map.expire(self.layers.obstructed, steady):
            layers = replace(self.layers, obstructed=self.layers.obstructed - due)
            self._revise(layers, f"live map: trying {edge_listing(due)} again", now)
        before = self.layers.obstructed
        after = self.live_map.settle(before, steady)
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
            self._save()

    def _learn(self, now: float) -> None:
        before = self.layers
        timing = self.travel_times.better_timing(
            before.declared, before.timing, self._steady_time()
        )
        if timing:
            layers = replace(
                before,
                drives=self.travel_times.drives,
                learned=timing.times,
                learned_delays=timing.delays,
                learned_turn_time=timing.turn_time,
            )
            changed = set(layers.site.edges) - set(self.current.site.edges)
            what = edge_listing([edge.key for edge in changed]) or "turning back"
            self._revise(layers, f"measured times of {what}", now)

    def _forget_observed(self, before: SiteLayers, changes: Sequence[EdgeChange]) -> None:
        opened = opened_by(changes)
        self._blocked_edges.reopen(opened, self.current.revision)
        self.live_map.forget(before.obstructed & opened)
        self.travel_times.forget(retimed_by(changes))

    def _revise(self, layers: SiteLayers, cause: str, now: float) -> None:
        self.layers, self.current = layers, self.current.revised(layers.site, cause, now)
        self._save()
