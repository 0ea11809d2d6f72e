"""What a command would do to the exposure. Each figure is a sound one of a stated scenario."""

from dataclasses import dataclass

from patrol_adapt.evaluation.assessment import LIVE_EFFORT, assess_history
from patrol_adapt.evaluation.lost import truly_lost
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.changes import PendingUpdate, apply_cost_changes, apply_edge_changes
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.history import Phase
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.view.board import Situation
from patrol_adapt.view.commands import Change, Pause, Update, Withdrawal
from patrol_adapt.view.parts import Part, risk_figure


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """The patrol before a command, and its site and robots after it."""

    old_site: Site
    fleet: Fleet
    new_site: Site
    robots: tuple[str, ...]
    earlier: int  # coming changes that are due first, and so are part of the new site


def propose(situation: Situation, command: Change) -> Proposal:
    """Raises InputError for a command that does not fit the patrol."""
    site, robots = situation.revision.site, set(situation.fleet)
    updates: list[Update | PendingUpdate] = []
    if isinstance(command, Pause):
        if command.robot not in situation.reports:
            raise InputError(f"no robot called {command.robot!r} has been heard")
        robots = robots - {command.robot} if command.paused else robots | {command.robot}
    elif isinstance(command, Withdrawal):
        withdrawn = next((each for each in situation.pending if each.name == command.name), None)
        if withdrawn is None:
            raise InputError("that change is no longer waiting")
        updates += [u for u in situation.pending if u.at <= withdrawn.at and u is not withdrawn]
    elif command.at is not None:
        if command.at <= situation.now:
            raise InputError("that time has passed")
        updates += [each for each in situation.pending if each.at <= command.at]
    earlier = len(updates)
    for update in [*updates, command] if isinstance(command, Update) else updates:
        site = apply_cost_changes(apply_edge_changes(site, update.edges), update.costs)
    return Proposal(
        old_site=situation.revision.site,
        fleet=situation.fleet,
        new_site=site,
        robots=tuple(sorted(robots)),
        earlier=earlier,
    )


def with_present_plan(proposal: Proposal) -> Part:
    """The robots keep their plan, as they do until the planner answers, or if it is down."""
    kept = {robot: each for robot, each in proposal.fleet.items() if robot in proposal.robots}
    try:
        figures = scenario(proposal, kept, 1.0)
    except InputError as error:  # which must not keep an operator from closing a corridor
        figures = {"failure": f"the evaluation failed: {error}"}
    return {**figures, "earlier": proposal.earlier}


def scenario(proposal: Proposal, fleet: Fleet, kappa: float) -> Part:
    """If the robots are settled in their plan, and get this one with the change.

    That tells what the change itself costs, whatever else is under way.
    """
    site = proposal.new_site
    before, lasting = evaluate(proposal.old_site, proposal.fleet), evaluate(site, fleet)
    peak = lasting.exposure
    if fleet or proposal.fleet:
        histories = {
            robot: [
                Phase(0.0, proposal.old_site, proposal.fleet.get(robot), settled=True),
                Phase(0.0, site, fleet.get(robot), kappa),
            ]
            for robot in {*proposal.fleet, *fleet}
        }
        peak = max(peak, assess_history(histories, effort=LIVE_EFFORT).peak_exposure)
    return {
        "before": risk_figure(before.exposure),
        "peak": risk_figure(peak),
        "lasting": risk_figure(lasting.exposure),
        "lost": [n for n in truly_lost(lasting.lost_targets) if n not in before.lost_targets],
    }
