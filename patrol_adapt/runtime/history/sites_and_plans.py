"""The site revisions and plans that the robots' reports refer to."""

import math
from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from patrol_adapt.model.site import Site
from patrol_adapt.runtime.records import PlanRecord, SiteRevision

MOST_REVISIONS = 256  # older ones are folded into the oldest, however fast they come
_SPARE_PLANS = 16  # kept although no robot has named them, since its reports may lag


class Key(NamedTuple):
    """Names a site revision or a plan."""

    patrol_id: str
    number: int


def revision_key(revision: SiteRevision) -> Key:
    return Key(revision.patrol_id, revision.revision)


def plan_key(plan: PlanRecord) -> Key:
    return Key(plan.patrol_id, plan.plan_id)


@dataclass
class SitesAndPlans:
    """What the planner published, as far back as an attack under way can reach."""

    revisions: list[SiteRevision] = field(default_factory=list)  # oldest first
    plans: dict[Key, PlanRecord] = field(default_factory=dict)  # oldest first
    _may_repeat: bool = False

    def for_attacks_that_end_from(self, time: float) -> "SitesAndPlans":
        """A copy without the costs that had ended before then, as no such attack can win them."""
        last = self.revision_at(math.nextafter(time, -math.inf))
        costs = {target.name: target.cost for target in last.site.declared_targets}

        def at_last_costs(site: Site) -> Site:
            differing = {
                target.name: costs.get(target.name, 0.0)
                for target in site.declared_targets
                if target.cost != costs.get(target.name, 0.0)
            }
            return site.with_costs(differing) if differing else site

        revisions = [
            replace(each, site=at_last_costs(each.site)) if each.stamp < last.stamp else each
            for each in self.revisions
        ]
        return SitesAndPlans(revisions, dict(self.plans))

    @property
    def revision(self) -> SiteRevision | None:
        """The newest."""
        return self.revisions[-1] if self.revisions else None

    @property
    def plan(self) -> PlanRecord | None:
        """The newest."""
        return next(reversed(self.plans.values()), None)

    def add_revision(self, revision: SiteRevision) -> bool:
        """Whether it was news, and not a repeat or a latecomer."""
        newest = self.revision
        if newest is not None:
            if newest.patrol_id == revision.patrol_id and newest.revision >= revision.revision:
                if not self._may_repeat or newest.revision == revision.revision:
                    return False
                self.revisions.clear()
            self._may_repeat = False
            revision = replace(revision, stamp=max(revision.stamp, newest.stamp))
        self.revisions.append(revision)
        if len(self.revisions) > MOST_REVISIONS:
            dropped, oldest = self.revisions[:2]
            folded = with_highest_costs(oldest.site, [dropped.site])
            self.revisions[:2] = [replace(oldest, site=folded)]
        return True

    def add_plan(self, plan: PlanRecord) -> bool:
        """Whether it was unknown. It counts as the newest either way, as on the latched topic."""
        known = self.plans.pop(plan_key(plan), None)
        self.plans[plan_key(plan)] = plan
        return known is None

    def rewind(self, clock: float) -> None:
        """After the clock jumped back, stamps lie ahead, and a bag may repeat old revisions."""
        self.limit_stamps(clock)
        self._may_repeat = True

    def limit_stamps(self, latest: float) -> None:
        self.revisions = [replace(each, stamp=min(each.stamp, latest)) for each in self.revisions]

    def last_change(self, time: float) -> float:
        """When the site or the plan last changed before then; no earlier than we can tell."""
        stamps = [plan.stamp for plan in self.plans.values() if plan.stamp <= time]
        return max(self.revision_at(time).stamp, max(stamps, default=time))

    def find_revision(self, key: Key) -> SiteRevision | None:
        return next((each for each in reversed(self.revisions) if revision_key(each) == key), None)

    def revision_at(self, time: float) -> SiteRevision:
        """The one in force then. The oldest stands for all time before it."""
        later = bisect_right(self.revisions, time, key=lambda revision: revision.stamp)
        return self.revisions[max(0, later - 1)]

    def forget(
        self,
        before: float,
        revisions: Collection[Key],
        plans: Collection[Key],
        in_use: Collection[Key],
    ) -> None:
        """Drop what was over by `before`, apart from the revisions and the latest plans named.

        A robot counts as unseen while it went by one that is gone.
        """
        oldest = self.revision_at(before).stamp
        self.revisions = [
            each
            for each in self.revisions
            if each.stamp >= oldest or revision_key(each) in revisions
        ]
        named = [key for key in list(self.plans)[:-_SPARE_PLANS] if key in plans]
        kept = {*named[-_SPARE_PLANS:], *in_use, *list(self.plans)[-_SPARE_PLANS:]}
        self.plans = {key: plan for key, plan in self.plans.items() if key in kept}


def with_highest_costs(site: Site, others: Sequence[Site]) -> Site:
    """Each target at the most that it costs in any of these."""
    costs = {target.name: target.cost for target in site.declared_targets}
    higher: dict[str, float] = {}
    for target in (target for other in others for target in other.declared_targets):
        if target.cost > costs.get(target.name, target.cost):
            costs[target.name] = higher[target.name] = target.cost
    return site.with_costs(higher) if higher else site
