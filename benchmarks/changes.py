"""Random changes to a site, drawn as in Table 2 of Brázdil et al. (UAI 2022)."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from patrol_adapt.model import graphs
from patrol_adapt.model.site import Site


def _scaled(value: float, percent: int, rng: random.Random) -> float:
    return value * (1 + rng.choice((-percent, 0, percent)) / 100)


def change_costs(percent: int, site: Site, rng: random.Random) -> Site:
    waypoints = (replace(w, cost=_scaled(w.cost, percent, rng)) for w in site.waypoints)
    return replace(site, waypoints=tuple(waypoints))


def change_times(percent: int, site: Site, rng: random.Random) -> Site:
    """The model then rounds each time up to whole ticks."""
    edges = (replace(edge, time=_scaled(edge.time, percent, rng)) for edge in site.edges)
    return replace(site, edges=tuple(edges))


def remove_edges(count: int, site: Site, rng: random.Random) -> Site:
    """Directed edges, keeping the site strongly connected."""
    while True:
        removed = rng.sample(site.edges, count)
        changed = replace(site, edges=tuple(replace(e, closed=e in removed) for e in site.edges))
        if len(graphs.strong_components(changed.exits)) == 1:
            return changed


KINDS: dict[str, Callable[[Site, random.Random], Site]] = {
    "costs 5%": partial(change_costs, 5),
    "costs 30%": partial(change_costs, 30),
    "times 5%": partial(change_times, 5),
    "times 30%": partial(change_times, 30),
    "1 edge": partial(remove_edges, 1),
    "8 edges": partial(remove_edges, 8),
}
