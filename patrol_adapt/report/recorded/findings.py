"""The ways in which a recorded patrol broke its promise."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from scipy.special import bdtrc

from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.model.orders import return_time
from patrol_adapt.model.targets import MISSED_VISITS
from patrol_adapt.report.recorded.absences import Absence
from patrol_adapt.report.recorded.levels import share_words
from patrol_adapt.report.recorded.results import Facts, Finding, duration, edge_name
from patrol_adapt.runtime.history.track import edge_of
from patrol_adapt.runtime.lateness import LASTING_DRIVES
from patrol_adapt.runtime.listings import edge_listing
from patrol_adapt.runtime.monitor.alarms import UNPROTECTED_ATTACKS
from patrol_adapt.runtime.monitor.tracker import ON_CALL
from patrol_adapt.runtime.monitor.visits import is_unlikely
from patrol_adapt.runtime.planner.diagnostics import SLOW_ANSWER

_UNPROTECTED_SHARE = 0.05  # of the time, in stretches that are each too short for an alarm
_ROUNDING = 1e-3  # share of the highest cost by which two figures may differ


def find_faults(facts: Facts) -> list[Finding]:
    """Every way in which the patrol did not keep to its figures. A routine event is none."""
    checks = (
        _closed_edges,
        _false_visits,
        _failed_tasks,
        _predictable,
        _gaps,
        _demands,
        _absences,
        _missed_calls,
        _slow_edges,
        _plans,
        _understated,
    )
    findings = [finding for check in checks for finding in check(facts)]
    is_explained = any(finding.kind in ("absent", "lost_target") for finding in findings)
    return findings if is_explained else [*findings, *_unprotected(facts)]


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
        if is_unlikely(result.gap_chance, len(facts.targets)):
            name, gap = result.target.name, result.visits.least_likely
            message = (
                f"{name} had no visit for {duration(gap.seconds)} until "
                f"{facts.when(gap.end)}, which the plan cannot explain; "
                f"an attack takes {duration(result.target.attack_time or 0.0)}."
            )
            yield Finding("skipped_target", name, message)


def _demands(facts: Facts) -> Iterator[Finding]:
    """A plan that meets its demand is still late for about one visit in a hundred."""
    for name, visits in facts.demanded.items():
        chance = bdtrc(visits.late_visits - 1, visits.count + 1, MISSED_VISITS)
        seconds = facts.site.demands[name].attack_time
        if is_unlikely(chance, len(facts.demanded)) or visits.longest_gap > 2 * seconds:
            message = (
                f"{name} must be visited every {duration(seconds)}, but {visits.late_visits} of "
                f"its gaps were longer, up to {duration(visits.longest_gap)} until "
                f"{facts.when(visits.longest_gap_end)}."
            )
            yield Finding("late_visit", name, message)


def _absences(facts: Facts) -> Iterator[Finding]:
    by_robot: defaultdict[str, list[Absence]] = defaultdict(list)
    for absence in facts.absences_on_duty:
        if not absence.is_routine(facts.site.longest_attack_time):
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


def _missed_calls(facts: Facts) -> Iterator[Finding]:
    for order in (call.order for call in facts.calls if call.is_missed):
        when = facts.when(order.leave_at)
        message = f"{order.robot} was sent to look at {order.place} at {when}, and never got there."
        yield Finding("missed_call", order.place, message)


def _slow_edges(facts: Facts) -> Iterator[Finding]:
    """This is for lateness that went on when the planner should have learned it."""
    for key, drives in facts.drives.items():
        if drives.longest_late_run > LASTING_DRIVES:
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
    lost_since: dict[str, float] = {}
    unplanned = set()
    robots = max((change.robot_count for change in facts.changes), default=0)
    for change, until in zip(facts.changes, facts.ends(), strict=True):
        record, when = change.record, facts.when(change.time)
        given_up = truly_lost(change.lost_targets, is_robot_away=change.robot_count < robots)
        lost_since = {name: lost_since.get(name, change.time) for name in given_up}
        for name, since in lost_since.items():
            if until - since > SLOW_ANSWER and (facts.is_on_duty(since) or facts.is_on_duty(until)):
                message = f"The plan gave {name} up from {facts.when(since)}: {given_up[name]}."
                lost.setdefault(name, Finding("lost_target", name, message))
        is_waiting = change.estimate.is_provisional and not record.missing_robots
        # A plan that comes within the longest attack time takes the place of the waiting change.
        is_long = until < facts.end or until - change.time > facts.site.longest_attack_time
        is_waiting &= not any(gap.start <= change.time <= gap.end for gap in facts.unknown)
        if is_waiting and is_long and record.site_revision not in unplanned and facts.fleet:
            unplanned.add(record.site_revision)
            message = f"No plan answered the change of {when} within the longest attack time."
            yield Finding("no_plan", f"revision {record.site_revision}", message)
    yield from lost.values()


def _unprotected(facts: Facts) -> Iterator[Finding]:
    """The verdict itself tells of a lone robot's charges, and a call's price was known."""
    spans: list[tuple[float, float]] = []
    is_lone, settling = len(facts.fits) <= 1, return_time(facts.site)
    excused = [(each.start - 1, each.end) for each in facts.charges if is_lone]
    excused += [(a.start, a.end + settling) for a in facts.absences if a.reason == ON_CALL]
    for start, end, exposure, highest_cost, _ in facts.stretches:
        is_excused = any(first <= end and start <= last for first, last in excused)
        if exposure >= (1 - _ROUNDING) * highest_cost > 0 and not is_excused:
            spans.append((spans.pop()[0] if spans and spans[-1][1] >= start else start, end))
    start, end = max(spans, key=lambda span: span[1] - span[0], default=(0.0, 0.0))
    total, usual = (
        sum(b - a for a, b in spans),
        UNPROTECTED_ATTACKS * facts.site.longest_attack_time,
    )
    whole = facts.end - facts.start
    if end - start > usual or total > max(usual, _UNPROTECTED_SHARE * whole):
        message = (
            f"No protection could be vouched for in {share_words(total / whole)} of the time, "
            f"at the longest for {duration(end - start)} from {facts.when(start)}."
        )
        yield Finding("unprotected", facts.site.name, message)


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
