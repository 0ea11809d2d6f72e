"""Tells a newcomer what was at stake in each change of a short run."""

from collections.abc import Iterator, Mapping, Sequence

from patrol_adapt import api
from patrol_adapt.report.commentary import Moment
from patrol_adapt.report.recorded.changes import Change
from patrol_adapt.report.recorded.episodes import episodes

_NAIVE_BUDGET = 1.0  # s


def stakes_lines(changes: Sequence[Change], moments: Mapping[int, Moment]) -> Iterator[str]:
    """`moments` holds, by revision, what the robots ran as the site changed."""
    for episode in episodes(changes):
        if not (moment := moments.get(episode.revision)):
            continue
        yield f"{moment.cause}:"
        if prepared := moment.prepared:
            early = (c.record for c in changes if c.record.plan_id in prepared.plan_ids)
            before = (r.peak_exposure for r in early if r.site_revision < episode.revision)
            peak = max(episode.peak_exposure, *before, 0.0)
            sudden = api.assess_switch(
                moment.old_site, prepared.fleet, moment.new_site, prepared.fleet
            )
            yield (
                f"  this was announced, so the robots got ready: exposure peaked at {peak:.1f}. "
                f"Without notice, no answer could have kept it below {sudden.floor:.1f}."
            )
        else:
            yield (
                f"  exposure peaked at {episode.peak_exposure:.1f}, of which "
                f"{min(episode.peak_exposure, episode.unavoidable_peak):.1f} was unavoidable."
                + _naive(moment)
            )


def _naive(moment: Moment) -> str:
    try:
        settings = api.Settings(time_budget=_NAIVE_BUDGET)
        fresh = api.plan_fleet(moment.new_site, list(moment.fleet), settings)
    except api.InputError:
        return ""
    peak = api.assess_switch(moment.old_site, moment.fleet, moment.new_site, fresh).peak_exposure
    return f" Jumping to a plan made from scratch would have left {peak:.1f}."
