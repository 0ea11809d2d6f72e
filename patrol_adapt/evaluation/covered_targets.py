"""Targets that never set the exposure, because the robot must pass them to reach others."""

from collections.abc import Iterator
from dataclasses import replace

from patrol_adapt.model.site import Site, Waypoint


def without_covered_targets(site: Site) -> Site:
    """The site with fewer targets, on which every steady patrol has the same exposure."""
    covered = covered_targets(site)
    waypoints = (
        replace(w, cost=0.0, attack_time=None) if w.name in covered else w for w in site.waypoints
    )
    return replace(site, waypoints=tuple(waypoints)) if covered else site


def covered_targets(site: Site) -> frozenset[str]:
    """Those that part the site, with a target at least as demanding on two of their sides.

    Wherever an attack begins, one of the two lies beyond the target. Every way of catching an
    attack there passes the target first, which catches an attack on it for certain.
    """
    found = {target.name: target for target in site.targets}
    covered = set()
    for name, sides in _sides(site):
        target = found.get(name)
        if target is not None and target.detection == 1:
            guarded = (
                any(_demands_as_much(site, found[n], target) for n in side if n in found)
                for side in sides
            )
            if sum(guarded) >= 2:
                covered.add(name)
    return frozenset(covered)


def _demands_as_much(site: Site, other: Waypoint, target: Waypoint) -> bool:
    return other.cost >= target.cost and site.attack_ticks(other) <= site.attack_ticks(target)


def _sides(site: Site) -> Iterator[tuple[str, list[list[str]]]]:
    """Each waypoint, with the parts that the site falls into without it (Hopcroft and Tarjan)."""
    around: dict[str, list[str]] = {name: [] for name in site.index}
    for origin, destination in site.open_ticks:
        around[origin].append(destination)
        around[destination].append(origin)
    root = site.waypoints[0].name
    order, number, lowest = [root], {root: 0}, {root: 0}
    cut_off: dict[str, list[list[str]]] = {name: [] for name in around}
    path = [(root, iter(around[root]))]
    while path:
        here, neighbours = path[-1]
        if (there := next(neighbours, None)) is None:
            path.pop()
            if path:
                parent = path[-1][0]
                lowest[parent] = min(lowest[parent], lowest[here])
                if lowest[here] >= number[parent]:
                    cut_off[parent].append(order[number[here] :])
        elif there in number:
            lowest[here] = min(lowest[here], number[there])
        else:
            number[there] = lowest[there] = len(order)
            order.append(there)
            path.append((there, iter(around[there])))
    for name, parts in cut_off.items():
        if parts:
            taken = {name}.union(*parts)
            yield name, [*parts, [other for other in order if other not in taken]]
