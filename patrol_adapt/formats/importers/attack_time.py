"""An attack time for sites whose user has given none."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, Context

from patrol_adapt.model.site import Edge, Site, Waypoint
from patrol_adapt.model.ticks import travel_ticks
from patrol_adapt.model.tours import shortest_loop

_MARGIN = 1.1  # so that a slightly longer loop, from a hurried plan, is still in time
_EFFORT = 10
_TICKS_IN_THE_LONGEST_EDGE = 10_000


def quickest_lap(
    waypoints: Sequence[Waypoint], edges: Sequence[Edge], stops: Sequence[str]
) -> list[float]:
    """Seconds of each move, dwell included, on a short loop through the stops."""
    dwell = {waypoint.name: waypoint.dwell for waypoint in waypoints}
    seconds = {edge.key: edge.time + dwell[edge.origin] for edge in edges}
    tick = max(seconds.values()) / _TICKS_IN_THE_LONGEST_EDGE
    site = Site("", tuple(replace(w, attack_time=tick) for w in waypoints), tuple(edges), tick)
    loop = shortest_loop(site, stops, effort=_EFFORT)
    return [seconds[key] for key in zip(loop, [*loop[1:], loop[0]], strict=True)]


def modelled_lap(lap: Sequence[float], tick: float) -> float:
    """Seconds of the lap as the model counts them, with each move rounded up to whole ticks."""
    return sum(travel_ticks(move, tick) for move in lap) * tick


def proposed_attack_time(lap: Sequence[float], tick: float) -> float:
    """A round figure a little above the modelled lap."""
    seconds = modelled_lap(lap, tick) * _MARGIN
    return float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{seconds:.6g}"))
