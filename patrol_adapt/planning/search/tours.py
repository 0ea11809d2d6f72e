"""Fixed tours as strategies. Gradient descent seldom finds a perfect one by itself."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State
from patrol_adapt.model.tours import shortest_loop
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.tuning import TUNING


def tour_of(site: Site, targets: Sequence[str], budget: Budget) -> list[str]:
    """A short loop. It stops looking once one lap is enough to catch every attack."""
    stops = [site.waypoint(name) for name in targets]
    certain = all(stop.detection == 1 for stop in stops)
    enough = min(map(site.attack_ticks, stops)) if certain else None
    budget = budget.at_least(TUNING.least_loop_work)

    def should_stop() -> bool:
        budget.spend(items=TUNING.state_work)
        return budget.is_spent

    return shortest_loop(site, targets, good_enough=enough, should_stop=should_stop)


def loop_rows(loop: Sequence[str]) -> Rows:
    """The memory element counts the lap's visits to each waypoint."""
    visits: Counter[str] = Counter()
    states = []
    for waypoint in loop:
        states.append(State(waypoint, visits[waypoint]))
        visits[waypoint] += 1
    return {state: {after: 1.0} for state, after in pairwise([*states, states[0]])}


def turning_rows(site: Site, loop: Sequence[str], most_elements: int) -> Rows:
    """The element tells where the robot came from. It mostly turns as the loop does, if given one.

    That is the least memory with which a robot can keep its direction, and needs the fewest moves.
    """
    entries: Counter[str] = Counter()
    arrivals = {}  # by edge
    for origin, to in site.open_ticks:
        arrivals[origin, to] = State(to, entries[to] % most_elements)
        entries[to] += 1
    turns = Counter(pairwise(pairwise([*loop, *loop[:2]])))
    weights: defaultdict[State, defaultdict[State, float]] = defaultdict(lambda: defaultdict(float))
    for (origin, here), state in arrivals.items():
        for to in site.exits[here]:
            stray = TUNING.stray / 5 if to == origin else TUNING.stray
            weights[state][arrivals[here, to]] += turns[(origin, here), (here, to)] + stray
    totals = {state: sum(row.values()) for state, row in weights.items()}
    return {s: {to: w / totals[s] for to, w in row.items()} for s, row in weights.items()}
