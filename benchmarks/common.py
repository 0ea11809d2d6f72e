"""What the benchmarks share: example sites, random strategies, timing and tables."""

import json
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from patrol_adapt import api
from patrol_adapt.evaluation import _kernels
from patrol_adapt.formats.atomic import write_atomically
from patrol_adapt.model.delays import Delay
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.problem.layout import Chances, Layout, with_every_move
from patrol_adapt.planning.problem.swept import horizon_of, swept, targets_of
from patrol_adapt.planning.search.trials import Pace, Trials
from patrol_adapt.planning.tuning import TUNING

ROOT = Path(__file__).parents[1]
RESULTS = Path("out")
DELAYS = Delay(0.3, factor=1.1), Delay(0.05, factor=1.5)  # of every site that has late drives
Row = Mapping[str, object]


def example(name: str) -> api.Site:
    return api.load_site(ROOT / "patrol_adapt/examples" / f"{name}.yaml")


def uniform_layout(site: api.Site, memory: int, start: Rows | None = None) -> Layout:
    """The paper's: the same memory at every waypoint, and every move possible."""
    return Layout(site, with_every_move(site, start or {}, memory))


def objective_of(layout: Layout, isa: str = "", threads: int = 1) -> _kernels.Objective:
    """The kernel that the planner steps on, for a site with fixed times."""
    site = layout.site
    (own,) = swept(layout, [(site, layout.moves)], horizon_of(site))
    return _kernels.Objective(own.chain, targets_of(site, site.highest_cost), isa, threads, 1)


def stepper(layout: Layout, objective: _kernels.Objective, trials: int) -> Callable[[], None]:
    """Each call takes one early step of the optimiser, from random starts."""
    rng = np.random.default_rng(0)
    logits = rng.normal(scale=1.5, size=(trials, len(layout.moves)))
    batch = Trials(layout.moves.origins, logits, rng, skips_unused=False)

    def soft_peaks(chances: Chances, temperature: float) -> tuple[Chances, Chances]:
        return objective.soft_peaks(chances, temperature, TUNING.least_chance)

    return lambda: batch.step(soft_peaks, Pace(0.15, TUNING.cold, TUNING.noise))


def random_chances(layout: Layout, rng: np.random.Generator) -> Chances:
    weights, origins = rng.random(len(layout.moves)), layout.moves.origins
    return np.asarray(weights / np.bincount(origins, weights)[origins], dtype=np.float32)


def median_ms(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The jobs take turns, so that a slow spell of the machine hits them alike."""
    samples: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            turn_ends = time.perf_counter() + 0.03
            while (began := time.perf_counter()) < turn_ends:
                job()
                samples[name].append(1e3 * (time.perf_counter() - began))
    return {name: statistics.median(times) for name, times in samples.items()}


def print_table(rows: Sequence[Row]) -> None:
    """In Markdown."""
    lines = [list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        print("| " + " | ".join(map(str.rjust, line, widths)) + " |")
    print(flush=True)


def save(name: str, rows: Iterable[Row]) -> None:
    RESULTS.mkdir(exist_ok=True)
    write_atomically(RESULTS / f"{name}.json", json.dumps(list(rows), indent=1) + "\n")


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3f}" if abs(value) < 1 else f"{value:.2f}"
    return str(value)
