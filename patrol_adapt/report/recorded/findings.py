"""The ways in which a recorded patrol broke its promise."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.report.recorded.absences import Absence
from patrol_adapt.report.recorded.results import Facts, Finding, duration, edge_name
from patrol_adapt.runtime.history.track import edge_of
from patrol_adapt.runtime.listings import edge_listing
from patrol_adapt.runtime.monitor.predictability import FALSE_ALARM_RATE

LATE_DRIVES = 3  # on one edge
_ROUNDING = 1e-3  # share of the highest cost by which two figures may differ


def find_faults(facts: Facts) -> list[Finding]:
    """Every way in which the patrol did not keep to its figures."""
    checks = (
        _closed_edges,
        _false_visits,
        _failed_tasks,
        _predictable,
        _gaps,
        _absences,
        _slow_edges,
        _plans,
        _understated,
    )
    return [finding for check in checks for finding in check(facts)]


def _closed_edges(facts: Facts) -> Iterator[Finding]:
    for report in facts.closed_entries:
        edge, when = edge_name(edge_of(report)), facts.when(report.stamp)
        yield Finding(
            "closed_edge", edge, f"{report.robot} entered the closed edge {edge} at {when}."
        )


def _false_visits(facts: Facts) -> Iterator[Finding]:
    for robot, count in Counter(report.robot for report in facts.false_visits).items():
        first = next(report for report in facts.false_visits if report.robot == robot)
        message = (
            f"The poses of {robot} do not bear out {count} of its arrivals, which count as no "
            f"visits. The first was at {facts.when(first.stamp)}: {first.detail}."
        )
        yield Finding("false_visit", robot, message)


def _failed_tasks(facts: Facts) -> Iterator[Finding]:
    for result in facts.targets:
        name, visits = result.target.name, result.visits
        if visits.missed:
            message = (
                f"The task at {name} failed at {visits.missed} of its arrivals, which count as no "
                "visits."
            )
            yield Finding("failed_task", name, message)


def _predictable(facts: Facts) -> Iterator[Finding]:
    for robot, fit in facts.fits.items():
        if fit.predictable_from is not None:
            message = (
                f"{robot} did not draw its moves as planned, and could be predicted from "
                f"{facts.when(fit.predictable_from)} on at the latest (p = {fit.test.p_value:.1g})."
            )
            yield Finding("predictable", robot, message)
        if fit.first_off_plan is not None:
            message = (
                f"The plan does not allow {fit.off_plan} of the moves of {robot}, "
                f"the first at {facts.when(fit.first_off_plan)}."
            )
            yield Finding("off_plan", robot, message)


def _gaps(facts: Facts) -> Iterator[Finding]:
    for result in facts.targets:
        if result.gap_chance * len(facts.targets) <= FALSE_ALARM_RATE:
            name, visits = result.target.name, result.visits
            message = (
                f"{name} had no visit for {duration(visits.longest_gap)} until "
                f"{facts.when(visits.longest_gap_end)}, which the plan cannot explain; "
                f"an attack takes {duration(result.target.attack_time or 0.0)}."
            )
            yield Finding("skipped_target", name, message)


def _absences(facts: Facts) -> Iterator[Finding]:
    by_robot: defaultdict[str, list[Absence]] = defaultdict(list)
    for absence in facts.absences:
        if not absence.is_charge:
            by_robot[absence.robot].append(absence)
    for robot, absences in by_robot.items():
        longest = max(absences, key=lambda absence: absence.end - absence.start)
        message = (
            f"{robot} was off patrol for {duration(longest.end - longest.start)} from "
            f"{facts.when(longest.start)} ({longest.reason})"
        )
        others = f", the longest of {len(absences)} absences." if absences[1:] else "."
        yield Finding("absent", robot, message + others)
    for robot in facts.fleet:
        if facts.fits and robot not in facts.fits:
            yield Finding("absent", robot, f"{robot} is in the plan, but made no move.")


def _slow_edges(facts: Facts) -> Iterator[Finding]:
    """A single delay shows in the timeline and the tables. This is for lasting ones."""
    for key, drives in facts.drives.items():
        if drives.late >= LATE_DRIVES:
            message = (
                f"{edge_name(key)} was slower than the model on {drives.late} of {drives.count} "
                f"drives: up to {duration(drives.slowest)} against "
                f"{duration(drives.modelled_total / drives.count)}."
            )
            yield Finding("slow_edge", edge_name(key), message)
    if edges := [key for key, drives in facts.drives.items() if drives.too_often]:
        message = f"Delays came more often than the site foresees, on {edge_listing(edges)}."
        yield Finding("often_late", edge_name(edges[0]), message)


def _plans(facts: Facts) -> Iterator[Finding]:
    lost: dict[str, Finding] = {}
    unplanned = set()
    for change, until in zip(facts.changes, facts.ends(), strict=True):
        record, when = change.record, facts.when(change.time)
        for name, why in truly_lost(change.lost_targets).items():
            message = f"The plan gave {name} up from {when}: {why}."
            lost.setdefault(name, Finding("lost_target", name, message))
        is_waiting = change.estimate.is_provisional and not record.missing_robots
        # A plan that comes within the longest attack time takes the place of the waiting change.
        is_long = until < facts.end or until - change.time > facts.site.longest_attack_time
        if is_waiting and is_long and record.site_revision not in unplanned and facts.fleet:
            unplanned.add(record.site_revision)
            message = f"No plan answered the change of {when} within the longest attack time."
            yield Finding("no_plan", f"revision {record.site_revision}", message)
    yield from lost.values()


def _understated(facts: Facts) -> Iterator[Finding]:
    """A bound may well lie above the monitor's figure; an exact one must not."""
    for change in facts.changes:
        own = change.record
        told = max((each.peak_exposure for each in change.published), default=own.peak_exposure)
        if (
            not own.is_upper_bound
            and told < own.peak_exposure - _ROUNDING * facts.site.highest_cost
        ):
            message = (
                f"The monitor published a peak exposure of {told:.1f} for the change of "
                f"{facts.when(change.time)}, but the bag gives {own.peak_exposure:.1f}."
            )
            yield Finding("understated", f"revision {own.site_revision}", message)
