"""Checks each robot's moves against the plan, and its pace against the site."""

from collections import defaultdict
from dataclasses import dataclass, field

from patrol_adapt.model.changes import EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.model.rows import Rulebook
from patrol_adapt.model.site import EdgeKey
from patrol_adapt.runtime.history.sites_and_plans import Key, SitesAndPlans
from patrol_adapt.runtime.history.track import LEG_STARTS, edge_of, is_clock_step
from patrol_adapt.runtime.lateness import DelayFrequency, Headings, driven_ticks, modelled_ticks
from patrol_adapt.runtime.monitor.predictability import PredictabilityTest
from patrol_adapt.runtime.planner.travel_times import TravelTimes
from patrol_adapt.runtime.records import Event, RobotReport


@dataclass
class Drives:
    """Times run from one arrival to the next, as in the model, and so include the dwell."""

    count: int = 0
    late: int = 0  # took more ticks than the longest that the site foresees
    late_run: int = 0  # the latest drives that were late in a row
    longest_late_run: int = 0
    total: float = 0.0  # s
    modelled_total: float = 0.0  # s
    slowest: float = 0.0  # s
    too_often: int = 0  # were delayed while its delays came clearly more often than foreseen


@dataclass
class Fit:
    """How well one robot's moves agree with its plans."""

    test: PredictabilityTest = field(default_factory=PredictabilityTest)
    checked: int = 0
    unchecked: int = 0  # its orders are not in the bag, or changed around the draw
    off_plan: int = 0  # the plan gives them no chance
    first_off_plan: float | None = None  # s
    predictable_from: float | None = None  # s


class MoveLog:
    """Collects each edge's drives and each robot's draws from the reports."""

    def __init__(self) -> None:
        self.drives: defaultdict[EdgeKey, Drives] = defaultdict(Drives)
        self.fits: defaultdict[str, Fit] = defaultdict(Fit)
        self.lost_reports = 0
        self.travel_times = TravelTimes()
        self._headings, self._frequency = Headings(), DelayFrequency()
        self._last: dict[str, RobotReport] = {}
        self._leg_starts: dict[str, RobotReport] = {}  # for robots seen all the way since
        self._given_new_orders: set[str] = set()  # got orders since the leg began
        self._rules: dict[str, tuple[object, Rulebook]] = {}

    def observe(self, report: RobotReport, published: SitesAndPlans) -> None:
        """Reports must come in each robot's order, without repeats."""
        robot, last = report.robot, self._last.get(report.robot)
        self._last[robot] = report
        came_from = self._headings.observe(report)
        if published.revision:
            self.travel_times.observe(published.revision.site, report)
        lost = (
            report.sequence - last.sequence - 1 if last and last.run_id == report.run_id else None
        )
        self.lost_reports += lost or 0
        if lost != 0 or not report.is_patrolling or (last and is_clock_step(last, report)):
            self._leg_starts.pop(robot, None)
        if report.event is Event.ORDERS:
            self._given_new_orders.add(robot)
        elif report.event is Event.DEPARTURE:
            self._check_draw(report, published)
        elif report.event is Event.ARRIVAL:
            self._time_drive(report, came_from, published)
        if report.event in LEG_STARTS and report.is_patrolling:
            self._leg_starts[robot] = report
            self._given_new_orders.discard(robot)

    def _time_drive(
        self, arrival: RobotReport, came_from: str | None, published: SitesAndPlans
    ) -> None:
        start, edge = self._leg_starts.get(arrival.robot), edge_of(arrival)
        if start is None or edge is None or not published.revisions:
            return
        site, seconds = published.revision_at(start.stamp).site, arrival.stamp - start.stamp
        if edge in site.edge_by_key:
            plan = published.plans.get(Key(arrival.patrol_id, arrival.plan_id))
            strategy = plan.fleet.get(arrival.robot) if plan else None
            if strategy and strategy.timetable:  # waiting for it is no delay
                seconds = arrival.travel_time + site.waypoint(edge[0]).dwell
            drives, ticks = self.drives[edge], modelled_ticks(site, edge, came_from)
            driven = driven_ticks(site, seconds)
            self._frequency.record(site, edge, driven, came_from)
            is_delayed = driven > site.outcomes(edge, came_from)[0].ticks
            drives.too_often += is_delayed and edge in self._frequency.too_often
            drives.count += 1
            drives.late += driven > ticks
            drives.late_run = drives.late_run + 1 if driven > ticks else 0
            drives.longest_late_run = max(drives.longest_late_run, drives.late_run)
            drives.total += seconds
            drives.modelled_total += ticks * site.tick
            drives.slowest = max(drives.slowest, seconds)

    def _check_draw(self, departure: RobotReport, published: SitesAndPlans) -> None:
        robot, move = departure.robot, departure.move
        fit, rules = self.fits[robot], self._rulebook(departure, published)
        if (
            not move
            or not rules
            or robot not in self._leg_starts
            or robot in self._given_new_orders
        ):
            fit.unchecked += 1
            return
        fit.checked += 1
        row = rules.planned_or_detour(move.origin)
        if move.destination in row:
            fit.test.observe(move, row)
        else:
            fit.off_plan += 1
        if fit.off_plan and fit.first_off_plan is None:
            fit.first_off_plan = departure.stamp
        if fit.test.is_predictable and fit.predictable_from is None:
            fit.predictable_from = departure.stamp

    def _rulebook(self, report: RobotReport, published: SitesAndPlans) -> Rulebook | None:
        orders = report.patrol_id, report.site_revision, report.plan_id, report.avoided
        if report.robot in self._rules and self._rules[report.robot][0] == orders:
            return self._rules[report.robot][1]
        revision = published.find_revision(Key(report.patrol_id, report.site_revision))
        plan = published.plans.get(Key(report.patrol_id, report.plan_id))
        if revision is None or plan is None or report.robot not in plan.fleet:
            return None
        avoided = report.avoided & revision.site.edge_by_key.keys()
        closures = [EdgeChange(EdgeAction.CLOSE, *edge, one_way=True) for edge in avoided]
        rules = Rulebook(apply_edge_changes(revision.site, closures), plan.fleet[report.robot])
        self._rules[report.robot] = orders, rules
        return rules
