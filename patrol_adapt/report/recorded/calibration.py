"""The site as the recorded drives show it, for the next patrol to start from."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.runtime.planner.drive_estimate import Drive, estimate_timing

_FEWEST_DRIVES = 20  # that are all quicker, before an edge's time is lowered
_MARGIN = 1.05  # over the slowest of them


def calibrated_site(site: Site, drives: Sequence[Drive]) -> Site:
    """With the planner's estimate of times, delays and turn time, and quick edges shortened."""
    seconds: defaultdict[EdgeKey, list[float]] = defaultdict(list)
    for drive in drives:
        seconds[drive.edge].append(drive.seconds - site.turn_time * drive.turned_back)
    slowest = {
        key: max(0.1, math.ceil(10 * _MARGIN * max(times)) / 10)
        for key, times in seconds.items()
        if len(times) >= _FEWEST_DRIVES
    }
    edges = (replace(e, time=min(e.time, slowest.get(e.key, e.time))) for e in site.edges)
    site = replace(site, edges=tuple(edges))
    return estimate_timing(site, drives).applied_to(site)
