"""The site revisions and plans that the robots' reports refer to."""

from bisect import bisect_right
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from patrol_adapt.runtime.records import PlanRecord, SiteRevision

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

    def copy(self) -> "SitesAndPlans":
        return SitesAndPlans(list(self.revisions), dict(self.plans))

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
        return True

    def add_plan(self, plan: PlanRecord) -> bool:
        """Whether it was unknown. It counts as the newest either way, as on the latched topic."""
        known = self.plans.pop(plan_key(plan), None)
        self.plans[plan_key(plan)] = plan
        return known is None

    def rewind(self, clock: float) -> None:
        """After the clock jumped back, stamps lie ahead, and a bag may repeat old revisions."""
        self.revisions = [replace(each, stamp=min(each.stamp, clock)) for each in self.revisions]
        self._may_repeat = True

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

    def forget(self, before: float, revisions: Collection[Key], plans: Collection[Key]) -> None:
        """Drop what was over by `before`, apart from the revisions and plans named."""
        oldest = self.revision_at(before).stamp
        self.revisions = [
            each
            for each in self.revisions
            if each.stamp >= oldest or revision_key(each) in revisions
        ]
        for key in list(self.plans)[:-_SPARE_PLANS]:
            if key not in plans:
                del self.plans[key]
