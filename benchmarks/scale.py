"""Time and memory of one step as sites grow: python -m benchmarks.scale"""

import argparse
import multiprocessing
import random
import resource
from itertools import product

from benchmarks.common import median_ms, objective_of, print_table, save, stepper, uniform_layout
from patrol_adapt import api
from patrol_adapt.planning.problem.swept import horizon_of
from patrol_adapt.planning.search.trials import lean_torch

SHAPES = (5, 8), (10, 10), (10, 16), (20, 20)
MEMORY = 4
_TICKS_PER_WAYPOINT = 3  # of an attack; about half a tour


def grid(rows: int, columns: int) -> api.Site:
    """Every waypoint is a target, and edges take 3 to 8 ticks."""
    rng, cells = random.Random(0), list(product(range(rows), range(columns)))
    attack_time = _TICKS_PER_WAYPOINT * len(cells)
    edges = []
    for row, column in cells:
        for other in (row + 1, column), (row, column + 1):
            if other in cells:
                ends, time = (str((row, column)), str(other)), rng.randint(3, 8)
                edges += [api.Edge(*ends, time), api.Edge(*ends[::-1], time)]
    waypoints = tuple(api.Waypoint(str(cell), *cell, 100, attack_time) for cell in cells)
    return api.Site(f"grid {rows}x{columns}", waypoints, tuple(edges))


def measure(shape: tuple[int, int]) -> dict[str, object]:
    """In a process of its own, since peak memory never falls."""
    with lean_torch():
        for site in grid(2, 2), grid(*shape):  # the first loads what torch loads late
            before = _peak_megabytes()
            layout = uniform_layout(site, MEMORY)
            step = median_ms({"step": stepper(layout, objective_of(layout), 1)}, rounds=9)["step"]
    size = len(site.edges) * horizon_of(site) * len(site.targets)
    megabytes = _peak_megabytes() - before
    return {
        "waypoints": len(site.waypoints),
        "edges": len(site.edges),
        "ticks": horizon_of(site),
        "step_ms": step,
        "ns_per_unit": step * 1e6 / size,
        "megabytes": megabytes,
        "bytes_per_unit": megabytes * 1e6 / size,
    }


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, help="the smallest so many, in place of all")
    shapes = SHAPES[: parser.parse_args().sites]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        rows = pool.map(measure, shapes, chunksize=1)
    save("scale", rows)
    print("A unit is one edge, one tick and one target.")
    print_table(rows)


if __name__ == "__main__":
    main()
