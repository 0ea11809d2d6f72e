"""Renumbering memory elements for the optimiser, which needs low numbers without wide gaps."""

from collections import defaultdict
from collections.abc import Callable

from patrol_adapt.model.strategy import State
from patrol_adapt.planning.corridors import Rows


def elements_in(rows: Rows) -> defaultdict[str, set[int]]:
    """By waypoint."""
    by_waypoint = defaultdict(set)
    for origin, row in rows.items():
        for name, element in (origin, *row):
            by_waypoint[name].add(element)
    return by_waypoint


def renamed(rows: Rows, name: Callable[[State], State]) -> Rows:
    """The same rows with each state under its new name."""
    return {name(state): {name(to): p for to, p in row.items()} for state, row in rows.items()}


def swapping_below(limit: int, rows: Rows) -> Callable[[State], State]:
    """Closes the gaps between a waypoint's elements, if all then fit. It is its own inverse."""
    swaps = {}
    for name, used in elements_in(rows).items():
        if len(used) <= limit:
            free = (element for element in range(len(used)) if element not in used)
            for high, low in zip(sorted(e for e in used if e >= len(used)), free, strict=True):
                swaps[State(name, high)] = State(name, low)
                swaps[State(name, low)] = State(name, high)
    return lambda state: swaps.get(state, state)
