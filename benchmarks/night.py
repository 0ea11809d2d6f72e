"""Rehearsed nights with mishaps and default parameters: python -m benchmarks.night [SITE...]"""

import argparse
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

import numpy as np

from benchmarks.building import building
from benchmarks.common import Row, example, print_table, save
from patrol_adapt.cli.progress import progress_bar
from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.sim.rehearsal.judgement import Judgement, judge
from patrol_adapt.sim.rehearsal.mishaps import Mishaps
from patrol_adapt.sim.rehearsal.night import HOUR, Night
from patrol_adapt.sim.rehearsal.rehearsal import Rehearsal
from patrol_adapt.sim.robot_names import parse_robots


def fence(attack_time: float = 110.0) -> Site:
    """Attacks of 110 s leave three robots 30 s to spare."""
    site = example("fence")
    waypoints = (replace(each, attack_time=attack_time) for each in site.waypoints)
    return replace(site, waypoints=tuple(waypoints))


def fence_with_chargers() -> Site:
    """Two of the three robots suffice. Each charger lies a little outside the fence."""
    site = fence(180.0)
    posts = site.waypoints[:: len(site.waypoints) // 2]
    middle = np.mean([each.position for each in site.waypoints], axis=0)
    docks, edges = list[Waypoint](), list[Edge]()
    for post in posts:
        outward = (post.position - middle) / np.linalg.norm(post.position - middle)
        x, y = (post.position + 2.5 * outward).tolist()
        docks.append(dock := Waypoint(f"{post.name}_dock", x, y, charger=True))
        edges += Edge(post.name, dock.name, 5.0), Edge(dock.name, post.name, 5.0)
    return replace(site, waypoints=(*site.waypoints, *docks), edges=(*site.edges, *edges))


_SITES: dict[str, tuple[Callable[[], Site], int]] = {
    "gallery": (lambda: example("gallery"), 1),
    "downtown": (lambda: example("downtown"), 1),
    "office2": (lambda: example("office2"), 3),
    "fence": (fence, 3),
    "building": (building, 3),
    "chargers": (fence_with_chargers, 3),
}
_KINDS = {
    "mishaps": Mishaps(),
    "open": Mishaps(closures=0),
    "frozen": Mishaps(closures=0),  # and the planner stops after its first plan
    "faultless": None,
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
    parser.add_argument("--kind", choices=_KINDS, default="mishaps", help="of night")
    given, rows = parser.parse_args(), []
    for name in given.sites or _SITES:
        make, count = _SITES[name]
        night = Night(
            site=make(),
            robots=parse_robots(str(count)),
            seconds=given.hours * HOUR,
            mishaps=_KINDS[given.kind],
        )
        nights = []
        for seed in range(1, given.seeds + 1):
            began = time.process_time()
            rehearsal = Rehearsal(replace(night, seed=seed))
            if given.kind == "frozen":
                rehearsal.clock.after(night.planner.plan_budget + 0.1, rehearsal.planner.stop)
            with progress_bar(name) as show:
                rehearsal.run(show)
            nights.append(judge(rehearsal))
            planning, spent = rehearsal.planner.planning_seconds, time.process_time() - began
            print(f"{name}, seed {seed}: {planning:.0f} s of planning in {spent:.0f} s", flush=True)
        save(f"night_{name}_{given.kind}", map(asdict, nights))
        rows.append(_row(name, nights))
    print_table(rows)


if __name__ == "__main__":
    main()
