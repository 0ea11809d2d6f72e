"""Writes the site file of a city: python -m benchmarks.city FILE [--side N] [--late]"""

import argparse
import random
from dataclasses import replace
from itertools import product
from pathlib import Path

from benchmarks.common import DELAYS
from patrol_adapt import api
from patrol_adapt.model import graphs
from patrol_adapt.model.routes import loop_ticks
from patrol_adapt.model.tours import shortest_loop

_BLOCKED_SHARE = 0.15  # of the streets of a full grid
TURN_TIME = 4.0  # s, on a site with late drives


def city(side: int, targets: int, attack_share: float = 0.6, seed: int = 0) -> api.Site:
    """A grid of streets with gaps. An attack takes `attack_share` of a lap of the targets."""
    rng = random.Random(seed)
    names = {(x, y): f"c{x}_{y}" for x, y in product(range(side), repeat=2)}
    streets = [(names[x, y], names[to]) for x, y in names for to in _next_to(x, y) if to in names]
    for street in rng.sample(streets, int(_BLOCKED_SHARE * len(streets))):
        rest = [other for other in streets if other != street]
        streets = rest if _is_connected(rest, len(names)) else streets
    times = {street: rng.randint(4, 12) for street in streets}
    edges = tuple(api.Edge(*key, time) for way, time in times.items() for key in (way, way[::-1]))
    chosen = rng.sample(sorted(names.values()), targets)

    def site(attack_time: float) -> api.Site:
        waypoints = (
            api.Waypoint(name, 4 * x, 4 * y, *((100, attack_time) if name in chosen else ()))
            for (x, y), name in names.items()
        )
        return api.Site("city", tuple(waypoints), edges)

    return site(round(attack_share * loop_ticks(site(1), shortest_loop(site(1), chosen))))


def _next_to(x: int, y: int) -> list[tuple[int, int]]:
    return [(x + 1, y), (x, y + 1)]


def _is_connected(streets: list[tuple[str, str]], crossings: int) -> bool:
    around: dict[str, list[str]] = {name: [] for street in streets for name in street}
    for one, other in streets:
        around[one].append(other)
        around[other].append(one)
    return len(graphs.reachable(around, [streets[0][0]])) == crossings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--side", type=int, default=35, help="crossings along one side")
    parser.add_argument("--targets", type=int, default=60)
    parser.add_argument("--attack-share", type=float, default=0.6, help="of a lap")
    parser.add_argument("--late", action="store_true", help="with late drives and a turn time")
    arguments = parser.parse_args()
    site = city(arguments.side, arguments.targets, arguments.attack_share)
    if arguments.late:
        site = replace(site, delays=DELAYS, turn_time=TURN_TIME)
    api.save_site(site, arguments.file)


if __name__ == "__main__":
    main()
