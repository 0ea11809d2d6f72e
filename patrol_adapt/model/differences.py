"""The updates that turn one version of a site into another."""

from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.site import Site


def edge_differences(before: Site, after: Site) -> tuple[EdgeChange, ...]:
    """One for each direction. An edge that is gone counts as closed."""
    changes = []
    for key in {**before.edge_by_key, **after.edge_by_key}:
        old, new = before.edge_by_key.get(key), after.edge_by_key.get(key)
        time = new.time if new and not (old and old.time == new.time) else None
        if before.is_open(*key) != after.is_open(*key):
            opening = EdgeAction.OPEN if old else EdgeAction.ADD
            action = opening if after.is_open(*key) else EdgeAction.CLOSE
            changes.append(EdgeChange(action, *key, time, one_way=True))
        elif old and time:
            changes.append(EdgeChange(EdgeAction.RETIME, *key, time, one_way=True))
    return tuple(changes)


def cost_differences(before: Site, after: Site) -> tuple[CostChange, ...]:
    """For sites with the same targets."""
    costs = ((target, after.target(target.name).cost) for target in before.targets)
    return tuple(CostChange(target.name, cost) for target, cost in costs if cost != target.cost)


def is_same_site(one: Site, other: Site) -> bool:
    """But for the tick and the order of their lists."""

    def content(site: Site) -> tuple[object, ...]:
        lists = map(frozenset, (site.waypoints, site.edges, site.other_targets))
        timing = site.speed, site.delays, site.turn_time, site.visit_every
        return site.name, site.frame, *timing, *lists

    return content(one) == content(other)
