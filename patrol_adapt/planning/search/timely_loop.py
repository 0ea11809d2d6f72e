"""A loop that is back at every target in time, where urgent targets need several visits a lap."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.model.routes import Routes
from patrol_adapt.model.site import Site
from patrol_adapt.model.targets import Target
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.search.lookouts import lookout_of_each
from patrol_adapt.planning.tuning import TUNING


def timely_loop(
    site: Site, targets: Sequence[Target], tour: Sequence[str], budget: Budget
) -> list[str] | None:
    """It looks from where the short tour does. None if no such loop is found."""
    due: dict[str, int] = {}
    for name, stop in lookout_of_each(targets, tour).items():
        ticks_left = site.attack_ticks(site.target(name))
        due[stop] = min(due.get(stop, ticks_left), ticks_left)
    order = list(due)
    routes = Routes(site, order)
    turn = math.ceil(site.turn_time / site.tick)  # the robot may turn back at any stop
    ticks = routes.ticks_to(order) + turn * (1 - np.eye(len(order)))
    # An attack begins on a drive that goes badly.
    delay = max(site.longest_ticks[key] - on_time for key, on_time in site.open_ticks.items())
    deadlines = np.array(list(due.values())) - delay
    for by_urgency, share in budget.at_least(TUNING.least_loop_work).shared_among([False, True]):
        if stops := _search(ticks, deadlines, by_urgency, share):
            legs = pairwise(order[stop] for stop in stops)
            return [waypoint for leg in legs for waypoint in routes.route(*leg)]
    return None


def _search(ticks: Reals, deadlines: Reals, by_urgency: bool, budget: Budget) -> list[int] | None:
    """Depth first, until a stop recurs with no target waiting longer than it did then."""

    def options(here: int, waits: Reals) -> Iterator[tuple[int, Reals]]:
        after = waits + ticks[here][:, None]  # [next stop][target]
        in_time = (after + ticks <= deadlines).all(axis=1)
        in_time[here] = False
        wanted = deadlines - waits - ticks[here] if by_urgency else -waits
        for stop in np.argsort(wanted, kind="stable"):
            if in_time[stop]:
                yield int(stop), np.where(np.arange(len(waits)) == stop, 0, after[stop])

    start = np.zeros(len(deadlines))
    path, choices = [(0, start)], [options(0, start)]
    tried: set[bytes] = set()
    while choices and not budget.is_spent:  # the general problem is intractable
        budget.spend(items=len(deadlines) + len(path))
        stop, waits = next(choices[-1], (-1, start))
        if stop < 0:
            path.pop()
            choices.pop()
            continue
        for depth in reversed(range(len(path))):
            if path[depth][0] == stop and (waits <= path[depth][1]).all():
                return [*(earlier for earlier, _ in path[depth:]), stop]
        if waits.tobytes() not in tried:
            tried.add(waits.tobytes())
            path.append((stop, waits))
            choices.append(options(stop, waits))
    return None
