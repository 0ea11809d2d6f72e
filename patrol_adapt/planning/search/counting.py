"""Layouts in which the memory counts turns, which descent from a random start seldom learns."""

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import combinations

from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State
from patrol_adapt.planning.problem.corridors import Rows

_FEWEST_EXITS = 4  # with fewer, the way that the robot came says enough
_COMBINED = 4  # of the best periods


def busiest_junctions(site: Site) -> set[str]:
    """Those with many exits, and at least half as many as any other.

    None unless most targets lie next to them, as the rooms of a hall do.
    """
    most = max(map(len, site.exits.values()))
    busiest = {n for n, exits in site.exits.items() if len(exits) >= max(_FEWEST_EXITS, most / 2)}
    near = busiest.union(*(site.exits[name] for name in busiest))
    return (
        busiest
        if 2 * sum(t.is_seen_from(near) for t in site.targets) > len(site.targets)
        else set()
    )


def periods(peaks: Mapping[int, float], most: int, longest: int) -> Iterator[int]:
    """Each up to `most`, and then those that hold two good ones. The caller fills in `peaks`."""
    yield from range(1, most + 1)
    good = sorted(peaks, key=peaks.__getitem__)[:_COMBINED]
    common = dict.fromkeys(math.lcm(*pair) for pair in combinations(good, 2))
    yield from (period for period in common if most < period <= longest)


def counting_rows(site: Site, junctions: Collection[str], period: int) -> Rows:
    """The element counts the arrivals at the junctions, and starts again after `period` of them."""
    return {
        State(name, turn): {State(to, (turn + (to in junctions)) % period): 0.0 for to in exits}
        for name, exits in site.exits.items()
        for turn in range(period)
    }
