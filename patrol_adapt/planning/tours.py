"""Fixed tours as strategies. Gradient descent seldom finds a perfect one by itself."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State
from patrol_adapt.model.tours import shortest_loop
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows


def tour_of(site: Site, targets: Sequence[str], budget: Budget) -> list[str]:
    """A short loop. It stops looking once one lap is enough to catch every attack."""
    stops = [site.waypoint(name) for name in targets]
    certain = all(stop.detection == 1 for stop in stops)
    enough = min(map(site.attack_ticks, stops)) if certain else None
    return shortest_loop(site, targets, good_enough=enough, should_stop=lambda: budget.is_spent)


def loop_rows(loop: Sequence[str]) -> Rows:
    """The memory element counts the lap's visits to each waypoint."""
    visits: Counter[str] = Counter()
    states = []
    for waypoint in loop:
        states.append(State(waypoint, visits[waypoint]))
        visits[waypoint] += 1
    return {state: {after: 1.0} for state, after in pairwise([*states, states[0]])}
