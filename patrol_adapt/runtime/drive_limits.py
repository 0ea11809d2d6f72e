"""How long a drive may take."""

from patrol_adapt.model.site import EdgeKey, Site


def longest_drive(site: Site, key: EdgeKey) -> float:
    """Seconds from leaving to arriving, with the longest delay and a turn at the start."""
    edge = site.edge_by_key[key]
    outcomes = (delay.seconds(edge.time) for delay in site.delays_of(edge))
    return max(outcomes, default=edge.time) + site.turn_time
