"""Which site and plan one robot goes by."""

import math
import random
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from patrol_adapt.model.changes import EdgeChange, with_closed
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.orders import Order
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Strategy
from patrol_adapt.runtime.executor.closures import Closures
from patrol_adapt.runtime.executor.move_chooser import MoveChooser, Orders
from patrol_adapt.runtime.executor.scheduled_closures import ScheduledClosures, with_opened
from patrol_adapt.runtime.health import NO_PLAN, NO_SITE, Health, Level
from patrol_adapt.runtime.records import AgendaRecord, PlanRecord, SiteRevision

_MOST_EARLY_PLANS = 8
_NO_PLAN_ID = 0
_ANSWER_TIME = 1.0  # s; a planner that takes longer may be down


class OrderKeeper:
    """Each `take_` method says whether anything changed, or raises InputError and keeps all."""

    def __init__(self, robot: str, rng: random.Random) -> None:
        self.revision: SiteRevision | None = None
        self.site: Site | None = None  # the revision's site with `closures` and `schedule` in force
        # The same without what this robot found blocked, or the live map alone has closed.
        self.ordered_site: Site | None = None
        self.chooser: MoveChooser | None = None
        self.closures = Closures()
        self.schedule = ScheduledClosures()
        self.orders: Sequence[Order] = ()  # for any robot
        self.refusal = ""  # the latest since a plan was accepted
        self._robot = robot
        self._rng = rng
        self._stamp = 0.0  # of the shared clock, at the last `advance`
        self._revised_at = self._planned_at = -math.inf  # the same at the last change and plan
        self._drawn_on: Site | None = None  # `site` without the edges that close too soon
        self._obstructed: frozenset[EdgeKey] = frozenset()
        self._plan: PlanRecord | None = None
        self._early_agenda: tuple[AgendaRecord, float] | None = None
        # Topics keep no order between them, so a plan can come before its site.
        self._early: deque[PlanRecord] = deque(maxlen=_MOST_EARLY_PLANS)

    def take_site(self, revision: SiteRevision) -> bool:
        known = self.revision
        if known:
            _require_same_place(known.site, revision.site)
            if known.patrol_id != revision.patrol_id:
                self.closures.renumber()
                self._carry_over(revision.site)
            elif known.revision == revision.revision:
                return False
            elif known.revision > revision.revision:
                raise InputError(f"revision {revision.revision} is older than {known.revision}")
            self._revised_at = self._stamp
        self.revision = revision
        if self._early_agenda:
            self.take_agenda(*self._early_agenda)
        self.closures.hand_over(revision.site)
        self._refresh()
        self._take_early_plans()
        return True

    def take_plan(self, plan: PlanRecord) -> bool:
        known = self.revision
        if not known or plan.patrol_id != known.patrol_id or plan.site_revision > known.revision:
            self._early.append(plan)
            return False
        if self._plan and plan.plan_id == self._plan.plan_id:
            return False
        self._require_fresh(plan)
        strategy = plan.fleet.get(self._robot)
        if strategy:
            _require_usable(strategy, known.site)
            self._offer(Orders(plan.plan_id, strategy, plan.kappa), known.site)
        self._plan, self._planned_at, self.refusal = plan, self._stamp, ""
        for foreign in [early for early in self._early if early.patrol_id != plan.patrol_id]:
            self._early.remove(foreign)
        return True

    def take_edge_changes(self, changes: Sequence[EdgeChange], now: float) -> bool:
        if not self.revision:
            return False
        self.closures.hear(self.revision.site, changes, now, self.revision.revision)
        self.schedule.overrule(changes, self._stamp)
        return self._refresh()

    def take_agenda(self, agenda: AgendaRecord, now: float) -> bool:
        """It waits for its revision, so that the robot goes by what it reports."""
        known = self.revision
        if (
            not known
            or agenda.patrol_id != known.patrol_id
            or agenda.site_revision > known.revision
        ):
            self._early_agenda = agenda, now
            return False
        self._early_agenda = None
        self.closures.take_agenda(agenda, now)
        self.schedule.take(agenda.pending)
        self.orders, self._obstructed = agenda.orders, agenda.obstructed
        return self._refresh()

    def avoid(self, edge: EdgeKey, until: float) -> None:
        """Keep off a blocked edge until that time."""
        if self.revision:
            site = with_opened(self.revision.site, self.schedule.opened)
            self.closures.block(site, edge, until)
            self._refresh()

    def advance(self, now: float, stamp: float) -> bool:
        """Follow the schedule, and let blocked edges be tried again. True if any changed."""
        self._stamp = stamp
        expired = self.closures.expire(now)
        return ((expired or self.schedule.is_outdated(stamp)) and self._refresh()) or expired

    def closes_too_soon(self, edge: EdgeKey, after: float = 0.0) -> bool:
        """Whether a robot that enters the edge `after` seconds from now may not get through."""
        start = self._stamp + after
        return (
            not self.site or self.schedule.first_entry(self.site, edge, self._stamp, start) > start
        )

    def avoided(self, now: float) -> frozenset[EdgeKey]:
        """The edges to report, which the robot does not draw although they are open."""
        revision, drawn_on = self.revision, self._drawn_on
        if not revision or not drawn_on:
            return frozenset()
        edges = self.closures.reported(now) | self.schedule.closed | self.schedule.closing
        return frozenset(k for k in edges if revision.site.is_open(*k) and not drawn_on.is_open(*k))

    @property
    def expects_plan(self) -> bool:
        """Whether the site has just changed, and the planner's answer is on its way.

        It holds until the clock has moved on, so that stamps show the plan before the next move.
        """
        plan, revision = self._plan, self.revision
        is_unanswered = bool(plan and revision and plan.site_revision < revision.revision)
        is_unanswered |= self._stamp == self._planned_at
        return is_unanswered and 0 <= self._stamp - self._revised_at < _ANSWER_TIME

    @property
    def lack(self) -> str:
        """What keeps the robot from having the newest plan's orders, if anything."""
        if not self.revision:
            return NO_SITE
        if not self._plan:
            return NO_PLAN
        if self._robot not in self._plan.fleet:
            return f"plan {self._plan.plan_id} has no strategy for robot {self._robot!r}"
        return ""

    def health(self) -> Health:
        """A robot that stands for lack of orders raises that alarm in its status `patrol`."""
        problem = self.refusal
        if self._early and not self.refusal:
            plan = self._early[-1]
            problem = (
                f"plan {plan.plan_id} is not in use: it is for another site "
                f"(patrol {plan.patrol_id!r}, revision {plan.site_revision})"
            )
        return Health(
            "orders", Level.WARN if problem else Level.OK, problem or self.lack or "up to date"
        )

    def _require_fresh(self, plan: PlanRecord) -> None:
        if plan.plan_id == _NO_PLAN_ID:
            raise InputError("the plan has no id")
        last = self._plan
        if last and (plan.plan_id < last.plan_id or plan.site_revision < last.site_revision):
            raise InputError(
                f"plan {plan.plan_id} for revision {plan.site_revision} is stale: "
                f"plan {last.plan_id} for revision {last.site_revision} came before it"
            )

    def _offer(self, orders: Orders, site: Site) -> None:
        if not self.chooser:
            self.chooser = MoveChooser(self._drawn_on or site, orders, self._rng)
        elif self.chooser.active.plan_id == _NO_PLAN_ID:
            # This planner chose κ for a switch from a strategy of its own.
            self.chooser.offer(replace(orders, kappa=1.0))
        else:
            self.chooser.offer(orders)

    def _carry_over(self, site: Site) -> None:
        """A planner began anew. The old strategy serves until its first plan, if it still fits."""
        previous, self.chooser, self._plan = self.chooser, None, None
        if previous:
            try:
                _require_usable(previous.active.strategy, site)
            except InputError:
                return
            orders = replace(previous.active, plan_id=_NO_PLAN_ID)
            self.chooser = MoveChooser(site, orders, self._rng)

    def _take_early_plans(self) -> None:
        early = list(self._early)
        self._early.clear()
        for plan in early:
            try:
                self.take_plan(plan)
            except InputError as error:
                self.refusal = f"refused a plan: {error}"

    def _refresh(self) -> bool:
        """Returns whether the site that the robot goes by has changed."""
        if not self.revision:
            return False
        schedule, before = self.schedule, (self.site, self._drawn_on)
        schedule.follow(self.revision.site, self._stamp)
        ordered = self.closures.ordered | schedule.closed
        closed = with_closed(self.revision.site, ordered)
        known = with_opened(closed, schedule.opened - self.closures.unconfirmed)
        self.ordered_site = with_opened(known, self._obstructed - ordered)
        self.site = with_closed(known, self.closures.blocked)
        self._drawn_on = with_closed(self.site, schedule.closing)
        if self.chooser and self.chooser.site != self._drawn_on:
            self.chooser.update_site(self._drawn_on)
        return (self.site, self._drawn_on) != before


def _require_same_place(known: Site, site: Site) -> None:
    if (site.name, site.frame) != (known.name, known.frame):
        raise InputError(
            f"site {site.name!r} in frame {site.frame!r} is another site than {known.name!r} in "
            f"{known.frame!r}; restart the executor to move the robot there"
        )


def _require_usable(strategy: Strategy, site: Site) -> None:
    strategy.check_fits(site)
    if not strategy.closed_classes:
        raise InputError("every path through the strategy ends in a state with no moves")
