"""The library's public surface. It needs no ROS, and loads torch only to plan."""

from collections.abc import Sequence
from dataclasses import replace

from patrol_adapt.evaluation.protection_bound import protection_bound
from patrol_adapt.evaluation.reports import Attack, Evaluation, SwitchReport
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.evaluation.switch import Switch, assess_switch, with_theorem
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
from patrol_adapt.planning.outlook import Likely, Outlook
from patrol_adapt.planning.settings import Control, Settings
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
    from patrol_adapt.planning import likely as planning

    return planning.plan_for_likely(site, likely, robots, settings or Settings(), control)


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
    from patrol_adapt.planning import planner
    from patrol_adapt.planning.budget import usable_cores
    from patrol_adapt.planning.notice import adapt_with_notice
    from patrol_adapt.planning.switching import ending_plainly

    site, fleet, settings = old_site, as_fleet(old), settings or Settings()
    if notice:
        planned = adapt_with_notice(site, fleet, new_site, notice, settings, control)
    else:
        planned = planner.adapt_fleet(site, fleet, new_site, settings, control, leaves_time=True)
    stages = []
    for stage in ending_plainly(new_site, planned, settings):
        its_site = old_site if stage.before_change else new_site
        if stage.switch.is_bound:  # on a large site the planner settles for a quick bound
            threads = settings.threads or usable_cores()
            switch = Switch(site, fleet, its_site, stage.fleet, threads=threads).report(stage.kappa)
        else:
            switch = with_theorem(stage.switch, site, fleet, its_site, stage.fleet)
        stages.append(replace(stage, switch=switch))
        site, fleet = its_site, stage.fleet
    return tuple(stages)
