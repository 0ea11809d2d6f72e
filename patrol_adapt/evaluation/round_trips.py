"""What the times of all round trips on a site have in common."""

import math

from patrol_adapt.model.site import Site


def round_trip_factor(site: Site) -> int:
    """A factor that the ticks of all closed walks share, and those between views of one target.

    It is the greatest, if all ways lead back.
    """
    arrivals: dict[str, int] = {}
    factor = 0
    for root in site.index:
        waiting = [] if root in arrivals else [root]
        arrivals.setdefault(root, 0)
        for here in waiting:
            for there in site.exits[here]:
                arrival = arrivals[here] + site.open_ticks[here, there]
                if there not in arrivals:
                    arrivals[there] = arrival
                    waiting.append(there)
                factor = math.gcd(factor, arrival - arrivals[there])
    for target in site.targets:
        times = [arrivals[name] for name in target.lookouts]
        factor = math.gcd(factor, *(time - times[0] for time in times))
    return factor or 1
