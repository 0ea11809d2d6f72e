"""The one rule for when a drive is late."""

from patrol_adapt.model.site import EdgeKey, Site
from patrol_adapt.model.ticks import travel_ticks

_STAMP_NOISE = 1e-3  # s


def modelled_ticks(site: Site, key: EdgeKey) -> int:
    """From one arrival to the next, also for an edge that has closed under the robot."""
    return travel_ticks(site.edge_by_key[key].time + site.waypoint(key[0]).dwell, site.tick)


def driven_ticks(site: Site, seconds: float) -> int:
    """The ticks that a measured time counts as."""
    return travel_ticks(seconds - _STAMP_NOISE, site.tick)


def is_late(site: Site, key: EdgeKey, seconds: float) -> bool:
    """Whether a drive took more ticks than the figures assume. `seconds` leaves the dwell out."""
    return driven_ticks(site, seconds + site.waypoint(key[0]).dwell) > modelled_ticks(site, key)
