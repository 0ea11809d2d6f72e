"""The library's public surface. It needs no ROS, and loads torch only to plan."""

from collections.abc import Sequence
from dataclasses import replace

from patrol_adapt.evaluation.reports import Attack, Evaluation, SwitchReport
from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.evaluation.switch import assess_switch, with_theorem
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


def adapt(
    old_site: Site,
    old: Strategy | Fleet,
    new_site: Site,
    settings: Settings | None = None,
    control: Control | None = None,
) -> tuple[Stage, ...]:
    """The switches to make, in order: a bridge if it lowers the peak, then the long-run patrol."""
    from patrol_adapt.planning import planner

    site, fleet = old_site, as_fleet(old)
    stages = []
    settings = settings or Settings()
    for stage in planner.adapt_fleet(site, fleet, new_site, settings, control, leaves_time=True):
        if stage.switch.is_bound:  # on a large site the planner settles for a quick bound
            switch = assess_switch(site, fleet, new_site, stage.fleet, stage.kappa)
        else:
            switch = with_theorem(stage.switch, site, fleet, new_site, stage.fleet)
        stages.append(replace(stage, switch=switch))
        site, fleet = new_site, stage.fleet
    return tuple(stages)
