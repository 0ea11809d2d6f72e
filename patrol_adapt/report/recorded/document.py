"""An analysis as plain data, for --json. Times are ROS time in seconds."""

from collections.abc import Sequence
from dataclasses import asdict

from patrol_adapt.report.analysis import Analysis
from patrol_adapt.report.recorded.calls import CallResult
from patrol_adapt.report.recorded.changes import Change
from patrol_adapt.report.recorded.comparison import Comparison
from patrol_adapt.report.recorded.moves import Drives, Fit
from patrol_adapt.report.recorded.results import TargetResult
from patrol_adapt.runtime.off_duty import rest_words
from patrol_adapt.runtime.records import HoleRecord

Document = dict[str, object]


def analysis_document(analysis: Analysis) -> Document:
    """The object that `patrol analyze --json` prints."""
    facts = analysis.facts
    return {
        "as_promised": analysis.as_promised,
        "verdict": analysis.verdict,
        "findings": [asdict(finding) for finding in analysis.findings],
        "warnings": list(facts.warnings),
        "weakest": _change(facts.weakest) if facts.weakest else None,
        "site": facts.site.name,
        "namespace": facts.namespace,
        "start": facts.start,
        "end": facts.end,
        **asdict(facts.counts),
        "changes": [_change(change) for change in facts.changes],
        "targets": {result.target.name: _target(result) for result in facts.targets},
        "edges": [{"from": key[0], "to": key[1], **_edge(d)} for key, d in facts.drives.items()],
        "robots": {robot: _fit(fit) for robot, fit in facts.fits.items()},
        "absences": [asdict(absence) for absence in facts.absences],
        "off_duty": [
            {"start": start, "end": end, "why": rest_words(order)}
            for order, start, end in facts.rests
        ],
        "unknown": [span._asdict() for span in facts.unknown],
        "calls": list(map(_call, facts.calls)),
        "incidents": [
            {"time": each.stamp, "source": each.source, "text": each.text, "place": each.place}
            for each in facts.incidents
        ],
        "charging": analysis.charging,
        "protection_levels": [asdict(level) for level in facts.levels],
    }


def replan_document(comparisons: Sequence[Comparison]) -> list[Document]:
    """The value of its key `replan`."""
    return [
        {
            "site_revision": each.revision.revision,
            "cause": each.revision.cause,
            "recorded": asdict(each.recorded),
            "replanned": asdict(each.replanned),
        }
        for each in comparisons
    ]


def _call(call: CallResult) -> Document:
    order = call.order
    return {
        **{name: getattr(order, name) for name in ("name", "robot", "place", "arrives_in")},
        "time": order.leave_at,
        "arrived_at": call.arrived_at,
        "outcome": call.outcome,
    }


def _change(change: Change) -> Document:
    return {
        "time": change.time,
        "causes": change.causes,
        "site_revision": change.record.site_revision,
        "plan_id": change.record.plan_id,
        "is_bridge": change.is_bridge,
        "kappa": change.record.kappa,
        "planning_delay": change.planning_delay,
        "time_to_switch": change.time_to_switch,
        "forecast_peak_exposure": change.forecast,
        "recomputed": _hole(change.record),
        "published": _hole(change.published[0]) if change.published else None,
    }


def _hole(record: HoleRecord) -> Document:
    names = "hole", "peak_exposure", "floor", "old_exposure", "new_exposure", "is_upper_bound"
    figures = {name: getattr(record, name) for name in names}
    return {**figures, "target": record.worst_attack.target, "basis": record.basis}


def _target(result: TargetResult) -> Document:
    return {
        "visits": result.visits.count,
        "missed_visits": result.visits.missed,
        "attack_time": result.target.attack_time,
        "longest_gap": result.visits.longest_gap,
        "longest_gap_end": result.visits.longest_gap_end,
        "long_gaps": result.visits.long_gaps,
        "late_visits": result.visits.late_visits,
        "gap_chance": result.gap_chance,
    }


def _edge(drives: Drives) -> Document:
    return {
        "drives": drives.count,
        "late_drives": drives.late,
        "modelled_time": drives.modelled_total / drives.count,
        "mean_time": drives.total / drives.count,
        "slowest_time": drives.slowest,
    }


def _fit(fit: Fit) -> Document:
    return {
        "moves_checked": fit.checked,
        "moves_unchecked": fit.unchecked,
        "moves_off_plan": fit.off_plan,
        "random_draws": fit.test.draws,
        "p_value": fit.test.p_value,
        "predictable": fit.test.is_predictable,
        "predictable_from": fit.predictable_from,
    }
