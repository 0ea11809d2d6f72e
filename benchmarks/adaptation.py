"""The paper's Table 2 on downtown, with our method beside it: python -m benchmarks.adaptation"""

import argparse
import random
import statistics
import time
from collections.abc import Mapping, Sequence

import numpy as np

from benchmarks import paper_method
from benchmarks.changes import KINDS
from benchmarks.common import example, print_table, random_chances, save, uniform_layout
from patrol_adapt import api
from patrol_adapt.planning.search.trials import lean_torch
from patrol_adapt.planning.settings import DEFAULT_ADAPT_BUDGET

MEMORY = 4
TRIALS = 10
MARKS = 0, 50, 100, 200, 400  # steps

Figures = Mapping[str, float]  # points of a highest cost of 100


def paper_figures(site: api.Site, old: api.Strategy, changed: api.Site, seed: int) -> Figures:
    layout, rng = uniform_layout(changed, MEMORY, old.rows), np.random.default_rng(seed)
    figures = {}
    for start, chances in (
        ("warm", [layout.start] * TRIALS),
        ("cold", [random_chances(layout, rng) for _ in range(TRIALS)]),
    ):
        strategies = paper_method.optimise(layout, chances, MARKS, seed)
        for steps, new in zip(MARKS, strategies, strict=True):
            report = api.assess_switch(site, old, changed, new)
            figures[f"{start} {steps} protection"] = changed.highest_cost - report.new_exposure
            figures[f"{start} {steps} hole"] = report.hole
            figures[f"{start} {steps} avoidable"] = report.avoidable_hole
    return {name: 100 * value / changed.highest_cost for name, value in figures.items()}


def our_figures(
    site: api.Site, old: api.Strategy, changed: api.Site, settings: api.Settings
) -> Figures:
    """The holes are those of the whole route, from the highest peak of its stages."""
    began = time.perf_counter()
    stages = api.adapt(site, old, changed, settings)
    seconds = time.perf_counter() - began
    first, last, scale = stages[0].switch, stages[-1].evaluation, 100 / changed.highest_cost
    peak = max(stage.switch.peak_exposure for stage in stages)
    steady = max(first.old_exposure, last.exposure)
    return {
        "protection": last.protection * scale,
        "hole": max(0.0, peak - steady) * scale,
        "avoidable": max(0.0, peak - max(steady, first.floor)) * scale,
        "peak": peak * scale,
        "bridges": len(stages) - 1,
        "seconds": seconds,
    }


def old_strategy(site: api.Site, effort: float) -> api.Strategy:
    return api.plan(site, api.Settings(memory=MEMORY, steps=round(1000 * effort), seed=1))


def _means(runs: Sequence[Figures]) -> Figures:
    return {name: statistics.mean(float(run[name]) for run in runs) for name in runs[0]}


def _print_paper_table(means: Mapping[str, Figures]) -> None:
    print("The paper's method, switching at once. Protection / hole after so many steps:")
    print_table(
        [
            {"change": kind, "start": start}
            | {
                str(n): f"{mean[f'{start} {n} protection']:.1f} / {mean[f'{start} {n} hole']:.1f}"
                for n in MARKS
            }
            for kind, mean in means.items()
            for start in ("warm", "cold")
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--changes", type=int, default=10, help="of each kind")
    parser.add_argument("--effort", type=float, default=1.0, help="scales all our planning")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS), metavar="ROW")
    arguments = parser.parse_args()
    site = example("downtown")
    old = old_strategy(site, arguments.effort)
    print(f"The old strategy's protection is {api.evaluate(site, old).protection:.2f}.")
    runs: dict[str, list[Figures]] = {kind: [] for kind in arguments.kinds}
    for kind in runs:
        for seed in range(arguments.changes):
            changed = KINDS[kind](site, random.Random(seed))
            seconds = arguments.effort * DEFAULT_ADAPT_BUDGET
            settings = api.Settings(memory=MEMORY, time_budget=seconds, seed=seed)
            with lean_torch():
                paper = paper_figures(site, old, changed, seed)
            runs[kind].append({**paper, **our_figures(site, old, changed, settings)})
    save("adaptation", ({"change": kind, **run} for kind in runs for run in runs[kind]))
    means = {kind: _means(runs[kind]) for kind in runs}
    _print_paper_table(means)
    print("Our method beside the paper's after 400 steps:")
    paper_columns = "warm 400 protection", "cold 400 protection", "warm 400 avoidable"
    columns = *paper_columns, "protection", "hole", "avoidable", "bridges", "seconds"
    print_table([{"change": kind} | {c: mean[c] for c in columns} for kind, mean in means.items()])


if __name__ == "__main__":
    main()
