"""The library's public surface. It needs no ROS, and loads torch only to plan."""

from collections.abc import Sequence

from patrol_adapt.evaluation.protection_bound import protection_bound
from patrol_adapt.evaluation.reports import Attack, Evaluation, SwitchReport
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.evaluation.switch import assess_switch
from patrol_adapt.formats.site_file import load_site, save_site
from patrol_adapt.formats.strategy_file import load_patrol, save_patrol
from patrol_adapt.model.changes import (
    CostChange,
    EdgeAction,
    EdgeChange,
    apply_cost_changes,
    apply_edge_changes,
)
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.strategy import SOLE_ROBOT, Fleet, State, Strategy, as_fleet
from patrol_adapt.model.targets import Target, View
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.foresight.outlook import Likely, Outlook
from patrol_adapt.planning.problem.problem import problem_of
from patrol_adapt.planning.settings import DEFAULT_LIKELY_BUDGET, Control, Settings
from patrol_adapt.planning.stages import Stage

__all__ = [
    "Attack",
    "Control",
    "CostChange",
    "Edge",
    "EdgeAction",
    "EdgeChange",
    "Evaluation",
    "Fleet",
    "InputError",
    "Likely",
    "Outlook",
    "Settings",
    "Site",
    "Stage",
    "State",
    "Strategy",
    "SwitchReport",
    "Target",
    "View",
    "Waypoint",
    "adapt",
    "apply_cost_changes",
    "apply_edge_changes",
    "assess_switch",
    "evaluate",
    "load_patrol",
    "load_site",
    "plan",
    "plan_fleet",
    "plan_for_likely",
    "protection_bound",
    "save_patrol",
    "save_site",
]


def plan(site: Site, settings: Settings | None = None, control: Control | None = None) -> Strategy:
    """A strategy for one robot."""
    return plan_fleet(site, [SOLE_ROBOT], settings, control)[SOLE_ROBOT]


def plan_fleet(
    site: Site,
    robots: Sequence[str],
    settings: Settings | None = None,
    control: Control | None = None,
) -> Fleet:
    """A strategy for each of the named robots."""
    from patrol_adapt.planning import planner

    return planner.plan_fleet(site, robots, settings or Settings(), control)


def plan_for_likely(
    site: Site,
    likely: Sequence[Likely],
    robots: Sequence[str] = (SOLE_ROBOT,),
    settings: Settings | None = None,
    control: Control | None = None,
) -> Outlook:
    """The patrol with the least expected worst case over changes that may come."""
    from patrol_adapt.planning.foresight import likely as planning

    budget = Budget(site, settings or Settings(), control, DEFAULT_LIKELY_BUDGET)
    return planning.plan_for_likely(problem_of(site, robots), likely, budget)


def adapt(
    old_site: Site,
    old: Strategy | Fleet,
    new_site: Site,
    settings: Settings | None = None,
    control: Control | None = None,
    *,
    notice: float = 0.0,
) -> tuple[Stage, ...]:
    """The switches to make, in order: a bridge if it lowers the peak, then the long-run patrol.

    If the change is `notice` seconds away, stages may come before it.
    """
    from patrol_adapt.planning.adapt import adapt_in_full

    return adapt_in_full(old_site, as_fleet(old), new_site, settings or Settings(), control, notice)
