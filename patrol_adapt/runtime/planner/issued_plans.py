"""The plans that were issued, and how far each robot has got with them."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import cached_property

from patrol_adapt.model.routes import catchment
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, Strategy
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


class IssuedPlans:
    """Keeps the recent plans and those that a robot still names."""

    def __init__(self, patrol_id: str, plans: Iterable[IssuedPlan] = ()) -> None:
        self.patrol_id = patrol_id
        self._plans = {plan.record.plan_id: plan for plan in plans}
        self._reports: dict[str, RobotReport] = {}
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
            self._settled_since.pop(report.robot, None)
            return
        self._reports[report.robot] = report
        on_latest = report.plan_id == max(self._plans, default=None)
        if on_latest and report.settled and report.mode is Mode.PATROLLING:
            since = self._settled_since.get(report.robot, report.stamp)
            self._settled_since[report.robot] = min(since, report.stamp)
        else:
            self._settled_since.pop(report.robot, None)

    def latest_is_for(self, revision: int) -> bool:
        return self.latest is not None and self.latest.record.site_revision == revision

    def is_taken_in(self, *, but: Container[str] = ()) -> bool:
        """Whether each robot of the latest plan has said that it has that plan."""
        plan = self.latest.record if self.latest else None
        said = (
            self._reports.get(robot) for robot in (plan.fleet if plan else ()) if robot not in but
        )
        return all(r and plan and plan.plan_id in (r.plan_id, r.pending_plan_id) for r in said)

    def fleet_in_use(self) -> Fleet:
        """The latest plan's, but for robots that still wait for its coin."""
        latest = self.latest
        if latest is None or latest.record.kappa == 1:
            return latest.record.fleet if latest else {}
        return {robot: self.run_by(robot) or own for robot, own in latest.record.fleet.items()}

    def are_settled(self, seconds: float) -> bool:
        """Whether each robot of the latest plan has circled in its closed class for that long."""
        latest = self.latest
        return latest is not None and all(
            robot in self._settled_since
            and self._reports[robot].stamp - self._settled_since[robot] >= seconds
            for robot in latest.record.fleet
        )

    def run_by(self, robot: str) -> Strategy | None:
        plan = self._plans.get(self._reports[robot].plan_id) if robot in self._reports else None
        return plan.record.fleet.get(robot) if plan else None

    def _named_by_robots(self) -> set[int]:
        return {n for r in self._reports.values() for n in (r.plan_id, r.pending_plan_id)}
