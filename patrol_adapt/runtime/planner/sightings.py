"""Which plans one robot has been seen to run lately, and the phases that follow from that."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import TYPE_CHECKING

from patrol_adapt.model.history import Phase
from patrol_adapt.runtime.records import RobotReport

if TYPE_CHECKING:
    from patrol_adapt.runtime.planner.issued_plans import IssuedPlan

_MOST_KEPT = 16
_MOST_PHASES = 4  # that the next answer allows for


@dataclass(frozen=True)
class _Sighting:
    """From this time on, the robot ran this plan."""

    stamp: float
    plan_id: int
    is_home: bool  # in its closed class


class Sightings:
    def __init__(self, robot: str) -> None:
        self._robot = robot
        self._seen: list[_Sighting] = []  # oldest first

    def note(self, report: RobotReport, plan: "IssuedPlan") -> None:
        """`plan` is the one that the report names as running."""
        is_home = report.settled or report.origin in plan.record.fleet[self._robot].home
        seen = _Sighting(report.stamp, report.plan_id, is_home)
        kept = [each for each in self._seen[-_MOST_KEPT:] if each.stamp <= seen.stamp]
        is_news = not kept or replace(kept[-1], stamp=seen.stamp) != seen
        self._seen = [*kept, seen] if is_news else kept

    def offered(self, plans: Mapping[int, "IssuedPlan"]) -> dict[int, "IssuedPlan"]:
        """The plans after the running one, if each is for the same site and has a coin."""
        running = plans.get(self._seen[-1].plan_id)
        later = {n: plan for n, plan in plans.items() if n > self._seen[-1].plan_id}
        are_coins = running and all(
            plan.record.kappa < 1 and plan.site == running.site for plan in later.values()
        )
        return later if are_coins else {}

    def phases(self, plans: Mapping[int, "IssuedPlan"], now: float, seconds: float) -> list[Phase]:
        """Of the last so many seconds, with `now` as 0 s. `plans` are by id."""
        sightings, robot = [seen for seen in self._seen if seen.plan_id in plans], self._robot
        if not sightings:
            return []

        def seen_at(time: float) -> _Sighting:
            return next((seen for seen in reversed(sightings) if seen.stamp <= time), sightings[0])

        def phase(plan: "IssuedPlan", start: float) -> Phase:
            seen, record = seen_at(start), plan.record
            running, strategy = plans[seen.plan_id].record.fleet[robot], record.fleet.get(robot)
            return Phase(start - now, plan.site, strategy, record.kappa, running, seen.is_home)

        first = seen_at(now - seconds).plan_id
        later = [plans[number] for number in sorted(plans) if number > first]
        replaced = sum(plan.record.stamp <= now - seconds for plan in later[1:])
        later = later[replaced:]
        if len(later) > _MOST_PHASES:  # after a burst of changes it may be anywhere
            return [replace(phase(plans[seen_at(now).plan_id], now), settled=False)]
        stamps = (min(plan.record.stamp, now) for plan in later)  # the clock may have jumped back
        starts = accumulate(stamps, max, initial=now - seconds)
        return list(map(phase, [plans[first], *later], starts))
