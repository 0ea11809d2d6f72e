"""The judgement of a rehearsed night, in words."""

from collections.abc import Iterator

from patrol_adapt.report.recorded.levels import share_words
from patrol_adapt.report.recorded.results import duration
from patrol_adapt.runtime.listings import listing
from patrol_adapt.sim.rehearsal.judgement import Judgement


def judgement_rows(found: Judgement) -> Iterator[tuple[str, str]]:
    """Each has what was measured, and the figure."""
    yield "mean true exposure", f"{found.true_exposure:.1f}"
    yield "mean published exposure", f"{found.published_exposure:.1f}"
    yield "time published as the highest cost", share_words(found.share_at_highest_cost)
    yield "time published far above the truth", share_words(found.share_far_above_truth)
    luck = "more than luck explains" if found.is_beaten else "which luck can explain"
    over = found.attacks_over_figure
    yield "attacks that beat the figure", f"{over}, {luck}" if over else "none"
    gaps = f"{found.long_gaps} of {found.gaps}; the longest gap was {duration(found.longest_gap)}"
    yield "gaps over the attack time", gaps
    if found.demanded_visits:
        yield "gaps over visit_every", f"{found.late_demanded_visits} of {found.demanded_visits}"
    alarms = listing([f"{name} {share_words(share)}" for name, share in found.alarms.items()])
    yield "time with an alarm on", share_words(found.share_with_alarm) + (alarms and f" ({alarms})")
    yield "plans sent", str(found.plans_sent)
    yield "closed edges entered", str(found.closed_edge_entries)
    if found.lowest_battery is not None:
        yield "lowest battery", f"{found.lowest_battery:.0%}"
    for failure in found.planner_failures:
        yield "the planner failed", failure
