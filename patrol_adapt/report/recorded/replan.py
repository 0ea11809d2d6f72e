"""Feeds a bag's site changes to the planner again, with other settings."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.evaluation.switch import assess_switch
from patrol_adapt.formats.bags.reader import BagReader
from patrol_adapt.formats.text import errors_in
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.planner import adapt_fleet, plan_fleet
from patrol_adapt.planning.settings import Settings
from patrol_adapt.report.recorded.comparison import Comparison, Figures
from patrol_adapt.runtime.history.sites_and_plans import Key, revision_key
from patrol_adapt.runtime.records import PlanRecord, SiteRevision


@dataclass(frozen=True)
class _Step:
    """A site, and the plans that the recorded planner made for it with one set of robots."""

    revision: SiteRevision
    plans: list[PlanRecord]


def replan(
    path: str | Path,
    settings: Settings,
    *,
    namespace: str | None = None,
    on_progress: Callable[[float], None] = lambda share: None,
) -> list[Comparison]:
    """Both sides are assessed alike: as if each plan came at once, to robots that had settled."""
    with errors_in(path):
        first, *steps = _steps(BagReader(path, namespace))
    site, recorded = first.revision.site, first.plans[-1].fleet
    # The recorded plan is the fairest start, but it has the recorded memory size.
    ours = recorded if settings.memory is None else plan_fleet(site, list(recorded), settings)
    comparisons = [Comparison(first.revision, _steady(site, recorded), _steady(site, ours))]
    for number, step in enumerate(steps):
        on_progress(number / len(steps))
        new_site, robots = step.revision.site, list(step.plans[-1].fleet)
        stages = adapt_fleet(site, ours, new_site, settings, robots=robots)
        before = _figures(site, recorded, new_site, [(p.fleet, p.kappa) for p in step.plans])
        after = _figures(site, ours, new_site, [(stage.fleet, stage.kappa) for stage in stages])
        comparisons.append(Comparison(step.revision, before, after))
        site, recorded, ours = new_site, step.plans[-1].fleet, stages[-1].fleet
    return comparisons


def _steps(bag: BagReader) -> list[_Step]:
    """Revisions that got no plan were merged into the next one then, and so they are now."""
    steps: list[_Step] = []
    for revision, plan in _plans_with_sites(bag):
        last = steps[-1] if steps else None
        if last and last.revision is revision and last.plans[-1].fleet.keys() == plan.fleet.keys():
            last.plans.append(plan)
        elif plan.fleet:
            steps.append(_Step(revision, [plan]))
    if not steps:
        raise InputError("it holds no plan together with its site, so there is nothing to replan")
    return steps


def _plans_with_sites(bag: BagReader) -> Iterator[tuple[SiteRevision, PlanRecord]]:
    revisions: dict[Key, SiteRevision] = {}
    seen: set[Key] = set()
    early: list[PlanRecord] = []
    for _, record in bag.entries():
        if isinstance(record, SiteRevision):
            revisions.setdefault(revision_key(record), record)
        elif isinstance(record, PlanRecord) and Key(record.patrol_id, record.plan_id) not in seen:
            seen.add(Key(record.patrol_id, record.plan_id))
            early.append(record)
        for plan in list(early):
            if revision := revisions.get(Key(plan.patrol_id, plan.site_revision)):
                early.remove(plan)
                yield revision, plan


def _steady(site: Site, fleet: Fleet) -> Figures:
    evaluation = evaluate(site, fleet)
    return Figures(evaluation.exposure, evaluation.protection, None)


def _figures(
    site: Site, fleet: Fleet, new_site: Site, stages: Sequence[tuple[Fleet, float]]
) -> Figures:
    peak = 0.0
    for new, kappa in stages:
        peak = max(peak, assess_switch(site, fleet, new_site, new, kappa).peak_exposure)
        site, fleet = new_site, new
    return Figures(peak, evaluate(site, fleet).protection, stages[0][1])
