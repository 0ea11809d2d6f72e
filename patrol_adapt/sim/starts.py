"""Where simulated robots begin."""

import math

from patrol_adapt.model.site import Site


def spread_starts(site: Site, count: int) -> list[str]:
    """The first waypoint, then each time the farthest from those taken. Repeats when all are."""
    gaps = dict.fromkeys(site.waypoints, math.inf)
    chosen: list[str] = []
    while gaps and len(chosen) < count:
        farthest = max(gaps, key=gaps.__getitem__)
        chosen.append(farthest.name)
        gaps = {
            waypoint: min(gap, math.dist(waypoint.position, farthest.position))
            for waypoint, gap in gaps.items()
            if waypoint is not farthest
        }
    return [chosen[number % len(chosen)] for number in range(count)]
