"""Turns a robot's past into the shortest history of phases that tells the same story."""

import enum
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Edge, Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.runtime.history.sites_and_plans import (
    Key,
    SitesAndPlans,
    revision_key,
    with_highest_costs,
)
from patrol_adapt.runtime.history.track import Past, Period, Presence
from patrol_adapt.runtime.lateness import modelled_ticks
from patrol_adapt.runtime.records import SiteRevision

# The work grows with the square of the phases: an estimate for office2 takes 0.15 s with these.
_MOST_PHASES = 12


class Caveat(enum.Enum):
    """Why the figures are not those of one plain switch."""

    MERGED = "several revisions between two decisions count as one"
    MISSED = "a revision of the site never came, and any cost that it alone had is left out"
    UNSEEN = "a robot counts as absent while its reports, its plan or its site are unknown"
    FOLDED = "the patrol changes too often to follow, so the earlier steps count as unguarded"
    ABSENT = "a robot was off patrol"
    UNSETTLED = "a robot had not settled, and may have been anywhere"
    SLOW = "a robot is slower than the model"
    AVOIDING = "a robot avoids an edge that the site has open"
    CLOCK_OFF = "a robot whose clock is off cannot keep its timetable"
    LOST_TIME = "a robot has lost time"


@dataclass(frozen=True)
class _Span:
    start: float
    world: SiteRevision  # gives the costs and the travel times
    period: Period


