"""All that a planner needs to carry on after a restart."""

import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from patrol_adapt.model.changes import (
    CostChange,
    EdgeAction,
    EdgeChange,
    PendingUpdate,
    apply_cost_changes,
    apply_edge_changes,
    with_closed,
)
from patrol_adapt.model.delays import Delays
from patrol_adapt.model.orders import Order
from patrol_adapt.model.schedule import Aspect, Period, aspects, aspects_of, with_periods
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.planner.drive_estimate import Drive, Timing
from patrol_adapt.runtime.planner.issued_plans import IssuedPlan
from patrol_adapt.runtime.records import SiteRevision


@dataclass(frozen=True)
class SiteLayers:
    """Each source has a layer of its own, so none can reopen an edge that another has closed."""

    declared: Site  # the site file with every accepted update
    blocked: frozenset[EdgeKey] = frozenset()  # robots could not get through
    obstructed: frozenset[EdgeKey] = frozenset()  # the live map shows an obstacle
    learned: Mapping[EdgeKey, float] = field(default_factory=dict)  # s; they only slow an edge
    # The revision in which an update last opened an edge. A robot's older closure of it is void.
    opened: Mapping[EdgeKey, int] = field(default_factory=dict)
    periods: tuple[Period, ...] = ()  # of the schedule, that hold now
    overruled: frozenset[Aspect] = frozenset()  # what updates have set since those began
    pending: tuple[PendingUpdate, ...] = ()  # soonest first
    learned_delays: Mapping[EdgeKey, Delays] = field(default_factory=dict)
    learned_turn_time: float = 0.0  # s
    drives: tuple[Drive, ...] = field(default=(), compare=False)  # that these were learned from
    given: Site | None = None  # the last whole site that came as an update

    @property
    def timing(self) -> Timing:
        """All that was learned."""
        return Timing(self.learned, self.learned_delays, self.learned_turn_time)

    @cached_property
    def scheduled_times(self) -> set[EdgeKey]:
        """The edges that a period has re-timed, whose drives say nothing of other hours."""
        usual = self.declared.edge_by_key
        return {edge.key for edge in self.planned.edges if edge.time != usual[edge.key].time}

    @cached_property
    def planned(self) -> Site:
        """As the updates and the schedule have it."""
        return with_periods(self.declared, self.periods, self.overruled)

    @cached_property
    def unobstructed(self) -> Site:
        """With every layer but the live map's."""
        return with_closed(self.timing.applied_to(self.planned), self.blocked)

    @cached_property
    def site(self) -> Site:
        return with_closed(self.unobstructed, self.obstructed)

    def updated(
        self, edges: Sequence[EdgeChange], costs: Sequence[CostChange], revision: int = 0
    ) -> "SiteLayers":
        """An operator's word overrules what was observed so far, and the periods that hold now."""
        declared = apply_cost_changes(apply_edge_changes(self.declared, edges), costs)
        opened, retimed = opened_by(edges), retimed_by(edges)
        reopened = {key for key in opened if declared.is_open(*key) and not self.site.is_open(*key)}
        return replace(
            self,
            declared=declared,
            blocked=self.blocked - opened,
            obstructed=self.obstructed - opened,
            learned={key: time for key, time in self.learned.items() if key not in retimed},
            learned_delays={k: own for k, own in self.learned_delays.items() if k not in retimed},
            drives=tuple(d for d in self.drives if d.edge not in retimed)
            if retimed
            else self.drives,
            opened={**self.opened, **dict.fromkeys(reopened, revision)},
            overruled=self.overruled | (aspects(edges, costs) & aspects_of(self.periods)),
        )

    def in_periods(self, periods: tuple[Period, ...]) -> "SiteLayers":
        """A period that begins has its way, even where an update has overruled another."""
        if periods == self.periods:
            return self
        begun = aspects_of([period for period in periods if period not in self.periods])
        overruled = (self.overruled & aspects_of(periods)) - begun
        return replace(self, periods=periods, overruled=overruled)


@dataclass(frozen=True)
class PlannerState:
    """The content of the state file."""

    original: Site  # as the site file had it
    layers: SiteLayers
    current: SiteRevision
    plans: tuple[IssuedPlan, ...] = ()  # oldest first
    orders: tuple[Order, ...] = ()  # that operators have given


def opened_by(changes: Iterable[EdgeChange]) -> set[EdgeKey]:
    opening = EdgeAction.OPEN, EdgeAction.ADD
    return {key for change in changes if change.action in opening for key in change.keys}


def retimed_by(changes: Iterable[EdgeChange]) -> set[EdgeKey]:
    return {key for change in changes if change.time is not None for key in change.keys}


def operator_closures(original: Site, declared: Site) -> frozenset[EdgeKey]:
    """The edges that updates have closed, as opposed to the site file."""
    in_file = {edge.key for edge in original.edges if edge.closed}
    return frozenset(edge.key for edge in declared.edges if edge.closed) - in_file


def fresh_state(site: Site, now: float) -> PlannerState:
    """The state of a new patrol, under a new id."""
    first = SiteRevision(
        site=site, patrol_id=uuid.uuid4().hex, revision=1, stamp=now, cause="start"
    )
    return PlannerState(site, SiteLayers(site), first)
