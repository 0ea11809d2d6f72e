"""Protection within a time budget: python -m benchmarks.quality [SITE.yaml ...]"""

import argparse
import time
from pathlib import Path

from benchmarks.common import example, print_table, save
from patrol_adapt import api
from patrol_adapt.sim.rivals import best_fixed_loops
from patrol_adapt.sim.robot_names import parse_robots

EXAMPLES = {  # the memories to try; None leaves the choice to the planner
    "gallery": (None,),
    "office1": (1, 2, 4, 8),
    "office2": (1, 2, 4, 8),
    "office3": (4, 8),
    "office_tight": (4,),
    "downtown": (None,),
}


def measure(site: api.Site, robots: str, settings: api.Settings) -> dict[str, object]:
    began = time.perf_counter()
    fleet = api.plan_fleet(site, parse_robots(robots), settings)
    seconds = time.perf_counter() - began
    evaluation = api.evaluate(site, fleet)
    return {
        "site": site.name,
        "memory": settings.memory or "chosen",
        "robots": len(fleet),
        "seed": settings.seed,
        "protection": evaluation.protection,
        "best fixed loop": api.evaluate(site, best_fixed_loops(site, fleet)).protection,
        "lost": len(evaluation.lost_targets),
        "seconds": seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", type=Path, nargs="*", help="in place of the bundled examples")
    parser.add_argument("--memory", type=int, help="for the given sites")
    parser.add_argument("--robots", nargs="+", default=["1"])
    parser.add_argument("--time-budget", type=float, default=20.0)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    arguments = parser.parse_args()
    cases = [(api.load_site(path), arguments.memory) for path in arguments.sites]
    cases = cases or [(example(name), size) for name, sizes in EXAMPLES.items() for size in sizes]
    api.plan(example("office1"), api.Settings(steps=1))  # loads torch before the clock starts
    rows = [
        measure(
            site, robots, api.Settings(memory=size, time_budget=arguments.time_budget, seed=seed)
        )
        for site, size in cases
        for robots in arguments.robots
        for seed in arguments.seeds
    ]
    save("quality", rows)
    print_table(rows)


if __name__ == "__main__":
    main()
