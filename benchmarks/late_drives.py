"""Plans that ignore late drives, pad every time, or know the delays."""

import argparse
from dataclasses import replace

from benchmarks.common import DELAYS
from patrol_adapt import api
from patrol_adapt.model.site import Site


def compare_plans(site: Site, settings: api.Settings) -> str:
    """Each plan's protection by the true model."""
    truth = replace(site, delays=DELAYS)
    padded = replace(site, edges=tuple(replace(e, time=1.5 * e.time) for e in site.edges))
    figures = [
        f"{name} {api.evaluate(truth, api.plan(assumed, settings)).protection:.1f}"
        for name, assumed in (("ignoring", site), ("padded", padded), ("knowing", truth))
    ]
    return f"{site.name}: {', '.join(figures)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", nargs="+")
    parser.add_argument("--time-budget", type=float, default=10.0)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    settings = api.Settings(time_budget=given.time_budget, seed=given.seed, threads=given.threads)
    for site in map(api.load_site, given.sites):
        print(compare_plans(site, settings), flush=True)


if __name__ == "__main__":
    main()
