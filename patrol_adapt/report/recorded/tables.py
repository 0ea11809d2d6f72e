"""The report's tables, as plain text cells."""

from collections.abc import Iterator, Sequence

from patrol_adapt.report.analysis import Analysis
from patrol_adapt.report.recorded.changes import NO_CAUSE, Change
from patrol_adapt.report.recorded.comparison import Comparison, Figures, compare
from patrol_adapt.report.recorded.levels import share_words
from patrol_adapt.report.recorded.moves import Fit
from patrol_adapt.report.recorded.results import Facts, duration, edge_name
from patrol_adapt.report.recorded.table import NONE, Row, Table
from patrol_adapt.runtime.history.track import edge_of
from patrol_adapt.runtime.monitor.predictability import FALSE_ALARM_RATE
from patrol_adapt.runtime.records import HoleRecord


def tables(analysis: Analysis, comparisons: Sequence[Comparison]) -> Iterator[Table]:
    """Those for an engineer, in the order of the page."""
    facts, faults = analysis.facts, {(each.kind, each.subject) for each in analysis.findings}
    yield _levels(facts)
    yield _changes(facts)
    if comparisons:
        yield replan_table(comparisons)
    yield _fits(facts)
    yield _closed_edges(facts)
    yield _drives(facts, {name for kind, name in faults if kind == "slow_edge"})


def replan_table(comparisons: Sequence[Comparison]) -> Table:
    """The recorded answers beside those of other settings."""

    def cells(figures: Figures) -> list[str]:
        kappa = NONE if figures.kappa is None else f"{figures.kappa:.2g}"
        return [kappa, f"{figures.peak_exposure:.1f}", f"{figures.protection:.1f}"]

    names = ["κ", "peak", "protection"]
    return Table(
        "Replanned",
        compare(comparisons),
        [
            "revision",
            "cause",
            *(f"recorded {name}" for name in names),
            *(f"new {n}" for n in names),
        ],
        [
            Row([c.revision.revision, c.revision.cause, *cells(c.recorded), *cells(c.replanned)])
            for c in comparisons
        ],
        text_columns=2,
    )


def _levels(facts: Facts) -> Table:
    return Table(
        "Time at each level of exposure",
        "These are bounds, and not what was stolen. A change counts with its peak until the robots "
        "have settled and the longest attack time has passed. Time off duty is left out.",
        ["exposure, at most", "share of the time", "time", "protection, at least"],
        [
            Row(
                [
                    f"{each.highest_exposure:.1f}",
                    share_words(each.share),
                    duration(each.seconds),
                    f"{each.per_cent}%",
                ]
            )
            for each in facts.levels
        ],
    )


def _changes(facts: Facts) -> Table:
    columns = "when", "what", "plan", "planning delay", "time to switch", "κ"
    figures = "hole", "published hole", "peak exposure", "planner's forecast", "exposure after"
    return Table(
        "Changes",
        "Figures are worked out again from the bag, unless they say otherwise. ≤ marks an upper "
        "bound. κ is the chance that a robot takes a new plan up at each arrival.",
        [*columns, *figures],
        [_change(facts, change) for change in facts.changes if change.causes != [NO_CAUSE]],
        text_columns=2,
    )


def _change(facts: Facts, change: Change) -> Row:
    record = change.record
    cells = [
        facts.when(change.time),
        change.summary,
        f"{record.plan_id}{' (bridge)' * change.is_bridge}",
        _seconds(change.planning_delay),
        _seconds(change.time_to_switch),
        NONE if change.forecast is None else f"{record.kappa:.2g}",
        _figure(record, record.hole),
        _figure(change.published[0], change.published[0].hole) if change.published else NONE,
        _figure(record, record.peak_exposure),
        NONE if change.forecast is None else f"{change.forecast:.1f}",
        f"{record.new_exposure:.1f}",
    ]
    return Row(cells, tip=record.describe())


def _figure(record: HoleRecord, value: float) -> str:
    return f"{'≤ ' * record.is_upper_bound}{value:.1f}"


def _seconds(seconds: float | None) -> str:
    return NONE if seconds is None else duration(seconds)


def _fits(facts: Facts) -> Table:
    return Table(
        "Moves against the plan",
        "The test looks for repeats and for favoured moves. It accuses a robot that follows its "
        f"plan in at most 1 of {1 / FALSE_ALARM_RATE:.0f} recordings.",
        ["robot", "result", "moves checked", "not checked", "not allowed", "random draws", "p"],
        [_fit(robot, fit) for robot, fit in facts.fits.items()],
        text_columns=2,
    )


def _fit(robot: str, fit: Fit) -> Row:
    result = "no sign of a pattern" if fit.test.draws else "no random draw to test"
    if fit.off_plan:
        result = "left the plan"
    if fit.test.is_predictable:
        result = "predictable"
    counts = fit.checked, fit.unchecked, fit.off_plan, fit.test.draws
    is_fault = fit.test.is_predictable or fit.off_plan > 0
    return Row([robot, result, *counts, f"{fit.test.p_value:.2g}"], is_fault)


def _closed_edges(facts: Facts) -> Table:
    rows = [
        Row([facts.when(report.stamp), report.robot, edge_name(edge_of(report))], is_fault=True)
        for report in facts.closed_entries
    ]
    note = "Departures along an edge that the robot knew to be closed."
    return Table("Closed edges entered", note, ["when", "robot", "edge"], rows, text_columns=3)


def _drives(facts: Facts, faulty: set[str]) -> Table:
    rows = []
    by_delay = sorted(
        facts.drives.items(), key=lambda item: -item[1].total / item[1].modelled_total
    )
    for key, drives in sorted(by_delay, key=lambda item: -item[1].late):
        times = drives.modelled_total / drives.count, drives.total / drives.count, drives.slowest
        cells = edge_name(key), drives.count, drives.late, *map(duration, times)
        rows.append(Row(cells, edge_name(key) in faulty))
    return Table(
        "Travel times",
        "From one arrival to the next, stops included. The slowest against the model come first.",
        ["edge", "drives", "late", "mean modelled", "mean real", "slowest"],
        rows,
    )
