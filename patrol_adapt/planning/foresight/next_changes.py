"""The closures and reopenings that may come next, to prepare answers for."""

import math

from patrol_adapt.evaluation.steady import edge_frequencies
from patrol_adapt.model.changes import EdgeAction, EdgeChange, apply_edge_changes
from patrol_adapt.model.routes import Routes
from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.strategy import Fleet
from patrol_adapt.planning.settings import Control


def corridor_changes(site: Site, fleet: Fleet, control: Control | None = None) -> list[EdgeChange]:
    """One for each corridor: reopenings, then closures with the most harmful first.

    The harm is the driving time that detours would add. Closures that cut something off come
    last, since no answer can save what lies behind them.
    """
    corridors: dict[frozenset[str], EdgeKey] = {}
    for edge in site.edges:
        corridors.setdefault(frozenset(edge.key), edge.key)
    frequencies = edge_frequencies(site, fleet)

    def harm(key: EdgeKey) -> float:
        if (control and control.cancelled) or frequencies.keys().isdisjoint((key, key[::-1])):
            return 0.0
        closed = apply_edge_changes(site, [EdgeChange(EdgeAction.CLOSE, *key)])
        (_, forth), (back, _) = Routes(closed, key).ticks_to(key)
        ways = {key: forth, key[::-1]: back}
        added = [
            (way, ticks - site.open_ticks[way]) for way, ticks in ways.items() if site.is_open(*way)
        ]
        if any(math.isinf(ticks) for _, ticks in added):
            return -math.inf
        return float(sum(frequencies.get(way, 0.0) * ticks for way, ticks in added))

    closed = [key for key in corridors.values() if not site.is_open(*key)]
    still_open = [key for key in corridors.values() if site.is_open(*key)]
    return [
        *(EdgeChange(EdgeAction.OPEN, *key) for key in closed),
        *(EdgeChange(EdgeAction.CLOSE, *key) for key in sorted(still_open, key=harm, reverse=True)),
    ]
