"""Why an attack on a target is sure to succeed."""

import math
from collections.abc import Collection

from patrol_adapt.evaluation.reports import Attack
from patrol_adapt.model.routes import Routes
from patrol_adapt.model.site import Site


def explain_loss(site: Site, attack: Attack, patrolled: Collection[str]) -> str:
    """`patrolled` holds the waypoints that the robots keep visiting."""
    if not patrolled:
        return "no robot is on patrol"
    target = site.waypoint(attack.target)
    exits = site.exits[target.name]
    routes = Routes(site, [target.name, *exits])
    way_back = routes.ticks_to([target.name])[1:, 0]
    laps = [
        site.open_ticks[target.name, to] + back for to, back in zip(exits, way_back, strict=True)
    ]
    lap = min(laps, default=math.inf)
    visitors = [name for name in patrolled if name in site.index]
    way_there = Routes(site, visitors).ticks_to([target.name])[:, 0]
    if math.isinf(lap) or math.isinf(min(way_there + routes.ticks_to(visitors)[0], default=0)):
        return "it is cut off: no open route leads there and back"
    if lap > site.attack_ticks(target):
        return (
            f"an attack takes {target.attack_time:g} s, and the quickest return to it "
            f"{lap * site.tick:g} s"
        )
    if target.name not in patrolled or attack.move is None:
        return "the patrol never goes there"
    origin, destination = (state.waypoint for state in attack.move)
    return (
        f"once a robot leaves {origin!r} for {destination!r}, none comes within the "
        f"{target.attack_time:g} s of an attack"
    )
