"""The report's tables for anyone: targets, incidents, calls, absences and photographs."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from patrol_adapt.formats.photographs import Photograph, harmless
from patrol_adapt.report.analysis import Analysis
from patrol_adapt.report.recorded.results import Facts, duration
from patrol_adapt.report.recorded.table import NONE, Link, Picture, Row, Table
from patrol_adapt.runtime.off_duty import rest_words

_REMARKS = {
    "skipped_target": "waited longer than the plan explains",
    "failed_task": "its task failed",
    "late_visit": "not visited as often as demanded",
    "lost_target": "for a time a theft was sure to succeed",
}
_CLOCK_SPREAD = 2.0  # s between an arrival's stamp and the camera node's clock


def guard_tables(analysis: Analysis) -> Iterator[Table]:
    """Those that have any rows."""
    facts = analysis.facts
    tables = _incidents(facts), _calls(facts), _targets(analysis), _away(facts)
    return (table for table in tables if table.rows)


def _targets(analysis: Analysis) -> Table:
    """Those with a remark come first."""
    facts, rows = analysis.facts, []
    for result in facts.targets:
        target, visits = result.target, result.visits
        kinds = (each.kind for each in analysis.findings if each.subject == target.name)
        remarks = [_REMARKS[kind] for kind in kinds if kind in _REMARKS]
        lost = (change.lost_targets.get(target.name) for change in reversed(facts.changes))
        why = next(filter(None, lost), "") if _REMARKS["lost_target"] in remarks else ""
        note = "; ".join(remarks) + (why and f", as {why}") or "never visited" * (not visits.count)
        gap = duration(visits.longest_gap), facts.when(visits.longest_gap_end), visits.long_gaps
        cells = target.name, note, f"{target.cost:g}", duration(target.attack_time), visits.count
        rows.append(Row([*cells, *gap], bool(remarks)))
    return Table(
        "Targets",
        "A patrol that cannot be everywhere in time leaves some waits longer than a theft takes, "
        "at random so that nobody can count on them.",
        ["target", "", "worth", "a theft takes", "visits", "longest wait", "until", "too long"],
        sorted(rows, key=lambda row: not row.cells[1]),
        text_columns=2,
    )


def _incidents(facts: Facts) -> Table:
    rows = [
        Row([facts.when(each.stamp), each.words, Picture(each.picture, each.picture_format)])
        for each in facts.incidents
    ]
    return Table("Incidents", "As robots and sensors reported them.", ["when", "what", ""], rows, 3)


def _calls(facts: Facts) -> Table:
    rows = []
    for call in facts.calls:
        order, arrival = call.order, call.arrived_at
        cells = [
            *(facts.when(order.leave_at), order.place, order.cause, order.robot, call.outcome),
            duration(order.arrives_in),
            NONE if arrival is None else duration(arrival - order.leave_at),
        ]
        rows.append(Row(cells, call.is_missed))
    columns = ["when", "where", "asked by", "robot", "outcome", "promised in", "there in"]
    return Table("Calls", "A robot was sent to go and look.", columns, rows, text_columns=5)


def _away(facts: Facts) -> Table:
    away = [
        (start, [facts.when(start), "all", rest_words(order), duration(end - start), NONE])
        for order, start, end in facts.rests
    ]
    for absence in facts.absences_on_duty:
        start, end = absence.start, absence.end
        cost = f"{facts.highest_exposure(start, end):.1f}"
        away.append(
            (start, [facts.when(start), absence.robot, absence.reason, duration(end - start), cost])
        )
    return Table(
        "Who was away",
        "A robot that is away protects nothing. While all are away by order, nothing is promised.",
        ["from", "robot", "why", "for", "exposure meanwhile, at most"],
        [Row(cells) for _, cells in sorted(away, key=lambda each: each[0])],
        text_columns=3,
    )


def photograph_table(facts: Facts, photographs: Sequence[Photograph]) -> Table:
    rows = []
    for robot, waypoint, stamp, stay in facts.task_visits:
        first = bisect_left(photographs, stamp - _CLOCK_SPREAD, key=lambda each: each.stamp)
        last = bisect_left(photographs, stamp + stay + _CLOCK_SPREAD, key=lambda each: each.stamp)
        found = (each for each in photographs[first:last] if each.waypoint == harmless(waypoint))
        link = next((Link(each.path.name, each.path) for each in found), NONE)
        rows.append(Row([facts.when(stamp), waypoint, robot, link]))
    note = "Each visit with a task. The links hold while the folder stays where it is."
    return Table("Photographs", note, ["when", "where", "robot", "picture"], rows, text_columns=4)
