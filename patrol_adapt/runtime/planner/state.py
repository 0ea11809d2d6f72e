"""All that a planner needs to carry on after a restart."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Edge, EdgeKey, Site
from patrol_adapt.runtime.planner.issued_plans import IssuedPlan
from patrol_adapt.runtime.records import SiteRevision


class SaveError(InputError):
    """The state could not be stored."""


@dataclass(frozen=True)
class SiteLayers:
    """Each source has a layer of its own, so none can reopen an edge that another has closed."""

    declared: Site  # the site file with every accepted update
    blocked: frozenset[EdgeKey] = frozenset()  # robots could not get through
    obstructed: frozenset[EdgeKey] = frozenset()  # the live map shows an obstacle
    learned: Mapping[EdgeKey, float] = field(default_factory=dict)  # s; they only slow an edge
    # The revision in which an update last opened an edge. A robot's older closure of it is void.
    opened: Mapping[EdgeKey, int] = field(default_factory=dict)

    @cached_property
    def site(self) -> Site:
        if not (self.blocked or self.obstructed or self.learned):
            return self.declared
        return replace(self.declared, edges=tuple(map(self._observed, self.declared.edges)))

    def _observed(self, edge: Edge) -> Edge:
        closed = edge.closed or edge.key in self.blocked or edge.key in self.obstructed
        return replace(edge, closed=closed, time=max(edge.time, self.learned.get(edge.key, 0.0)))


@dataclass(frozen=True)
class PlannerState:
    """The content of the state file."""

    original: Site  # as the site file had it
    layers: SiteLayers
    current: SiteRevision
    plans: tuple[IssuedPlan, ...] = ()  # oldest first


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
