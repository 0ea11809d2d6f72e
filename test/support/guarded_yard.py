"""A ring for three robots, with docks and parking places on dead ends."""

import math
from datetime import timezone

from patrol_adapt import api
from patrol_adapt.model.schedule import Period, Schedule
from patrol_adapt.report.analysis import Analysis
from patrol_adapt.report.recorded.findings import find_faults
from patrol_adapt.report.recorded.recording import Recording
from patrol_adapt.runtime.records import CostUpdate, MapUpdate

ROBOTS = "r1", "r2", "r3"
POSTS = 9
EDGE_TIME = 10.0  # s, for 4 m


def guarded_yard(docks=3, attack_time=60):
    """Two robots on the ring catch every attack. There are three bays, of which some are docks."""
    radius, waypoints, ends = 2 / math.sin(math.pi / POSTS), [], []

    def place(post, out=0.0):
        angle = math.tau * post / POSTS
        return (round((radius + out) * along(angle), 2) for along in (math.cos, math.sin))

    for post in range(POSTS):
        waypoints.append(api.Waypoint(f"p{post}", *place(post), 100, attack_time))
        ends.append((f"p{post}", f"p{(post + 1) % POSTS}"))
    for bay in range(3):
        kind = {"charger": True} if bay < docks else {"parking": True}
        waypoints.append(api.Waypoint(f"bay{bay}", *place(3 * bay, 4.0), **kind))
        ends.append((f"p{3 * bay}", f"bay{bay}"))
    edges = (api.Edge(*key, EDGE_TIME) for pair in ends for key in (pair, pair[::-1]))
    return api.Site("yard", tuple(waypoints), tuple(edges))


def shift(begin, end):
    """Seconds after midnight, in UTC."""
    return Schedule(
        (Period("day", frozenset(range(7)), end, begin, is_off_duty=True),), timezone.utc
    )


def analysis_of(records):
    recording = Recording()
    for record in records:
        if not isinstance(record, MapUpdate | CostUpdate):
            recording.take(record)
    facts = recording.facts("night")
    return Analysis(facts, find_faults(facts))
