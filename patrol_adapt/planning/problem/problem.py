"""What to plan for."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from patrol_adapt.model import graphs, limits
from patrol_adapt.model.errors import InputError
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Fleet

Positions = Mapping[str, str]  # a waypoint for each robot whose place is known


@dataclass(frozen=True)
class Problem:
    site: Site
    robots: tuple[str, ...]
    positions: Positions = field(default_factory=dict)  # only where closures have split the site
    exposure_before: float = 0.0  # a start that exposes more than this has been damaged
    robots_block: bool = False  # they have been seen to, so their meetings have a price


def problem_of(
    site: Site, robots: Sequence[str], positions: Positions | None = None, old: Fleet | None = None
) -> Problem:
    """Raises InputError if it is past a limit. `old` tells where robots are that have no place."""
    require_plannable(site)
    if not robots or len(set(robots)) < len(robots):
        raise InputError(f"planning needs one or more robots with distinct names, not {robots!r}")
    return Problem(site, tuple(robots), _whereabouts(site, old or {}, positions or {}))


def require_plannable(site: Site) -> None:
    longest = max(map(site.attack_ticks, [*site.targets, *site.demands.values()]))
    limits.require_table_fits(len(site.waypoints), longest)
    if len(site.targets) * max(len(site.edges), len(site.waypoints)) > limits.MAX_ROUTES:
        raise InputError(
            f"{len(site.targets)} targets x {len(site.edges)} edges is past the planning limit of "
            f"{limits.MAX_ROUTES:,}; split the site or choose fewer targets"
        )


def _whereabouts(site: Site, old: Fleet, positions: Positions) -> Positions:
    """A robot that is not placed is taken to be where it mostly patrolled."""
    parts = graphs.strong_components(site.exits)
    if len(parts) == 1:
        return {}
    part_of = {name: part[0] for part in parts for name in part}
    loops = {part[0] for part in parts if part[1:] or site.is_open(part[0], part[0])}
    useful = loops & {part_of[name] for target in site.targets for name in target.lookouts}
    places = {robot: name for robot, name in positions.items() if name in part_of}
    for robot in old.keys() - places.keys():
        visited = Counter(
            part_of[n] for n in sorted(old[robot].patrolled) if part_of.get(n) in useful
        )
        if visited:
            places[robot] = visited.most_common(1)[0][0]
    return places
