"""How long a drive may take, and so which edges close too soon to be driven."""

from collections.abc import Iterable, Iterator

from patrol_adapt.model.changes import EdgeAction, PendingUpdate
from patrol_adapt.model.site import EdgeKey, Site


def longest_drive(site: Site, key: EdgeKey) -> float:
    """Seconds from leaving to arriving, with the longest delay and a turn at the start."""
    edge = site.edge_by_key[key]
    outcomes = (delay.seconds(edge.time) for delay in site.delays_of(edge))
    return max(outcomes, default=edge.time) + site.turn_time


def last_draws(
    site: Site, pending: Iterable[PendingUpdate]
) -> Iterator[tuple[EdgeKey, float, float]]:
    """Each coming closure: the edge, the stamp after which no robot draws it, and when it closes.

    Between the two, robots report the edge as avoided although nothing blocks it.
    """
    for update in pending:
        closed = (k for c in update.edges if c.action is EdgeAction.CLOSE for k in c.keys)
        for key in filter(site.edge_by_key.__contains__, closed):
            yield key, update.at - site.waypoint(key[0]).dwell - longest_drive(site, key), update.at
