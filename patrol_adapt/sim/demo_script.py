"""A cost change, a slowed edge and a closed edge that suit any site."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from patrol_adapt.model.changes import CostChange, EdgeAction, EdgeChange
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.graphs import strong_components
from patrol_adapt.model.routes import Routes
from patrol_adapt.model.script import TimedChange
from patrol_adapt.model.site import EdgeKey, Site

_COST_RISE = 0.5  # share of the highest cost
_NOTICE = 2.25  # spacings; a stage before the change takes about one and a half
_SLOWDOWN = 1.5
_MOST_SAMPLED_TARGETS = 50


def demo_script(site: Site, spacing: float) -> tuple[TimedChange, ...]:
    """One change every `spacing` seconds. A closure that splits the site is soon undone.

    The first is announced at the start, and comes late enough to prepare for.
    """
    corridors = _busiest_first(site)
    if not corridors:
        raise InputError("no open edge joins two waypoints, so the demo has none to close")
    closed, splits = _closure(site, corridors)
    slowed = next((corridor for corridor in corridors if corridor != closed), closed)
    first = _NOTICE * spacing
    script = [_dearer(site, first), _slower(site, slowed, first + spacing)]
    note = f"The way between {closed[0]} and {closed[1]} closes"
    if splits:
        note += ". This splits the site, as any closure here would"
    script.append(
        TimedChange(first + 2 * spacing, (EdgeChange(EdgeAction.CLOSE, *closed),), note=note)
    )
    if splits:
        reopening = EdgeChange(EdgeAction.OPEN, *closed)
        script.append(TimedChange(first + 2.5 * spacing, (reopening,), note="The way opens again"))
    return tuple(script)


def _dearer(site: Site, at: float) -> TimedChange:
    target = min(site.targets, key=lambda target: target.cost)
    cost = target.cost + (_COST_RISE * site.highest_cost or 1.0)
    note = f"The cost of {target.name} rises from {target.cost:g} to {cost:g}"
    return TimedChange(at, costs=(CostChange(target.name, cost),), note=note, notice=at)


def _slower(site: Site, corridor: EdgeKey, at: float) -> TimedChange:
    ways = [site.edge_by_key[key] for key in (corridor, corridor[::-1]) if key in site.edge_by_key]
    time = _SLOWDOWN * max(edge.time for edge in ways)
    note = f"The way between {corridor[0]} and {corridor[1]} slows from {ways[0].time:g} s"
    change = EdgeChange(EdgeAction.RETIME, *corridor, time)
    return TimedChange(at, (change,), note=f"{note} to {time:g} s")


def _busiest_first(site: Site) -> list[EdgeKey]:
    """One direction of each open corridor, by how many quickest routes between targets use it."""
    stride = 1 + len(site.targets) // _MOST_SAMPLED_TARGETS
    targets = list(dict.fromkeys(n for each in site.targets[::stride] for n in each.lookouts[:1]))
    routes = Routes(site, targets)
    uses = Counter(
        frozenset(step)
        for origin in targets
        for destination in targets
        for step in pairwise([origin, *routes.route(origin, destination)])
    )
    corridors: dict[frozenset[str], EdgeKey] = {}
    for origin, destination in site.open_ticks:
        if origin != destination:
            corridors.setdefault(frozenset((origin, destination)), (origin, destination))
    return sorted(corridors.values(), key=lambda key: -uses[frozenset(key)])


def _closure(site: Site, corridors: Sequence[EdgeKey]) -> tuple[EdgeKey, bool]:
    """The first corridor the site can do without, else the least missed; and whether it splits."""
    parts_now = len(strong_components(site.exits))
    kept_cost: dict[EdgeKey, float] = {}
    for corridor in corridors:
        ways = corridor, corridor[::-1]
        parts = strong_components(
            {a: [b for b in exits if (a, b) not in ways] for a, exits in site.exits.items()}
        )
        if len(parts) == parts_now:
            return corridor, False
        kept_cost[corridor] = max(
            sum(t.cost for t in site.targets if t.is_seen_from(part)) for part in map(set, parts)
        )
    return max(reversed(corridors), key=kept_cost.__getitem__), True
