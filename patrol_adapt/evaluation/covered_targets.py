"""Targets that never set the exposure, because the robot must pass them to reach others."""

from collections.abc import Iterator, Mapping, Sequence

from patrol_adapt.model.site import Site
from patrol_adapt.model.targets import Target


def without_covered_targets(site: Site) -> Site:
    """The site with fewer targets, on which every steady patrol has the same exposure."""
    covered = covered_targets(site)
    return site.with_targets(t for t in site.targets if t.name not in covered) if covered else site


def covered_targets(site: Site) -> frozenset[str]:
    seen_at: dict[str, list[Target]] = {name: [] for name in site.index}
    for target in site.targets:
        for name in target.lookouts:
            seen_at[name].append(target)
    covered = set[str]()
    for target in (each for each in site.targets if any(seen_at[n][1:] for n in each.lookouts)):
        others = (other for name in target.lookouts for other in seen_at[name])
        rivals = {other.name: other for other in others if other.name not in covered}
        del rivals[target.name]
        if any(_is_seen_with(site, other, target) for other in rivals.values()):
            covered.add(target.name)
    seen_at = {name: [t for t in seen if t.name not in covered] for name, seen in seen_at.items()}
    return frozenset(covered.union(_on_the_way(site, seen_at)))


def _is_seen_with(site: Site, other: Target, target: Target) -> bool:
    """Whether whatever catches an attack on the other, which is as demanding, catches this one."""
    views = dict(target.views)
    is_as_visible = all(views.get(name, 0.0) >= chance for name, chance in other.views)
    return is_as_visible and _demands_as_much(site, other, target)


def _on_the_way(site: Site, seen_at: Mapping[str, Sequence[Target]]) -> Iterator[str]:
    """Those seen for certain where the site parts, with one as demanding on two of the sides.

    Wherever an attack begins, all views of one of the two lie beyond that waypoint. Every way of
    catching an attack there passes it first.
    """
    for name, sides in _sides(site):
        for target in (each for each in seen_at[name] if (name, 1) in each.views):
            guarded = (
                any(
                    _demands_as_much(site, other, target) and side.issuperset(other.lookouts)
                    for waypoint in side
                    for other in seen_at[waypoint]
                )
                for side in map(set, sides)
            )
            if sum(guarded) >= 2:
                yield target.name


def _demands_as_much(site: Site, other: Target, target: Target) -> bool:
    is_alike = other.is_demand == target.is_demand
    return (
        is_alike
        and other.cost >= target.cost
        and site.attack_ticks(other) <= site.attack_ticks(target)
    )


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
