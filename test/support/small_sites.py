"""Hand-made and seeded random sites that are small enough to enumerate."""

import random
from dataclasses import replace
from itertools import pairwise, permutations, product
from pathlib import Path

from patrol_adapt import api
from patrol_adapt.api import Edge, Site, State, Strategy, Target, View, Waypoint
from patrol_adapt.planning.search.tours import loop_rows

CASES = Path(__file__).parents[1] / "cases"
EXAMPLES = Path(api.__file__).parent / "examples"


def example(name):
    return api.load_site(EXAMPLES / f"{name}.yaml")


def site_of(corridors, targets, one_way=()):
    """Corridors are (a, b, time). Targets map a name to (cost, attack time[, detection])."""
    edges = [Edge(a, b, time) for a, b, time in (*corridors, *one_way)]
    edges += [Edge(b, a, time) for a, b, time in corridors]
    names = dict.fromkeys([*(name for edge in edges for name in edge.key), *targets])
    waypoints = (Waypoint(name, k, 0, *targets.get(name, ())) for k, name in enumerate(names))
    return Site("small", tuple(waypoints), tuple(edges))


def grid(rows, columns, attack_time):
    cells = {(r, c): f"{r}_{c}" for r, c in product(range(rows), range(columns))}
    pairs = [(a, b) for a in cells for b in ((a[0] + 1, a[1]), (a[0], a[1] + 1)) if b in cells]
    targets = dict.fromkeys(cells.values(), (100, attack_time))
    return site_of([(cells[a], cells[b], 2) for a, b in pairs], targets)


def tour(names):
    return Strategy(loop_rows(list(names)))


def closing(site, *pairs):
    return api.apply_edge_changes(site, [api.EdgeChange(api.EdgeAction.CLOSE, *p) for p in pairs])


def random_site(rng, size=4, longest_attack=7, may_have_views=True):
    """Strongly connected, with mixed costs, attack times and detection chances."""
    names = [f"w{k}" for k in range(size)]
    keys = set(pairwise([*names, names[0]]))
    keys |= {key for key in permutations(names, 2) if rng.random() < 1.5 / size}
    waypoints = [
        Waypoint(
            name, k, 0, rng.randint(10, 100), rng.randint(4, longest_attack), rng.choice([1, 0.7])
        )
        if k == 0 or rng.random() < 0.7
        else Waypoint(name, k, 0)
        for k, name in enumerate(names)
    ]
    edges = (Edge(*key, rng.randint(1, 3)) for key in sorted(keys))
    site = Site("random", tuple(waypoints), tuple(edges))
    return with_random_views(site) if may_have_views else site


def with_random_views(site):
    """On half of all sites. The site itself is the seed."""
    rng, names = random.Random(repr(site.edges)), list(site.index)
    if rng.random() < 0.5:
        return site

    def views(own=""):
        others = [name for name in names if name != own]
        return tuple(
            View(name, rng.choice([1, 0.6])) for name in rng.sample(others, rng.randint(1, 2))
        )

    waypoints = (
        replace(w, seen_from=views(w.name)) if w.is_target and rng.random() < 0.5 else w
        for w in site.waypoints
    )
    thing = Target("thing", 1.5, 9, rng.randint(10, 100), site.longest_attack_time, views())
    return replace(site, waypoints=tuple(waypoints), other_targets=(thing,))


def randomly_changed(site, rng):
    """New costs and times, fewer views, and closures that keep the ring through all waypoints."""
    names = list(site.index)
    ring = set(pairwise([*names, names[0]]))
    waypoints = (
        replace(w, cost=rng.randint(10, 100) * w.is_target, seen_from=w.seen_from[1:])
        for w in site.waypoints
    )
    edges = (
        replace(edge, time=rng.randint(1, 3), closed=edge.key not in ring and rng.random() < 0.4)
        for edge in site.edges
    )
    return replace(site, waypoints=tuple(waypoints), edges=tuple(edges))


def random_strategy(site, rng, memory=2):
    """Sparse, with a row for every state and one closed class."""
    while True:
        rows = {}
        for name, element in product(site.index, range(memory)):
            options = [State(to, k) for to in site.exits[name] for k in range(memory)]
            weights = {to: rng.random() + 0.1 for to in rng.sample(options, min(2, len(options)))}
            rows[State(name, element)] = {t: w / sum(weights.values()) for t, w in weights.items()}
        if len((strategy := Strategy(rows)).closed_classes) == 1:
            return strategy
