"""The memory elements that rows use, and other numbers for them."""

from collections import defaultdict
from collections.abc import Callable

from patrol_adapt.model.strategy import State
from patrol_adapt.planning.problem.corridors import Rows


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


def folded(rows: Rows, most: int) -> Rows:
    """With no more than so many elements at a waypoint. The lower ones stand in for the others."""
    heirs = {
        State(name, element): State(name, sorted(used)[rank % most])
        for name, used in elements_in(rows).items()
        for rank, element in enumerate(sorted(used))
    }
    kept: dict[State, dict[State, float]] = {s: defaultdict(float) for s in rows if heirs[s] == s}
    for state, row in kept.items():
        for to, chance in rows[state].items():
            row[heirs[to]] += chance
    return {state: dict(row) for state, row in kept.items()}
