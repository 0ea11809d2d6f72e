"""The time budget that a plan needs: python -m benchmarks.time_to_protection [SITE.yaml LEVEL]

It uses only what the first release had, so with that on PYTHONPATH this file measures the release.
"""

import argparse
import statistics
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.common import example, print_table, save
from patrol_adapt import api

_RISE = 2**0.5  # from one budget to the next


def measure(
    site: api.Site, level: float, budget: float, seeds: Sequence[int], threads: int | None
) -> dict[str, object]:
    """Medians over the seeds, each planned from cold."""
    protections, seconds = [], []
    for seed in seeds:
        began = time.perf_counter()
        strategy = api.plan(site, api.Settings(time_budget=budget, seed=seed, threads=threads))
        seconds.append(time.perf_counter() - began)
        protections.append(api.evaluate(site, strategy).protection)
    protection = statistics.median(protections)
    return {
        "site": site.name,
        "budget": budget,
        "seconds": statistics.median(seconds),
        "protection": protection,
        "reached": protection >= level,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path, nargs="?", help="in place of office2")
    parser.add_argument("level", type=float, nargs="?", default=60.0, help="of protection")
    parser.add_argument("--shortest", type=float, default=0.25, help="budget, in s")
    parser.add_argument("--longest", type=float, default=64.0, help="budget, in s")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    site = api.load_site(arguments.site) if arguments.site else example("office2")
    api.plan(example("office1"), api.Settings(steps=1))  # loads torch before the clock starts
    rows: list[dict[str, object]] = []
    budget = arguments.shortest
    while not rows or not (rows[-1]["reached"] or budget > arguments.longest * 1.01):
        rows.append(measure(site, arguments.level, budget, arguments.seeds, arguments.threads))
        budget *= _RISE
    save("time_to_protection", rows)
    print_table(rows)


if __name__ == "__main__":
    main()
