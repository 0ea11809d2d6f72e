"""What a command would do to protection. Each figure is a sound one of a stated scenario."""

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
from patrol_adapt.view.parts import Part, protection_figure

_ROUNDING = 1e-6  # of the highest cost


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """The patrol before a command, and its site and robots after it."""

    old_site: Site
    fleet: Fleet
    new_site: Site
    robots: tuple[str, ...]
    earlier: int  # coming changes that are due first, and so are part of the new site
    # Why the patrol is not the steady one that the figures start from, if it is not.
    doubt: str
    is_as_modelled: bool  # the monitor agrees on the lasting exposure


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
    doubt, is_as_modelled = _doubt(situation)
    return Proposal(
        old_site=situation.revision.site,
        fleet=situation.fleet,
        new_site=site,
        robots=tuple(sorted(robots)),
        earlier=earlier,
        doubt=doubt,
        is_as_modelled=is_as_modelled,
    )


def with_present_plan(proposal: Proposal) -> Part:
    """The robots keep their plan, as they do until the planner answers, or if it is down."""
    kept = {robot: each for robot, each in proposal.fleet.items() if robot in proposal.robots}
    try:
        figures = {**scenario(proposal, kept, 1.0), "doubt": proposal.doubt}
    except InputError as error:  # which must not keep an operator from closing a corridor
        figures = _figures(proposal.new_site, 0.0, 0.0, []) | {"doubt": _failure(error)}
    return {**figures, "earlier": proposal.earlier}


def scenario(proposal: Proposal, fleet: Fleet, kappa: float) -> Part:
    """The lowest protection, and the lasting one, if the robots get this plan with the change.

    A figure that cannot be vouched for is given as 0, which is always sound.
    """
    site = proposal.new_site
    lasting = evaluate(site, fleet)
    lowest = 0.0
    if not proposal.doubt and protection_figure(site, lasting.exposure) > 0:  # or else it is 0
        histories = {
            robot: [
                Phase(0.0, proposal.old_site, proposal.fleet.get(robot), settled=True),
                Phase(0.0, site, fleet.get(robot), kappa),
            ]
            for robot in {*proposal.fleet, *fleet}
        }
        peak = assess_history(histories, effort=LIVE_EFFORT).peak_exposure
        lowest = protection_figure(site, max(peak, lasting.exposure))
    settled = protection_figure(site, lasting.exposure) if proposal.is_as_modelled else 0.0
    return _figures(site, lowest, settled, list(truly_lost(lasting.lost_targets)))


def _figures(site: Site, lowest: float, lasting: float, lost: list[str]) -> Part:
    return {"highestCost": site.highest_cost, "lowest": lowest, "lasting": lasting, "lost": lost}


def _failure(error: InputError) -> str:
    return f"the evaluation failed: {error}"


def _doubt(situation: Situation) -> tuple[str, bool]:
    estimate, site = situation.estimate, situation.revision.site
    if estimate is None:
        return "the monitor has no figure for the patrol as it is now", False
    try:
        modelled = evaluate(site, situation.fleet).exposure + _ROUNDING * site.highest_cost
    except InputError as error:
        return _failure(error), False
    if estimate.new_exposure > modelled:
        return "the robots do worse than their plan says", False
    reports = [situation.reports.get(robot) for robot in situation.fleet]
    if estimate.peak_exposure > modelled or not all(each and each.settled for each in reports):
        return "an earlier change is still under way", True
    return "", True
