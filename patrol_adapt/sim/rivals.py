"""The patrols that people use without planning, to compare a strategy with."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from patrol_adapt.evaluation.steady import evaluate
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet, State, Strategy
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.fleet.team import narrowed
from patrol_adapt.planning.fleet.territories import divide
from patrol_adapt.planning.fleet.timetables import spaced_fleets
from patrol_adapt.planning.search.timely_loop import timely_loop
from patrol_adapt.planning.search.tours import loop_rows, tour_of
from patrol_adapt.planning.settings import Settings

_PATIENT_STEPS = 1000


def best_fixed_loops(site: Site, planned: Fleet) -> Fleet:
    """The patrol without draws that exposes least, which may be the planned one itself.

    The cheapest targets are given up, until the loops expose no more than those cost.
    """
    is_fixed = all(own.loop for own in planned.values())
    ranked = [(evaluate(site, planned).exposure, planned)] if is_fixed else []
    costs = sorted({0.0, *(target.cost for target in site.targets)})

    def is_enough(given_up: float) -> bool:
        dear = narrowed(site, [target.name for target in site.targets if target.cost > given_up])
        found = [(evaluate(site, each).exposure, each) for each in _loops(dear, list(planned))]
        ranked.extend(found)
        return min(exposure for exposure, _ in found) <= given_up

    bisect_left(costs[:-1] or costs, True, key=is_enough)
    return min(ranked, key=lambda each: each[0])[1]


def _loops(site: Site, robots: Sequence[str]) -> Iterator[Fleet]:
    """Through all the targets of value: a share for each robot, or all robots spaced on one."""
    unhurried = Budget(site, Settings(steps=_PATIENT_STEPS), None, 0.0)
    shares = divide(site, robots, {}, {}, unhurried).balanced
    tours = {robot: tour_of(site, targets, unhurried) for robot, targets in shares.items()}
    yield {robot: Strategy(loop_rows(tour)) for robot, tour in tours.items()}
    timely = {}
    for robot, tour in tours.items():
        own = [site.target(name) for name in shares[robot]]
        timely[robot] = Strategy(loop_rows(timely_loop(site, own, tour, unhurried) or tour))
    yield timely
    if len(robots) > 1:
        yield from spaced_fleets(site, robots, {}, unhurried)


def random_walk(site: Site) -> Strategy:
    """Takes any open edge with equal chance."""
    return Strategy(
        {
            State(name, 0): {State(to, 0): 1 / len(exits) for to in exits}
            for name, exits in site.exits.items()
            if exits
        }
    )
