"""Rehearsed nights with mishaps and default parameters: python -m benchmarks.night [SITE...]"""

import argparse
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

from benchmarks.building import building
from benchmarks.common import Row, example, print_table, save
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.model.site import Site
from patrol_adapt.sim.rehearsal.judgement import Judgement, judge
from patrol_adapt.sim.rehearsal.mishaps import Mishaps
from patrol_adapt.sim.rehearsal.night import HOUR, Night
from patrol_adapt.sim.rehearsal.rehearsal import Rehearsal
from patrol_adapt.sim.robot_names import parse_robots


def fence() -> Site:
    """With attacks of 110 s, which leave three robots 30 s to spare."""
    site = example("fence")
    return replace(site, waypoints=tuple(replace(w, attack_time=110.0) for w in site.waypoints))


_SITES: dict[str, tuple[Callable[[], Site], int]] = {
    "gallery": (lambda: example("gallery"), 1),
    "downtown": (lambda: example("downtown"), 1),
    "office2": (lambda: example("office2"), 3),
    "fence": (fence, 3),
    "building": (building, 3),
}


def _row(name: str, nights: Sequence[Judgement]) -> Row:
    def mean(field: str) -> float:
        return statistics.fmean(getattr(night, field) for night in nights)

    return {
        "site": name,
        "robots": _SITES[name][1],
        "at the highest cost": f"{mean('share_at_highest_cost'):.1%}",
        "published": f"{mean('published_exposure'):.1f}",
        "true": f"{mean('true_exposure'):.1f}",
        "far above the truth": f"{mean('share_far_above_truth'):.1%}",
        "long gaps": f"{mean('long_gaps'):.0f} of {mean('gaps'):.0f}",
        "alarm on": f"{mean('share_with_alarm'):.1%}",
        "plans": f"{mean('plans_sent'):.0f}",
        "nights beaten": sum(night.is_beaten for night in nights),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", nargs="*", metavar="SITE", help=", ".join(_SITES))
    parser.add_argument("--hours", type=float, default=8.0)
    parser.add_argument("--seeds", type=int, default=1, help="nights on each site")
    given, rows = parser.parse_args(), []
    for name in given.sites or _SITES:
        make, count = _SITES[name]
        night = Night(
            site=make(),
            robots=parse_robots(str(count)),
            seconds=given.hours * HOUR,
            mishaps=Mishaps(),
        )
        nights = []
        for seed in range(1, given.seeds + 1):
            began = time.process_time()
            with progress_bar(name) as show:
                rehearsal = Rehearsal(replace(night, seed=seed)).run(show)
            nights.append(judge(rehearsal))
            planning, spent = rehearsal.planner.planning_seconds, time.process_time() - began
            print(f"{name}, seed {seed}: {planning:.0f} s of planning in {spent:.0f} s", flush=True)
        save(f"night_{name}", map(asdict, nights))
        rows.append(_row(name, nights))
    print_table(rows)


if __name__ == "__main__":
    main()
