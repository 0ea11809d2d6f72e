"""Our kernels against the paper's evaluation, on one thread: python -m benchmarks.speed"""

import argparse
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.baseline import Baseline
from benchmarks.common import (
    example,
    median_ms,
    objective_of,
    print_table,
    random_chances,
    save,
    stepper,
    uniform_layout,
)
from patrol_adapt import api
from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.closed_classes import ranked_classes
from patrol_adapt.evaluation.misses import Effort, crossing_misses, lasting_misses
from patrol_adapt.evaluation.switch import Switch
from patrol_adapt.planning.problem.layout import Layout
from patrol_adapt.planning.search.trials import lean_torch
from patrol_adapt.planning.tuning import TUNING

CASES = [("downtown", 4), *((f"office{n}", memory) for n in (1, 2, 3) for memory in (2, 4, 8))]
BATCH = 16  # trials, as in the planner
_ROUNDS = 9
_RATIOS = "forward", "value_and_gradient", "step", "hole"


def measure(baseline: Baseline, layout: Layout, isa: str) -> dict[str, float]:
    """Every job works on random strategies in which every move is possible."""
    rng = np.random.default_rng(0)
    chances = random_chances(layout, rng)
    objective = objective_of(layout, isa)
    paper = baseline.evaluator(layout, chances)
    costs = np.array([[t.cost] for t in layout.site.targets]) / layout.site.highest_cost
    np.testing.assert_allclose(objective.steals(chances[None]).max(), (costs * paper()).max(), 1e-4)

    old, new = (api.Strategy(layout.rows(random_chances(layout, rng))) for _ in range(2))

    def whole_report() -> None:
        ranked_classes.cache_clear()
        api.assess_switch(layout.site, old, replace(layout.site, name="changed"), new)

    times = median_ms(
        {
            "baseline_forward_ms": paper,
            "forward_ms": lambda: objective.steals(chances[None]),
            "value_and_gradient_ms": lambda: objective.soft_peaks(
                chances[None], 0.01, TUNING.least_chance
            ),
            "step_ms": stepper(layout, objective, BATCH),
            "unbatched_step_ms": stepper(layout, objective, 1),
            "hole_ms": _hole_sweeps(layout.site, old, new, isa),
            "hole_report_ms": whole_report,
        },
        _ROUNDS,
    )
    return {**times, "step_ms": times["step_ms"] / BATCH}


def _hole_sweeps(
    site: api.Site, old: api.Strategy, new: api.Strategy, isa: str
) -> Callable[[], object]:
    """The exact misses for every start, which hold both exposures and the peak. Like the baseline,
    it starts from arrays."""
    switch = Switch(site, old, site, new)
    switch.numbering.isa = isa
    ((crossing, _),) = switch.assessment(1.0).threats.values()
    chains = crossing.chains
    return lambda: (crossing_misses(chains, Effort(np.inf)), lasting_misses(chains))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = _kernels.instruction_sets()
    parser.add_argument("--isa", choices=names, default=names[0])
    by_label = {f"{name}:{memory}": (name, memory) for name, memory in CASES}
    parser.add_argument("--cases", nargs="+", choices=by_label, default=list(by_label))
    arguments = parser.parse_args()
    isa, cases = arguments.isa, [by_label[label] for label in arguments.cases]
    with tempfile.TemporaryDirectory() as folder, lean_torch():
        baseline = Baseline(Path(folder))
        times = [measure(baseline, uniform_layout(example(n), m), isa) for n, m in cases]
    labels = [{"site": name, "memory": memory, "isa": isa} for name, memory in cases]
    rows = [{**label, **ms} for label, ms in zip(labels, times, strict=True)]
    save("bench", rows)
    print_table(rows)
    print("The baseline's time divided by ours:")
    print_table(
        [
            {**label, **{job: ms["baseline_forward_ms"] / ms[f"{job}_ms"] for job in _RATIOS}}
            for label, ms in zip(labels, times, strict=True)
        ]
    )


if __name__ == "__main__":
    main()
