"""Carries the updates and all that was observed over to a whole new version of the site."""

from collections.abc import Iterable
from dataclasses import replace

from patrol_adapt.model.changes import with_closed
from patrol_adapt.model.site import Edge, EdgeKey, Site
from patrol_adapt.runtime.planner.state import SiteLayers, operator_closures


def on_new_site(layers: SiteLayers, old: Site, new: Site) -> SiteLayers:
    """`old` is what the updates were made to. Where `new` changes a cost or a time itself, it wins.

    Pending updates and periods are left out, since they may not fit.
    """
    declared = _with_updates(layers.declared, old, new)
    same = {
        key
        for key, edge in declared.edge_by_key.items()
        if (before := layers.declared.edge_by_key.get(key))
        and (edge.time, declared.path(edge)) == (before.time, layers.declared.path(before))
    }
    return replace(
        layers,
        declared=declared,
        given=new,
        blocked=_on_floor_of(layers.blocked, layers.declared, declared),
        obstructed=layers.obstructed & same,
        learned={key: time for key, time in layers.learned.items() if key in same},
        learned_delays={key: own for key, own in layers.learned_delays.items() if key in same},
        drives=tuple(drive for drive in layers.drives if drive.edge in same),
        opened={key: at for key, at in layers.opened.items() if key in declared.edge_by_key},
        pending=(),
        periods=(),
    )


def _with_updates(declared: Site, old: Site, new: Site) -> Site:
    costs = {
        target.name: declared.target(target.name).cost
        for target in new.declared_targets
        if target.name in old.target_index and target.cost == old.target(target.name).cost
    }

    def updated(edge: Edge) -> Edge:
        before = old.edge_by_key.get(edge.key)
        if not before or old.path(before) != new.path(edge):
            return edge
        now = declared.edge_by_key[edge.key]
        return replace(
            edge,
            time=now.time if edge.time == before.time else edge.time,
            closed=now.closed if edge.closed == before.closed else edge.closed,
        )

    added = (
        edge
        for key, edge in declared.edge_by_key.items()
        if key not in old.edge_by_key and key not in new.edge_by_key
        if all(new.positions.get(end) == old.positions[end] and end in new.index for end in key)
    )
    site = replace(new.with_costs(costs), edges=(*map(updated, new.edges), *added))
    return with_closed(site, _on_floor_of(operator_closures(old, declared), declared, site))


def _on_floor_of(closed: Iterable[EdgeKey], old: Site, new: Site) -> frozenset[EdgeKey]:
    """Those edges, and any that are newly drawn over them, as when a corridor is split."""
    keys = frozenset(closed)
    floor = replace(old, edges=tuple(replace(e, closed=e.key in keys) for e in old.edges))
    drawn = (
        edge
        for key, edge in new.edge_by_key.items()
        if keys and (key not in old.edge_by_key or old.path(old.edge_by_key[key]) != new.path(edge))
    )
    forbidden = floor.closed_floor()
    crossing = {edge.key for edge in drawn if forbidden.is_crossed(new.path(edge))}
    return frozenset(keys & new.edge_by_key.keys() | crossing)