class History:
    """One robot's phases from `start` on."""

    def __init__(self, robot: str, past: Past, published: SitesAndPlans, start: float) -> None:
        self.phases: list[Phase] = []
        self.caveats: set[Caveat] = set()
        self.ends_unseen = False
        self._robot, self._past, self._published = robot, past, published
        self._revisions = {revision_key(each): each for each in published.revisions}
        for span in self._without_idle(list(self._spans(start))):
            self._append(span)
        if len(self.phases) > _MOST_PHASES:
            self._fold()
        for before, after in pairwise(published.revisions):
            skips = after.patrol_id == before.patrol_id and after.revision > before.revision + 1
            if skips and after.stamp > start and before.stamp >= published.revision_at(start).stamp:
                self.caveats.add(Caveat.MISSED)

    def _fold(self) -> None:
        """Every attack that meets the earlier steps may succeed, at its highest cost in them."""
        first, *earlier, last = self.phases
        site = with_highest_costs(first.site, [phase.site for phase in earlier])
        self.phases = [
            Phase(first.start, site, None),
            replace(last, running=None, settled=False, state=None),
        ]
        self.caveats.add(Caveat.FOLDED)

    def _spans(self, start: float) -> Iterator[_Span]:
        changes = {period.start for period in self._past.periods[1:]}
        changes |= {revision.stamp for revision in self._published.revisions[1:]}
        for time in [start, *sorted(time for time in changes if time > start)]:
            period, world = self._past.period_at(time), self._published.revision_at(time)
            # The robot's clock may lag the planner's, but it cannot know a revision early.
            known = self._revisions.get(period.revision, world)
            yield _Span(time, known if known.stamp > world.stamp else world, period)

    def _without_idle(self, spans: list[_Span]) -> Iterator[_Span]:
        """Orders under which the robot made no decision had no effect on where it went."""
        yield spans[0]
        idle: list[_Span] = []
        for span, following in pairwise(spans[1:]):
            if (
                span.period.presence is following.period.presence is Presence.ON
                and span.period.is_clock_off == following.period.is_clock_off
                and not self._past.decided(span.start, following.start)
                and (idle or _differs(self._past.period_before(span.start), span, self._published))
            ):
                idle.append(span)
            else:
                yield from self._take_over(idle, span)
                idle = []
        yield from self._take_over(idle, spans[-1])

    def _take_over(self, idle: Sequence[_Span], span: _Span) -> Iterator[_Span]:
        """`span` starts in the idle ones' place. A cost that rose for a moment still counts."""
        if idle:
            if any(each.world is not span.world for each in idle):
                self.caveats.add(Caveat.MERGED)
            site = with_highest_costs(span.world.site, [each.world.site for each in idle])
            yield _Span(idle[0].start, replace(span.world, site=site), span.period)
        yield span

    def _append(self, span: _Span) -> None:
        period = span.period
        known = self._revisions.get(period.revision)
        running, newest = self._strategy(period.running), self._strategy(period.newest)
        if period.is_clock_off and any(each and each.timetable for each in (running, newest)):
            self.caveats.add(Caveat.CLOCK_OFF)
            self.ends_unseen = False
            self._add(Phase(span.start, span.world.site, None))
            return
        if period.presence is not Presence.ON or known is None or running is None or newest is None:
            self.ends_unseen = period.presence is not Presence.OFF
            self.caveats.add(Caveat.UNSEEN if self.ends_unseen else Caveat.ABSENT)
            self._add(Phase(span.start, span.world.site, None))
            return
        self.ends_unseen = False
        site = self._as_driven(span.world.site, known.site, period)
        if not self.phases or self.phases[-1].strategy is None:
            settled = _is_settled(period, site, running)
            if not settled:
                self.caveats.add(Caveat.UNSETTLED)
            self._add(Phase(span.start, site, running, running=running, settled=settled))
        last, before = self.phases[-1], self._past.period_before(span.start)
        if span.start == last.start:
            in_use, settled = last.running, last.settled
        else:
            in_use = self._strategy(before.running)
            settled = in_use is not None and _is_settled(before, last.site, in_use)
        if in_use not in [phase.strategy for phase in self.phases]:
            in_use, settled = None, False
        # A planner that began anew chose κ for a switch from a strategy that the robot never ran.
        same_patrol = period.newest.patrol_id == period.running.patrol_id
        kappa = self._published.plans[period.newest].kappa if same_patrol else 1.0
        seen_at, state = period.heading_for or (math.inf, None)
        is_known = in_use and state and not self._past.decided(*sorted((span.start, seen_at)))
        self._add(
            Phase(span.start, site, newest, kappa, in_use, settled, state if is_known else None)
        )

    def _add(self, phase: Phase) -> None:
        if self.phases:
            last = self.phases[-1]
            same_coin = last.kappa == phase.kappa or phase.strategy in (last.running, phase.running)
            if last.site == phase.site and last.strategy == phase.strategy and same_coin:
                return
        self.phases.append(phase)

    def _strategy(self, key: Key) -> Strategy | None:
        plan = self._published.plans.get(key)
        return plan.fleet.get(self._robot) if plan else None

    def _as_driven(self, world: Site, known: Site, period: Period) -> Site:
        """The robot draws from the edges it believes open, and drives them at its own pace."""
        edges = tuple(self._edge_as_driven(world, known, period, edge) for edge in world.edges)
        return world if edges == world.edges else replace(world, edges=edges)

    def _edge_as_driven(self, world: Site, known: Site, period: Period, edge: Edge) -> Edge:
        closed = not known.is_open(*edge.key)
        if not closed and edge.key in period.avoided:
            self.caveats.add(Caveat.AVOIDING)
            closed = True
        ticks, is_often_late = period.slow_ticks.get(edge.key, 0), edge.key in period.often_late
        if (ticks or is_often_late) and not closed:
            longest = modelled_ticks(world, edge.key)
            if ticks > longest or (is_often_late and world.delays_of(edge)):
                self.caveats.add(Caveat.SLOW)
                time = max(ticks, longest) * world.tick - world.waypoint(edge.origin).dwell
                edge = replace(edge, time=time, delays=() if world.delays_of(edge) else edge.delays)
        return edge if edge.closed == closed else replace(edge, closed=closed)


def _differs(before: Period, span: _Span, published: SitesAndPlans) -> bool:
    """Whether the span brings new orders or a new site, instead of mere progress."""
    is_new_site = span.world.stamp >= span.start and span.world is not published.revisions[0]
    orders = "revision", "newest", "avoided"
    return is_new_site or any(
        getattr(before, name) != getattr(span.period, name) for name in orders
    )


def _is_settled(period: Period, site: Site, strategy: Strategy) -> bool:
    """A detour round a closed edge starts in the closed class, but may leave it."""
    return period.in_class and all(
        site.is_open(origin.waypoint, to.waypoint) for origin, to, _ in strategy.moves()
    )
