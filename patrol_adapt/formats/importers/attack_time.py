"""An attack time for sites whose user has given none."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from itertools import pairwise

from patrol_adapt.model.site import Edge, Site, Waypoint, turns_back
from patrol_adapt.model.ticks import travel_ticks
from patrol_adapt.model.tours import shortest_loop

_MARGIN = 1.1  # so that a slightly longer loop, from a hurried plan, is still in time
_EFFORT = 10
_TICKS_IN_THE_LONGEST_EDGE = 10_000


def quickest_lap(
    waypoints: Sequence[Waypoint],
    edges: Sequence[Edge],
    stops: Sequence[str],
    turn_time: float = 0.0,
) -> list[float]:
    """Seconds of each move, dwell and turning back included, on a short loop through the stops."""
    dwell = {waypoint.name: waypoint.dwell for waypoint in waypoints}
    seconds = {edge.key: edge.time + dwell[edge.origin] for edge in edges}
    tick = max(seconds.values()) / _TICKS_IN_THE_LONGEST_EDGE
    site = Site("", tuple(replace(w, attack_time=tick) for w in waypoints), tuple(edges), tick)
    loop = shortest_loop(site, stops, effort=_EFFORT)
    moves = zip([loop[-1], *loop[:-1]], pairwise([*loop, loop[0]]), strict=True)
    return [seconds[key] + turn_time * turns_back(key, before) for before, key in moves]


def modelled_lap(lap: Sequence[float], tick: float) -> float:
    """Seconds of the lap as the model counts them, with each move rounded up to whole ticks."""
    return sum(travel_ticks(move, tick) for move in lap) * tick


def proposed_attack_time(lap: Sequence[float], tick: float) -> float:
    """A round figure a little above the modelled lap."""
    seconds = modelled_lap(lap, tick) * _MARGIN
    return float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{seconds:.6g}"))
