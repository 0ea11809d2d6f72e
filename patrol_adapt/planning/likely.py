"""Planning for changes that may come, so that the expected worst case is least."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from patrol_adapt.evaluation.steady import completed, evaluate
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.linked_strategies import Goal, Link, optimised_together
from patrol_adapt.planning.outlook import Likely, Outlook, check_likely, expected_worst_case
from patrol_adapt.planning.parts import part_of
from patrol_adapt.planning.planner import adapt_fleet, improving_stage, plan_fleet
from patrol_adapt.planning.settings import (
    DEFAULT_ADAPT_BUDGET,
    DEFAULT_LIKELY_BUDGET,
    Control,
    Settings,
)
from patrol_adapt.planning.shared_core import NoLoopError, SharedCore, worst_of
from patrol_adapt.planning.stages import WORTHWHILE_GAIN, Stage
from patrol_adapt.planning.team import Team
from patrol_adapt.planning.territories import Positions
from patrol_adapt.planning.trials import lean_torch

_FLOOR_EFFORT = 2e8  # vector operations


def plan_for_likely(
    site: Site,
    likely: Sequence[Likely],
    robots: Sequence[str],
    settings: Settings,
    control: Control | None = None,
    positions: Positions | None = None,
) -> Outlook:
    """Never worse than the plans that it makes for the site alone and for the worst of all."""
    check_likely(site, likely)
    budget = Budget(settings, control, DEFAULT_LIKELY_BUDGET)
    plain = [plan_fleet(site, robots, *part_of(budget.take(1 / 3)), positions)]
    with suppress(InputError):  # together, the closures may leave no loop
        worst = worst_of([site, *(each.site for each in likely)])
        fleet = plan_fleet(worst, robots, *part_of(budget.take(0.25)), positions)
        if fleet.keys() == plain[0].keys():
            plain.append({robot: completed(site, own) for robot, own in fleet.items()})
    return best_outlook(site, likely, plain, budget, positions or {})


def best_outlook(
    site: Site,
    likely: Sequence[Likely],
    plain: Sequence[Fleet],
    budget: Budget,
    positions: Positions,
) -> Outlook:
    """The best of these plans and of what optimising makes of each."""
    with lean_torch():
        fleets = [
            _improved(Team(site, fleet, positions), likely, share)[0]
            for fleet, share in budget.take(0.6).shared_among(plain)
        ]
    fleets = [*plain, *(fleet for fleet in fleets if fleet not in plain)]
    outlooks = [outlook(site, each, likely, share) for each, share in budget.shared_among(fleets)]
    best = min(outlooks, key=lambda each: each.expected_worst_case)
    return replace(best, unprepared=outlooks[0])


def outlook(site: Site, fleet: Fleet, likely: Sequence[Likely], budget: Budget) -> Outlook:
    """Each peak is that of a real answer, as `adapt_fleet` finds it."""
    evaluation, peaks = evaluate(site, fleet), []
    for change, share in budget.shared_among(likely):
        settings, control = part_of(share)
        try:
            stages = adapt_fleet(site, fleet, change.site, settings, control)
            peak = max(stage.switch.peak_exposure for stage in stages)
        except InputError:  # no loop is left
            peak = change.site.highest_cost
        peaks.append(max(peak, evaluation.exposure))
    expected = expected_worst_case(evaluation.exposure, likely, peaks)
    return Outlook(fleet, evaluation, tuple(peaks), expected)


def follow_up_for_likely(
    site: Site,
    current: Fleet,
    settings: Settings,
    control: Control | None = None,
    candidate: Fleet | None = None,
    positions: Positions | None = None,
    *,
    likely: Sequence[Likely],
) -> Stage | None:
    """As `follow_up`, but a gain is one in the expected worst case.

    It judges by the floors, which unlike real answers are the same each time, so the gains end.
    """
    budget = Budget(settings, control, DEFAULT_ADAPT_BUDGET)
    start = Team(site, candidate or current, positions or {})
    with lean_torch():
        improved, answers = _improved(start, likely, budget.take(0.8))

    def estimate(fleet: Fleet) -> float:
        switches = (
            Switch(site, fleet, change.site, answer, effort=_FLOOR_EFFORT).assessment(1.0).report
            for change, answer in zip(likely, answers, strict=True)
        )
        peaks = [max(report.floor, report.new_exposure) for report in switches]
        return expected_worst_case(evaluate(site, fleet).exposure, likely, peaks)

    best = min((improved, start.fleet), key=estimate)
    gain = estimate(current) - estimate(best)
    if gain <= WORTHWHILE_GAIN * site.highest_cost or budget.is_cancelled:
        return None
    return improving_stage(site, current, Team(site, best, start.positions), gain, budget)


def _improved(team: Team, likely: Sequence[Likely], budget: Budget) -> tuple[Fleet, list[Fleet]]:
    """The plan and an answer to each change, optimised together. Robots take turns."""
    answers = [dict(team.fleet) for _ in likely]
    numbers = range(1, len(likely) + 1)
    goals = [
        Goal(max(0.0, 1 - sum(each.chance for each in likely)), [0]),
        *(Goal(each.chance, [0, n], [n]) for n, each in zip(numbers, likely, strict=True)),
    ]
    for robot, share in budget.shared_among(list(team.fleet)):
        changed = (Team(c.site, fleet, {}) for c, fleet in zip(likely, answers, strict=True))
        sites = [each.site_for(robot, team.guarded(robot)) for each in (team, *changed)]
        try:
            core = SharedCore(sites, [team.fleet[robot]], team.positions.get(robot))
        except NoLoopError:
            continue
        rows = core.rows(team.fleet[robot])
        links = [Link(core.cores[0], rows), *(Link(c, rows, follows=0) for c in core.cores[1:])]
        if found := optimised_together(links, goals, share):
            own = core.strategy(team.site, found[0])
            team = team.with_strategy(robot, own)
            for change, fleet, answer in zip(likely, answers, found[1:], strict=True):
                fleet[robot] = core.strategy(change.site, answer, own)
    return team.fleet, list(answers)
