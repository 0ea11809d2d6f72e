"""What seeing from afar gains: python -m benchmarks.sight GRAPH MAP.yaml SHARE...

Every waypoint is a target, and an attack takes that share of a lap.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from benchmarks.common import Row, print_table, save
from patrol_adapt import api
from patrol_adapt.formats.importers.build import ImportOptions, import_site
from patrol_adapt.formats.importers.maps.sight import Sensor
from patrol_adapt.formats.importers.timing import Pace
from patrol_adapt.formats.occupancy_map import load_occupancy_map
from patrol_adapt.planning.search.lookouts import Sights, covers, sights_of
from patrol_adapt.planning.settings import DEFAULT_PLAN_BUDGET

_REACH = 8.0  # m


def _greedy_covers(sights: Sights, rng: np.random.Generator) -> Iterator[list[str]]:
    """Each lookout sees the most targets that are left. Ties are drawn."""
    while True:
        left, cover = set().union(*sights.values()), []
        while left:
            cover.append(max(sights, key=lambda name: len(sights[name] & left) + rng.random()))
            left -= sights[cover[-1]]
        yield cover


def _row(graph: Path, grid: Path, share: float, count: int, seconds: float) -> Row:
    options = ImportOptions(
        targets=["all"], pace=Pace(0.5), hold_up=0, occupancy=load_occupancy_map(grid)
    )
    options = replace(options, attack_time=round(share * import_site(graph, options).lap_time))
    blind = import_site(graph, options).site
    site = import_site(graph, replace(options, sensor=Sensor(_REACH))).site

    def protection(planned_on: api.Site, judged_on: api.Site) -> float:
        return api.evaluate(
            judged_on, api.plan(planned_on, api.Settings(time_budget=seconds, seed=0))
        ).protection

    def best_of(choices: Iterator[list[str]]) -> float:
        """Each cover is planned for as the only targets, and judged with all the views."""
        distinct = islice(dict.fromkeys(map(frozenset, islice(choices, 20 * count))), count)
        sites = (blind.with_targets(map(blind.target, sorted(cover))) for cover in distinct)
        return round(max(protection(each, site) for each in sites), 1)

    sights, rng = sights_of(site, site.targets), np.random.default_rng(0)
    return {
        "map": grid.stem,
        "attack, share of a lap": share,
        "blind": round(protection(blind, blind), 1),
        "greedy covers": best_of(_greedy_covers(sights, rng)),
        "covers by distance": best_of(covers(site, sights, rng)),
        "with views": round(protection(site, site), 1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="+", metavar="GRAPH MAP.yaml SHARE")
    parser.add_argument("--covers", type=int, default=3, help="of each kind")
    parser.add_argument("--time-budget", type=float, default=DEFAULT_PLAN_BUDGET)
    given = parser.parse_args()
    cases = zip(*(given.words[part::3] for part in range(3)), strict=True)
    rows = [
        _row(Path(graph), Path(grid), float(share), given.covers, given.time_budget)
        for graph, grid, share in cases
    ]
    save("sight", rows)
    print_table(rows)


if __name__ == "__main__":
    main()
