"""Layouts in which the memory counts turns, which descent from a random start seldom learns."""

from collections.abc import Collection, Sequence

import numpy as np

from patrol_adapt.evaluation.moves import Mask, Moves
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State
from patrol_adapt.planning.layout import Allows

_FEWEST_EXITS = 4  # with fewer, the way that the robot came says enough


def busiest_junctions(site: Site) -> set[str]:
    """Those with many exits, and at least half as many as any other.

    None unless most targets lie next to them, as the rooms of a hall do.
    """
    most = max(map(len, site.exits.values()))
    busiest = {n for n, exits in site.exits.items() if len(exits) >= max(_FEWEST_EXITS, most / 2)}
    near = busiest.union(*(site.exits[name] for name in busiest))
    return busiest if 2 * sum(t.name in near for t in site.targets) > len(site.targets) else set()


def counting(junctions: Collection[str], period: int) -> Allows:
    """The element counts the arrivals at the junctions, and starts again after `period` of them."""

    def allows(states: Sequence[State], moves: Moves) -> Mask:
        elements = np.array([state.memory for state in states])
        counts = np.array([state.waypoint in junctions for state in states])
        after = (elements[moves.origins] + counts[moves.destinations]) % period
        return np.asarray(elements[moves.destinations] == after)

    return allows
