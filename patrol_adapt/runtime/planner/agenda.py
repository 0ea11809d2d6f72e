"""The changes of the site that are known ahead: pending updates, and a weekly schedule."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timezone
from functools import cached_property
from itertools import groupby

from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange, PendingUpdate
from patrol_adapt.model.differences import cost_differences, edge_differences
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import Order, OrderKind
from patrol_adapt.model.printable import printable
from patrol_adapt.model.schedule import DAY, WEEK, Period, Schedule
from patrol_adapt.model.site import Site
from patrol_adapt.runtime.listings import listing
from patrol_adapt.runtime.planner.state import SiteLayers

SCHEDULE_PREFIX = "schedule "  # of the names that a schedule's changes are listed under
MOST_PENDING = 200
_NO_CHANGES = "the update lists no changes"

Periods = tuple[Period, ...]


@dataclass(frozen=True)
class Entry:
    update: PendingUpdate
    layers: SiteLayers  # from then on


class Agenda:
    """What will become of these layers, if nothing else happens. Times are ROS time."""

    def __init__(self, layers: SiteLayers, schedule: Schedule, now: float) -> None:
        self._layers, self._schedule, self._made_at = layers, schedule, now

    def is_current(self, layers: SiteLayers, now: float) -> bool:
        """It is renewed daily, so that it always reaches a week ahead."""
        is_fresh = not self._schedule.periods or 0 <= now - self._made_at < DAY
        return layers is self._layers and is_fresh

    @cached_property
    def updates(self) -> tuple[PendingUpdate, ...]:
        """Soonest first. A period's beginning or end is listed with what it really changes."""
        return tuple(entry.update for entry in self._entries())

    @cached_property
    def shift_ends(self) -> tuple[Order, ...]:
        """Robots keep these for when the planner is down."""
        spans = self._schedule.off_duty(self._made_at, self._made_at + WEEK + DAY)
        starts = ((max(begin, 0.0), end) for begin, end in spans)
        return tuple(Order(OrderKind.END_SHIFT, leave_at=at, stay=end - at) for at, end in starts)

    @cached_property
    def next_change(self) -> tuple[float, Site] | None:
        """When the site next changes, and into what."""
        for at, entries in groupby(self._entries(), key=lambda entry: entry.update.at):
            *_, last = entries
            if last.layers.site != self._layers.site:
                return at, last.layers.site
        return None

    def _entries(self) -> Iterator[Entry]:
        layers, now = self._layers, self._made_at
        turns = self._schedule.turns(now, now + WEEK + DAY)
        for at, event in in_order(turns, layers.pending):
            before = layers
            if isinstance(event, PendingUpdate):
                layers = layers.updated(event.edges, event.costs)
                yield Entry(event, layers)
                continue
            layers = layers.in_periods(event)
            sites = before.planned, layers.planned
            name = f"{SCHEDULE_PREFIX}{datetime.fromtimestamp(at, timezone.utc):%Y-%m-%dT%H:%M:%SZ}"
            update = PendingUpdate(name, at, edge_differences(*sites), cost_differences(*sites))
            if update.edges or update.costs:
                yield Entry(replace(update, source=turn_words(before.periods, event)), layers)


def turn_words(before: Periods, after: Periods) -> str:
    """The cause of a revision that a schedule brings."""
    words = [f"end of {period.name!r}" for period in before if period not in after]
    words += [f"start of {period.name!r}" for period in after if period not in before]
    return f"schedule: {listing(words)}"


def in_order(
    turns: Iterable[tuple[float, Periods]], updates: Iterable[PendingUpdate]
) -> Iterator[tuple[float, Periods | PendingUpdate]]:
    """At one time the schedule comes first, so that the update overrules it."""
    events: Iterable[tuple[float, Periods | PendingUpdate]] = ((u.at, u) for u in updates)
    return iter(heapq.merge(turns, events, key=lambda event: event[0]))


def with_pending(layers: SiteLayers, update: PendingUpdate) -> SiteLayers:
    """With this update in place of any of its name. Raises InputError unless all then fit."""
    if not (update.edges or update.costs):
        raise InputError(_NO_CHANGES)
    if not update.at:
        raise InputError("the update has no time; set `at`, in seconds of ROS time")
    if update.name.startswith(SCHEDULE_PREFIX):
        raise InputError(f"names that begin with {SCHEDULE_PREFIX!r} belong to the schedule file")
    others = [each for each in layers.pending if each.name != update.name]
    if len(others) >= MOST_PENDING:
        raise InputError(f"{MOST_PENDING} updates are pending already; use a schedule file")
    return _checked(layers, sorted([*others, update], key=lambda each: each.at), update)


def without_pending(layers: SiteLayers, name: str) -> SiteLayers:
    """Raises InputError if there is no such update, or a later one needs an edge that it adds."""
    others = [each for each in layers.pending if each.name != name]
    if name.startswith(SCHEDULE_PREFIX):
        raise InputError("a period cannot be withdrawn; once it has begun, an update overrules it")
    if len(others) == len(layers.pending):
        names = listing([repr(each.name) for each in others]) or "none"
        raise InputError(f"no update named {name!r} is pending; pending are: {names}")
    return _checked(layers, others)


def _checked(
    layers: SiteLayers, pending: Sequence[PendingUpdate], new: PendingUpdate | None = None
) -> SiteLayers:
    """Whether an update fits depends on earlier ones only by the edges that they add."""
    site = layers.declared
    for update in pending:
        adds = any(change.action is EdgeAction.ADD for change in update.edges)
        ends = ((change.origin, change.destination) for change in update.edges)
        if adds or update is new or not all(key in site.edge_by_key for key in ends):
            try:
                site = update.applied_to(site)
            except InputError as error:
                whose = "" if update is new else f"the update {update.name!r} would not fit: "
                raise InputError(f"{whose}{error}") from None
    return replace(layers, pending=tuple(pending))


def describe(edges: Sequence[EdgeChange], costs: Sequence[CostChange], source: str) -> str:
    """An update in words. Raises InputError if it is empty."""
    if not (edges or costs):
        raise InputError(_NO_CHANGES)
    words = [*map(_edge_words, edges), *(f"cost of {c.target} to {c.cost:g}" for c in costs)]
    return (f"{printable(source)}: " if source else "") + listing(words)


def _edge_words(change: EdgeChange) -> str:
    arrow = "->" if change.one_way else "<->"
    time = "" if change.time is None else f" ({change.time:g} s)"
    return f"{change.action.value} {change.origin} {arrow} {change.destination}{time}"
