"""Visits that must happen, as targets so dear that the search cannot afford to miss them."""

from dataclasses import replace

import numpy as np

from patrol_adapt.model.routes import Routes, quickest_returns
from patrol_adapt.model.site import Site
from patrol_adapt.model.targets import MISSED_VISITS, Target
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.search.lookouts import lookout_of_each, sights_of
from patrol_adapt.planning.search.tours import tour_of


def with_demands(site: Site, robots: int, budget: Budget) -> Site:
    """A peak below the top cost then meets each. Those that no loop meets would only drown the
    real targets, and are left out."""
    weight = 1.1 * (site.highest_cost or 1) / MISSED_VISITS
    demands = [
        replace(each, name=f"{each.name}\n(visit)", cost=weight) for each in site.demands.values()
    ]
    demanding = site.with_targets(demands)
    returns = quickest_returns(demanding, demands)
    kept = [each for each in demands if returns[each.name] <= demanding.attack_ticks(each)]
    for seconds in sorted({each.attack_time for each in kept}):
        urgent = [each for each in kept if each.attack_time <= seconds]
        too_far = _too_far(demanding, urgent, robots * seconds / site.tick, budget.take(0.5))
        kept = [each for each in kept if each.name not in too_far]
    return site.with_targets([*site.targets, *kept])


def _too_far(site: Site, demands: list[Target], most_ticks: float, budget: Budget) -> set[str]:
    """The greatest detours, until one lap of the others is in time."""
    names = {name for seen in sights_of(site, demands).values() for name in seen}
    lookouts = lookout_of_each(demands, tour_of(site, sorted(names), budget)) if names else {}
    stops = list(dict.fromkeys(lookouts.values()))
    ticks, loop = Routes(site, stops).ticks_to(stops), list(range(len(stops)))
    while loop and ticks[loop, np.roll(loop, -1)].sum() > most_ticks:
        before, after = np.roll(loop, 1), np.roll(loop, -1)
        del loop[(ticks[before, loop] + ticks[loop, after] - ticks[before, after]).argmax()]
    kept = {stops[number] for number in loop}
    return {each.name for each in demands if lookouts.get(each.name) not in kept}
