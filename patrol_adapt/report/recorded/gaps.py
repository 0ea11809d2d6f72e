"""Tells a gap that a random patrol leaves now and then from one that the plan cannot explain."""

import math
from collections.abc import Sequence

from patrol_adapt.model.site import Site, Waypoint
from patrol_adapt.report.recorded.changes import Change
from patrol_adapt.runtime.monitor.visits import Visits


def chance_of_gap(site: Site, target: Waypoint, visits: Visits, changes: Sequence[Change]) -> float:
    """An upper bound on the chance that the plans leave the target's longest gap at any visit.

    Each whole attack time of the gap that lies in a steady patrol is one more missed attack.
    """
    attack_time = target.attack_time or math.inf
    start, end = visits.longest_gap_end - visits.longest_gap, visits.longest_gap_end
    chance = 1.0
    for change, until in zip(changes, [*(c.time for c in changes[1:]), end], strict=False):
        steady_from = change.calm_at - site.longest_attack_time
        overlap = min(end, until) - max(start, steady_from)
        if overlap > attack_time:
            attacks = math.ceil(overlap / attack_time) - 1  # a visit at the deadline still detects
            chance *= change.misses.get(target.name, 1.0) ** attacks
    return min(1.0, chance * (visits.count + 1))
