"""A way to a new patrol, with an estimate of its peak to choose by, and then its true figures."""

from dataclasses import dataclass, replace

from patrol_adapt.evaluation.assessment import Assessment, Histories, numbering_for
from patrol_adapt.evaluation.misses import Effort
from patrol_adapt.evaluation.reports import Attack, SwitchReport
from patrol_adapt.evaluation.steady import completed, evaluate
from patrol_adapt.planning.budget import Budget, sweep_work
from patrol_adapt.planning.fleet.team import Team
from patrol_adapt.planning.past import Past
from patrol_adapt.planning.problem.swept import LEAST_COARSENING, coarsened, coarsest_factor
from patrol_adapt.planning.stages import Stage, Stages
from patrol_adapt.planning.tuning import TUNING


@dataclass(frozen=True)
class Route:
    team: Team  # to switch to now
    kappa: float
    peak: float  # over the whole route
    leads_in: bool = False  # the team's strategies hold bridges into their closed classes
    is_kept: bool = False  # the team is the plan in use
    onward: "Route | None" = None  # once the robots have settled

    @property
    def goal(self) -> Team:
        return self.onward.goal if self.onward else self.team


def least_peak(past: Past, team: Team) -> float:
    """That of a switch without a hole."""
    return max(past.exposure, team.ranking.exposure)


def at_once(past: Past, team: Team, budget: Budget, kappa: float | None = None) -> Route:
    """Straight to the team, or by a coin if one is given here or in the settings.

    Its hole is judged on ticks that are as coarse as the work requires.
    """
    kappa, effort = kappa or budget.settings.kappa or 1.0, TUNING.side_share / 2 * budget.whole
    factor = min(TUNING.rounds * _sweep_work(team) / max(effort, 1.0), coarsest_factor(team.site))
    chosen = replace(past, histories=past.if_chosen(team.site, team.fleet, kappa))
    assessment = _assessment(_coarsened(chosen, factor), Effort(effort), budget)
    peak = least_peak(past, team) + assessment.hole
    budget.spend(assessment.work, items=len(assessment.numbering.states) * len(team.fleet))
    return Route(team, kappa, peak)


def with_figures(past: Past, route: Route, effort: float, budget: Budget) -> Stages:
    """They are bounds where exact ones would take more than the effort."""
    team, onward = route.team, route.onward
    allowed = Effort(effort, lambda: budget.control.cancelled)
    arrival = past.arrival
    histories = past.if_sent(team.site, team.fleet, route.kappa, by=arrival)
    evaluation = evaluate(team.site, team.fleet)
    if effort >= max(map(len, histories.values())) * _sweep_work(team):  # one for each phase
        report = _assessment(replace(past, histories=histories), allowed, budget).report
    else:
        report = _at_most_the_top_cost(past, route, histories)
    peak = max(report.peak_exposure, evaluation.exposure)  # once those left out have gone
    stage = Stage(
        team.fleet,
        evaluation,
        replace(report, peak_exposure=peak, theorem_failure="not checked"),
        is_bridge=onward is not None,
        leads_in=route.leads_in,
        is_kept=route.is_kept,
        holds_for=arrival - past.latency,
    )
    if onward is None:
        return (stage,)
    return stage, *with_figures(Past.settled(team.site, team.fleet), onward, allowed.left, budget)


def completed_after(past: Past, team: Team) -> Team:
    """With a row for every state that each robot can be in."""
    fleet = dict(team.fleet)
    for robot in fleet.keys() & past.fleet.keys():
        if not fleet[robot].rows.keys() >= set(states := tuple(past.rows(robot))):
            fleet[robot] = completed(team.site, fleet[robot], states)
    return team.with_rows(fleet)


def _assessment(past: Past, effort: Effort, budget: Budget) -> Assessment:
    trails = {robot: past.trail(robot) for robot in past.histories} if past.trails else {}
    numbering = numbering_for(past.histories, budget.threads)
    return Assessment(numbering, past.histories, past.since, effort, trails)


def _sweep_work(team: Team) -> float:
    """The least that the figures of a switch to it take."""
    rows = [row for own in team.fleet.values() for row in own.rows.values()]
    return sweep_work(team.site, moves=sum(map(len, rows)), states=len(rows))


def _coarsened(past: Past, factor: float) -> Past:
    """Timetables hold on true ticks alone."""
    phases = [phase for own in past.histories.values() for phase in own]
    if factor < LEAST_COARSENING or any(p.strategy and p.strategy.timetable for p in phases):
        return past
    unit = factor * min(phase.site.tick for phase in phases)  # s
    sites = {site: coarsened(site, unit / site.tick) for site in {p.site for p in phases}}
    histories = {
        robot: [
            replace(p, start=p.start / unit, earliness=p.earliness / unit, site=sites[p.site])
            for p in own
        ]
        for robot, own in past.histories.items()
    }
    trails = {robot: replace(each, lost=each.lost / unit) for robot, each in past.trails.items()}
    return replace(past, histories=histories, trails=trails, since=past.since / unit)


def _at_most_the_top_cost(past: Past, route: Route, histories: Histories) -> SwitchReport:
    site, sites = route.team.site, {phase.site for own in histories.values() for phase in own}
    dearest = max((t for each in sites for t in each.targets), key=lambda t: (t.cost, t.name))
    return SwitchReport(
        peak_exposure=dearest.cost,
        floor=past.exposure,
        old_exposure=past.exposure,
        new_exposure=route.team.ranking.exposure,
        worst_attack=Attack(dearest.name, dearest.cost),
        kappa=route.kappa,
        expected_switch_time=site.longest_move_time / route.kappa,
        is_bound=True,
    )
