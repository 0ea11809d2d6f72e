"""The patrols that people use without planning, to compare a strategy with."""

from collections.abc import Sequence

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, State, Strategy
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.settings import Settings
from patrol_adapt.planning.territories import divide
from patrol_adapt.planning.tours import loop_rows, tour_of


def fixed_tours(site: Site, robots: Sequence[str]) -> Fleet:
    """An even split of the targets, with a short loop through each share."""
    unhurried = Budget(Settings(steps=0), None, 0.0)
    return {
        robot: Strategy(loop_rows(tour_of(site, targets, unhurried)))
        for robot, targets in divide(site, robots, {}, {}, unhurried).items()
    }


def random_walk(site: Site) -> Strategy:
    """Takes any open edge with equal chance."""
    return Strategy(
        {
            State(name, 0): {State(to, 0): 1 / len(exits) for to in exits}
            for name, exits in site.exits.items()
            if exits
        }
    )
