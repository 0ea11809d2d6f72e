"""Fleets on sites where a spaced loop just catches every attack."""

import argparse
import math
import time
from dataclasses import replace

from patrol_adapt import api
from patrol_adapt.model.routes import loop_ticks
from patrol_adapt.model.tours import shortest_loop


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site")
    parser.add_argument("robots", type=int, nargs="+")
    parser.add_argument("--own-attack-times", action="store_true", help="instead of lap ÷ robots")
    parser.add_argument("--threads", type=int)
    given = parser.parse_args()
    site = api.load_site(given.site)
    lap = loop_ticks(site, shortest_loop(site, [target.name for target in site.targets]))
    for count in given.robots:
        if not given.own_attack_times:
            seconds = math.ceil(lap / count) * site.tick
            tight = (replace(w, attack_time=w.attack_time and seconds) for w in site.waypoints)
            site = replace(site, waypoints=tuple(tight))
        settings, began = api.Settings(time_budget=10, threads=given.threads), time.monotonic()
        fleet = api.plan_fleet(site, [f"robot{k}" for k in range(count)], settings)
        print(
            f"{site.name}, {count} robots: {api.evaluate(site, fleet).protection:.1f} of "
            f"{site.highest_cost:g} in {time.monotonic() - began:.1f} s"
        )


if __name__ == "__main__":
    main()
