"""The plans that were issued, and how far each robot has got with them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from patrol_adapt.model.history import Recent
from patrol_adapt.model.routes import catchment
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.runtime.planner.sightings import Sightings
from patrol_adapt.runtime.records import Mode, PlanRecord, RobotReport

_RECENT_PLANS = 16  # kept though no robot has named them, since its report may be on the way


def catchments(site: Site, fleet: Fleet) -> dict[str, set[str]]:
    """For each robot, the waypoints from which it can get to its patrol."""
    return {robot: catchment(site, own.patrolled) for robot, own in fleet.items()}


@dataclass(frozen=True)
class IssuedPlan:
    """A published plan with its site."""

    record: PlanRecord
    site: Site  # the one it was made for

    @cached_property
    def catchments(self) -> dict[str, set[str]]:
        return catchments(self.site, self.record.fleet)

    def chance_of_no_switch(self, seconds: float) -> float:
        """At least, in so long a time: as if a robot made the shortest moves alone."""
        arrivals = 1 + max(0.0, seconds) // (min(self.site.open_ticks.values()) * self.site.tick)
        return float((1 - self.record.kappa) ** arrivals)


class IssuedPlans:
    """Keeps the recent plans and those that a robot still names."""

    def __init__(self, patrol_id: str, plans: Iterable[IssuedPlan] = ()) -> None:
        self.patrol_id = patrol_id
        self._plans = {plan.record.plan_id: plan for plan in plans}
        self._reports: dict[str, RobotReport] = {}
        self._sightings: dict[str, Sightings] = {}
        self._settled_since: dict[str, float] = {}  # on the robot's own clock

    @property
    def latest(self) -> IssuedPlan | None:
        return self._plans[max(self._plans)] if self._plans else None

    @property
    def next_id(self) -> int:
        """Above the robots' own too, which are ahead if the state file was an old copy."""
        return max([0, *self._plans, *self._named_by_robots()]) + 1

    @property
    def is_behind(self) -> bool:
        """Whether a robot has a newer plan than the latest, and so ignores that."""
        return self.next_id > max(self._plans, default=0) + 1

    def add(self, plan: IssuedPlan) -> None:
        self._plans[plan.record.plan_id] = plan
        self._settled_since.clear()
        kept = {*sorted(self._plans)[-_RECENT_PLANS:], *self._named_by_robots()}
        self._plans = {number: plan for number, plan in self._plans.items() if number in kept}

    def in_use(self) -> list[IssuedPlan]:
        """The plans that a restarted planner needs, oldest first."""
        needed = {*sorted(self._plans)[-2:], *self._named_by_robots()}
        return [self._plans[number] for number in sorted(needed & self._plans.keys())]

    def hear(self, report: RobotReport) -> None:
        """Note which plan a robot runs, and whether it has settled."""
        if report.patrol_id != self.patrol_id:
            self._reports.pop(report.robot, None)
            self._sightings.pop(report.robot, None)
            self._settled_since.pop(report.robot, None)
            return
        self._reports[report.robot] = report
        plan = self._run_by(report.robot)
        if plan and report.mode is Mode.PATROLLING:
            self._sightings.setdefault(report.robot, Sightings(report.robot)).note(report, plan)
        else:
            self._sightings.pop(report.robot, None)
        on_latest = report.plan_id == max(self._plans, default=None)
        if on_latest and report.settled and report.mode is Mode.PATROLLING:
            since = self._settled_since.get(report.robot, report.stamp)
            self._settled_since[report.robot] = min(since, report.stamp)
        else:
            self._settled_since.pop(report.robot, None)

    def running(self) -> tuple[Site, Fleet] | None:
        """What the robots of the latest plan really run, and the newest site any of it is for.

        A robot that has not said is taken to run the latest plan.
        """
        latest = self.latest
        if latest is None:
            return None
        plans = {robot: self._run_by(robot) or latest for robot in latest.record.fleet}
        newest = max(plans.values(), key=lambda plan: plan.record.plan_id, default=latest)
        return newest.site, {robot: plan.record.fleet[robot] for robot, plan in plans.items()}

    def running_exposure(self) -> float | None:
        """That of the plan which the robots run, if they all run the same."""
        latest = self.latest
        plans = [self._run_by(robot) or latest for robot in latest.record.fleet] if latest else []
        return plans[0].record.exposure if plans and all(p is plans[0] for p in plans) else None

    def recent(self, now: float, seconds: float) -> Recent:
        """The last so many seconds, with `now` as 0 s.

        A robot that was settled in one plan throughout has no history. A coin that has yet to fall
        can be pending for hours, so it is left out, and only adds its chance to the doubt.
        """
        histories, certainty = {}, 1.0
        for robot, seen in self._sightings.items():
            offered = seen.offered(self._plans)
            plans = {number: plan for number, plan in self._plans.items() if number not in offered}
            own = seen.phases(plans, now, seconds)
            if own[1:] or (own and not own[0].settled):
                histories[robot] = own
            for plan in offered.values():
                certainty *= plan.chance_of_no_switch(min(seconds, now - plan.record.stamp))
        return Recent(histories, doubt=1 - certainty)

    def are_settled(self, seconds: float) -> bool:
        """Whether each robot of the latest plan has circled in its closed class for that long."""
        latest = self.latest
        return latest is not None and all(
            robot in self._settled_since
            and self._reports[robot].stamp - self._settled_since[robot] >= seconds
            for robot in latest.record.fleet
        )

    def _run_by(self, robot: str) -> IssuedPlan | None:
        plan = self._plans.get(self._reports[robot].plan_id) if robot in self._reports else None
        return plan if plan and robot in plan.record.fleet else None

    def _named_by_robots(self) -> set[int]:
        return {n for r in self._reports.values() for n in (r.plan_id, r.pending_plan_id)}
