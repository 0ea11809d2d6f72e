"""How long whole commands take after a closure: python -m benchmarks.commands SITE.yaml"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.common import Row, print_table, save
from patrol_adapt import api
from patrol_adapt.planning.foresight.next_changes import corridor_changes

_PATROL = [str(Path(sys.executable).with_name("patrol"))]
_IMPORTS = [sys.executable, "-c", "import patrol_adapt.cli.main, patrol_adapt.planning.planner"]
_ROUNDS = 3


def measure(site_file: Path, folder: Path, budget: float) -> Row:
    """Medians in s. The closure is of the corridor whose detours add the most driving."""
    site, closed = api.load_site(site_file), folder / "closed.yaml"
    old, new, bridge = (folder / f"{name}.json" for name in ("old", "new", "bridge"))
    fleet = api.plan_fleet(site, ["robot"], api.Settings(time_budget=5))
    api.save_patrol(fleet, old)
    api.save_site(api.apply_edge_changes(site, corridor_changes(site, fleet)[:1]), closed)
    adapt = [*_PATROL, "adapt", site_file, old, closed, "--time-budget", budget, "-o", new]
    commands: dict[str, Sequence[object]] = {
        "imports": _IMPORTS,
        "plan": [*_PATROL, "plan", site_file, "--time-budget", budget, "-o", new],
        "adapt --bridge": [*adapt, "--bridge", bridge],
        "adapt": adapt,
        "evaluate": [*_PATROL, "evaluate", closed, new],
        "hole": [*_PATROL, "hole", site_file, old, closed, new],
    }
    samples: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(_ROUNDS):
        for name, command in commands.items():
            began = time.perf_counter()
            subprocess.run(list(map(str, command)), check=True, capture_output=True)
            samples[name].append(time.perf_counter() - began)
    seconds = {name: statistics.median(times) for name, times in samples.items()}
    return {"site": site.name, **seconds, "hole / evaluate": seconds["hole"] / seconds["evaluate"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", type=Path, nargs="+")
    parser.add_argument("--time-budget", type=float, default=2.0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        rows = [measure(site, Path(folder), arguments.time_budget) for site in arguments.sites]
    save("commands", rows)
    print_table(rows)


if __name__ == "__main__":
    main()
