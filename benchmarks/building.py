"""Writes the site file of a building: python -m benchmarks.building FILE"""

import argparse
import random
from itertools import pairwise
from pathlib import Path

from patrol_adapt import api
from patrol_adapt.model.routes import loop_ticks
from patrol_adapt.model.tours import shortest_loop

_CORRIDORS = 4
_ATTACK_SHARE = 0.6  # of a lap of all rooms, so that no tour protects them


def building(halls: int = 16, seed: int = 0) -> api.Site:
    """Long corridors with a room at each hall. Neighbours are linked at both ends and mid-way."""
    rng = random.Random(seed)
    places, times = {}, {}
    for corridor in range(_CORRIDORS):
        names = [f"hall{corridor}_{number}" for number in range(halls)]
        for number, name in enumerate(names):
            room = f"room{corridor}_{number}"
            places[name], places[room] = (
                (5 * number, 12 * corridor),
                (5 * number + 1, 12 * corridor + 4),
            )
            times[name, room] = rng.randint(3, 6)
        times.update({pair: rng.randint(4, 6) for pair in pairwise(names)})
        for number in (0, halls // 2, halls - 1) if corridor else ():
            times[f"hall{corridor - 1}_{number}", names[number]] = 12
    edges = tuple(
        api.Edge(*key, time) for pair, time in times.items() for key in (pair, pair[::-1])
    )
    rooms = [name for name in places if name.startswith("room")]

    def with_attacks(seconds: float) -> api.Site:
        waypoints = (
            api.Waypoint(name, x, y, *((100, seconds) if name in rooms else (0, None)))
            for name, (x, y) in places.items()
        )
        return api.Site("building", tuple(waypoints), edges)

    draft = with_attacks(1)
    return with_attacks(round(_ATTACK_SHARE * loop_ticks(draft, shortest_loop(draft, rooms))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    api.save_site(building(), parser.parse_args().file)
