"""Chooses where a loop looks at its targets from."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np

from patrol_adapt.model import graphs
from patrol_adapt.model.routes import Routes
from patrol_adapt.model.site import Site
from patrol_adapt.model.targets import Target

Sights = Mapping[str, set[str]]  # the targets' names, by waypoint


def sights_of(site: Site, targets: Sequence[Target]) -> Sights:
    """In the part with a loop that sees most. A view that is much worse than its best is none."""
    parts = graphs.strong_components(site.exits)
    loops = (set(part) for part in parts if part[1:] or site.is_open(part[0], part[0]))
    best = max(loops, key=lambda part: sum(target.is_seen_from(part) for target in targets))
    sights: dict[str, set[str]] = {}
    for target in targets:
        views = [view for view in target.views if view.waypoint in best]
        for waypoint, detection in views:
            if 2 * detection > max(view.detection for view in views):
                sights.setdefault(waypoint, set()).add(target.name)
    return sights


def covers(site: Site, sights: Sights, rng: np.random.Generator) -> Iterator[list[str]]:
    """Waypoints that see every target between them. Each adds the most for its way from the others.

    The first is the plain greedy choice, and later ones stray from it.
    """
    names = list(sights)
    ticks = Routes(site, names).ticks_to(names)
    usual, noise = np.median(list(site.open_ticks.values())), 0.0
    while True:
        left, chosen = _seen(sights, names), list[int]()
        while left:
            gains = np.array([len(sights[name] & left) for name in names])
            way = (ticks[chosen] + ticks.T[chosen]).min(axis=0) if chosen else 0.0
            worth = gains / (usual + way) * np.exp(noise * rng.normal(size=len(names)))
            chosen.append(int(worth.argmax()))
            left -= sights[names[chosen[-1]]]
        yield _without_needless([names[number] for number in chosen], sights)
        noise = 0.5


def tightened(
    loop: list[str], sights: Sights, through: Callable[[list[str]], list[str]]
) -> list[str]:
    """A loop sees from every waypoint on its way, so the stops that it then needs may be fewer."""
    passed = Counter(loop)
    stops = sorted(
        (name for name in passed if name in sights), key=lambda n: (-passed[n], -len(sights[n]))
    )
    return through(_without_needless(stops, sights))


def lookout_of_each(targets: Sequence[Target], loop: Sequence[str]) -> dict[str, str]:
    """The best view on the loop of each target that it sees, in the order of the loop."""
    order = {name: number for number, name in reversed(list(enumerate(loop)))}
    best = {
        target.name: max(views, key=lambda view: view.detection).waypoint
        for target in targets
        if (views := [view for view in target.views if view.waypoint in order])
    }
    return dict(sorted(best.items(), key=lambda item: order[item[1]]))


def _seen(sights: Sights, waypoints: Iterable[str]) -> set[str]:
    return set().union(*(sights.get(name, ()) for name in waypoints))


def _without_needless(stops: list[str], sights: Sights) -> list[str]:
    """The last go first."""
    counts, kept = Counter(name for stop in stops for name in sights[stop]), []
    for stop in reversed(stops):
        if all(counts[name] > 1 for name in sights[stop]):
            counts.subtract(sights[stop])
        else:
            kept.append(stop)
    return kept[::-1]
