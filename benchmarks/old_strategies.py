"""How the avoidable hole depends on the old strategy: python -m benchmarks.old_strategies"""

import argparse
import random
import statistics

from benchmarks.adaptation import MEMORY, old_strategy, our_figures
from benchmarks.changes import KINDS
from benchmarks.common import example, print_table, save
from benchmarks.shared_floor import shared_floor
from patrol_adapt import api

_WORTH_A_PROOF = 1.0  # points; a smaller hole counts as wholly the planner's fault


def measure(site: api.Site, old: api.Strategy, kind: str, seed: int) -> tuple[float, float]:
    """The avoidable hole, and the part of it that no strategy can close."""
    changed = KINDS[kind](site, random.Random(seed))
    settings = api.Settings(memory=MEMORY, time_budget=2.0, seed=seed)
    ours = our_figures(site, old, changed, settings)
    if ours["avoidable"] <= _WORTH_A_PROOF:
        return ours["avoidable"], 0.0
    above = ours["peak"] - shared_floor(site, old, changed) * 100 / changed.highest_cost
    return ours["avoidable"], max(0.0, ours["avoidable"] - above)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[2, 3, 4, 5])
    parser.add_argument("--changes", type=int, default=10, help="of each kind")
    arguments = parser.parse_args()
    site = example("downtown")
    olds = {seed: old_strategy(site, seed) for seed in arguments.seeds}
    rows = []
    for kind in KINDS:
        row = {"change": kind}
        for old_seed, old in olds.items():
            runs = [measure(site, old, kind, seed) for seed in range(arguments.changes)]
            hole, forced = map(statistics.mean, zip(*runs, strict=True))
            row[f"seed {old_seed}"] = f"{hole:.2f} ({forced:.2f})"
        rows.append(row)
    save("old_strategies", rows)
    print("The avoidable hole, and in brackets the part that is proved out of reach:")
    print_table(rows)


if __name__ == "__main__":
    main()
