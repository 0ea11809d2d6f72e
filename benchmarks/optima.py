"""Planning on sites whose optimum is proven: python -m benchmarks.optima

A hub has leaves one tick away, in groups of equal size. The leaves of a group have attacks of
2k + 1 ticks, and the groups' 1 / k sum to 1. Visiting a random leaf of each group in every kth turn
gives a protection of 100 / size, and the leaves' shares of the visits allow no more.
"""

import argparse
import math
import random
import time
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product

from benchmarks.common import print_table, save
from patrol_adapt import api

SIZES = 2, 3, 4
LONGEST_TURN = 8


def hub(size: int, turns: Sequence[int]) -> api.Site:
    """With a group of leaves for each k in `turns`."""
    leaves = [
        api.Waypoint(f"leaf{group}_{leaf}", group + 1, leaf, 100, 2 * k + 1)
        for group, k in enumerate(turns)
        for leaf in range(size)
    ]
    ways = (key for leaf in leaves for key in (("hub", leaf.name), (leaf.name, "hub")))
    edges = tuple(api.Edge(*key, 1) for key in ways)
    return api.Site("hub", (api.Waypoint("hub", 0, 0), *leaves), edges)


def family() -> list[tuple[int, tuple[int, ...]]]:
    """The size and the turns of every such site with two groups or more."""
    timetables = [
        turns
        for groups in range(2, LONGEST_TURN + 1)
        for turns in combinations_with_replacement(range(2, LONGEST_TURN + 1), groups)
        if sum(Fraction(1, k) for k in turns) == 1 and _fits(turns, [])
    ]
    return list(product(SIZES, timetables))


def _fits(turns: Sequence[int], firsts: list[int]) -> bool:
    """Whether the remaining groups have first turns with which no two groups ever meet."""
    if len(firsts) == len(turns):
        return True
    k = turns[len(firsts)]
    return any(
        all((first - f) % math.gcd(k, other) for f, other in zip(firsts, turns, strict=False))
        and _fits(turns, [*firsts, first])
        for first in range(k)
    )


def measure(size: int, turns: Sequence[int], settings: api.Settings) -> dict[str, object]:
    site, began = hub(size, turns), time.perf_counter()
    strategy = api.plan(site, settings)
    seconds = time.perf_counter() - began
    protection = api.evaluate(site, strategy).protection
    return {
        "size": size,
        "k": " ".join(map(str, turns)),
        "protection": protection,
        "optimum": 100 / size,
        "within 1%": protection >= 0.99 * 100 / size,
        "seconds": seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, help="a random draw of so many, in place of all")
    parser.add_argument("--time-budget", type=float, default=10.0)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    sites = family()
    if arguments.sites:
        sites = sorted(
            random.Random(arguments.seed).sample(sites, min(arguments.sites, len(sites)))
        )
    settings = api.Settings(
        time_budget=arguments.time_budget, threads=arguments.threads, seed=arguments.seed
    )
    api.plan(hub(2, (2, 2)), api.Settings(steps=1))  # loads torch before the clock starts
    rows = [measure(size, turns, settings) for size, turns in sites]
    save("optima", rows)
    print_table(rows)
    print(f"{sum(bool(row['within 1%']) for row in rows)} of {len(rows)} are within 1%.")


if __name__ == "__main__":
    main()
