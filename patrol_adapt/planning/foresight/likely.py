"""Planning for changes that may come, so that the expected worst case is least."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from patrol_adapt.evaluation.steady import completed, evaluate
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.accept import Keeping
from patrol_adapt.planning.answer import answer
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet.keeping import kept
from patrol_adapt.planning.fleet.team import Team
from patrol_adapt.planning.foresight.outlook import (
    Likely,
    Outlook,
    check_likely,
    expected_worst_case,
)
from patrol_adapt.planning.foresight.shared_core import NoLoopError, SharedCore, worst_of
from patrol_adapt.planning.foresight.together import Start, optimised_together
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.planner import best_team
from patrol_adapt.planning.problem.problem import Problem, problem_of
from patrol_adapt.planning.stages import Stages
from patrol_adapt.planning.switch.build import build
from patrol_adapt.planning.switch.linked import Goal
from patrol_adapt.planning.switch.routes import least_peak, with_figures
from patrol_adapt.planning.tuning import TUNING


def plan_for_likely(problem: Problem, likely: Sequence[Likely], budget: Budget) -> Outlook:
    """Never worse than the plain plans that it makes, for the site and for the worst of all."""
    site = problem.site
    check_likely(site, likely)
    plain = [
        best_team(problem, {}, share).fleet for _, share in budget.take(0.4).shared_among("ab")
    ]
    plain.sort(key=lambda fleet: evaluate(site, fleet).exposure)
    with suppress(InputError):  # together, the closures may leave no loop
        worst = worst_of([site, *(each.site for each in likely)])
        fleet = best_team(replace(problem, site=worst), {}, budget.take(0.25)).fleet
        if fleet.keys() == plain[0].keys():
            plain.append({robot: completed(site, own) for robot, own in fleet.items()})
    return best_outlook(problem, likely, plain, budget)


def best_outlook(
    problem: Problem, likely: Sequence[Likely], plain: Sequence[Fleet], budget: Budget
) -> Outlook:
    """The best of these plans and of what optimising makes of each. The first is `unprepared`."""
    fleets = [
        _improved(Team(problem.site, fleet, problem.positions), likely, share)[0]
        for fleet, share in budget.take(0.5).shared_among(plain)
    ]
    fleets = [*plain, *(fleet for fleet in fleets if fleet not in plain)]
    outlooks = [
        outlook(problem.site, fleet, likely, share) for fleet, share in budget.shared_among(fleets)
    ]
    best = min(outlooks, key=lambda o: (len(o.evaluation.unmet_visits), o.expected_worst_case))
    return replace(best, unprepared=outlooks[0])


def outlook(site: Site, fleet: Fleet, likely: Sequence[Likely], budget: Budget) -> Outlook:
    """Each peak is that of a real answer."""
    evaluation, peaks = evaluate(site, fleet), []
    for change, share in budget.shared_among(likely):
        try:
            problem = problem_of(change.site, list(fleet), old=fleet)
            stages = answer(Past.settled(site, fleet), problem, None, share)
            peaks.append(max(stage.switch.peak_exposure for stage in stages))
        except InputError:  # no loop is left
            peaks.append(max(change.site.highest_cost, evaluation.exposure))
    expected = expected_worst_case(evaluation.exposure, likely, peaks)
    return Outlook(fleet, evaluation, tuple(peaks), expected)


def answer_for_likely(
    past: Past, problem: Problem, start: Fleet | None, budget: Budget, likely: Sequence[Likely]
) -> Stages:
    """As `answer` on an unchanged site, but a gain is one in the expected worst case.

    It judges by the floors, which unlike real answers are the same each time, so the gains end.
    """
    site, effort = problem.site, budget.effort_for_figures
    keeping = Keeping(past, problem, kept(problem, past.fleet, budget), budget)
    begun = Team(site, start or past.fleet, problem.positions)
    improved, answers = _improved(begun, likely, budget.take(TUNING.search_share))

    def expected(fleet: Fleet) -> float:
        switches = (
            Switch(site, fleet, change.site, its, effort=effort / TUNING.rounds).assessment(1.0)
            for change, its in zip(likely, answers, strict=True)
        )
        peaks = [max(each.report.floor, each.report.new_exposure) for each in switches]
        return expected_worst_case(evaluate(site, fleet).exposure, likely, peaks)

    goal = Team(site, min((improved, begun.fleet), key=expected), problem.positions)
    route = build(past, goal, budget.take(1 - TUNING.figures_share))
    gain = expected(keeping.route.team.fleet) - expected(goal.fleet)
    # The gain already counts a higher exposure today, so only the hole above that is a price.
    peak = route.peak - least_peak(past, goal) + keeping.route.peak
    chosen = route if keeping.gives_way(gain=gain, peak=peak) else keeping.route
    return with_figures(past, chosen, effort, budget)


def _improved(team: Team, likely: Sequence[Likely], budget: Budget) -> tuple[Fleet, list[Fleet]]:
    """The plan and an answer to each change, optimised together. Robots take turns."""
    answers = [dict(team.fleet) for _ in likely]
    goals = [
        Goal(max(0.0, 1 - sum(each.chance for each in likely)), [0]),
        *(Goal(each.chance, [0, number]) for number, each in enumerate(likely, 1)),
    ]
    for robot, share in budget.shared_among([r for r in team.fleet if r not in team.timetables]):
        changed = (Team(c.site, fleet, {}) for c, fleet in zip(likely, answers, strict=True))
        sites = [each.site_for(robot, team.guarded(robot)) for each in (team, *changed)]
        try:
            core = SharedCore(sites, [team.fleet[robot]], team.positions.get(robot))
        except NoLoopError:
            continue
        rows = core.rows(team.fleet[robot])
        starts = [Start(core.cores[0], rows), *(Start(c, rows, follows=0) for c in core.cores[1:])]
        if found := optimised_together(starts, goals, share):
            own = core.strategy(team.site, found[0])
            if team.with_strategy(robot, own).count_unmet_visits > team.count_unmet_visits:
                continue
            team = team.with_strategy(robot, own)
            for change, fleet, its in zip(likely, answers, found[1:], strict=True):
                fleet[robot] = core.strategy(change.site, its, own)
    return team.fleet, list(answers)
