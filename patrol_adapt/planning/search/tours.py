"""Fixed tours as strategies. Gradient descent seldom finds a perfect one by itself."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import islice, pairwise

from patrol_adapt.model.routes import loop_ticks
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State
from patrol_adapt.model.tours import DEFAULT_EFFORT, shortest_loop
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.search.lookouts import covers, sights_of, tightened
from patrol_adapt.planning.tuning import TUNING


def tour_of(site: Site, names: Sequence[str], budget: Budget) -> list[str]:
    """A short loop that sees these targets. It stops once one lap catches every attack."""
    targets = [site.target(name) for name in names]
    certain = all(chance == 1 for target in targets for _, chance in target.views)
    enough = min(map(site.attack_ticks, targets)) if certain else 0
    budget = budget.at_least(TUNING.least_loop_work)

    def through(stops: list[str], effort: int = DEFAULT_EFFORT) -> list[str]:
        def should_stop() -> bool:
            budget.spend(items=TUNING.state_work)
            return budget.is_spent

        budget.spend(items=len(stops) * TUNING.state_work * (effort < DEFAULT_EFFORT))
        return shortest_loop(
            site, stops, effort=effort, good_enough=enough, should_stop=should_stop
        )

    if all(len(target.views) == 1 for target in targets):
        return through([target.lookouts[0] for target in targets])
    sights, roughly, loops = sights_of(site, targets), partial(through, effort=1), list[list[str]]()
    for stops in islice(covers(site, sights, budget.rng), TUNING.lookout_covers):
        loops += (loop := roughly(stops), tightened(loop, sights, roughly))
        if budget.is_spent or loop_ticks(site, loops[-1]) <= enough:
            break
    best = min(loops, key=partial(loop_ticks, site))
    return min(best, tightened(best, sights, through), key=partial(loop_ticks, site))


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
