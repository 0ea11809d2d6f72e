"""A protection that no patrol can exceed, since the targets need more time than the robots have."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csgraph

from patrol_adapt.evaluation.covered_targets import without_covered_targets
from patrol_adapt.evaluation.moves import Reals
from patrol_adapt.evaluation.round_trips import round_trip_factor
from patrol_adapt.model.routes import nearest_views, tick_matrix
from patrol_adapt.model.site import Site
from patrol_adapt.model.targets import Target

_HALVINGS = 40


def protection_bound(site: Site, robots: int = 1) -> float | None:
    """For any strategies with any memory. None where it says no more than the highest cost does.

    To keep a target's steal down, every stretch of its attack time needs so many visits on
    average. Each visit takes at least half the way from the nearest target and half the way on.
    """
    # Leaving a target out can only drop a need, but it lengthens the ways between the others.
    exposure = max(_least_exposure(each, robots) for each in (site, without_covered_targets(site)))
    return site.highest_cost - exposure if exposure > 0 else None


def _least_exposure(site: Site, robots: int) -> float:
    if not (targets := _seen_apart(site)):
        return 0.0
    costs, detections, windows = np.array(
        [(target.cost, target.detection or 1, site.attack_ticks(target)) for target in targets]
    ).T
    if robots == 1 and site.has_fixed_times:
        # One robot's visits to a target are whole multiples of this apart.
        windows -= windows % round_trip_factor(site)
    with np.errstate(divide="ignore"):
        shares = (
            _ticks_per_visit(site, targets) / windows
        )  # of a robot's time, for one visit per attack

    def is_out_of_reach(exposure: float) -> bool:
        dear = costs > exposure
        visits = _fewest_visits(exposure / costs[dear], detections[dear])
        return bool(visits @ shares[dear] > robots)

    low, high = 0.0, site.highest_cost
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if is_out_of_reach(middle) else (low, middle)
    return low


def _fewest_visits(misses: Reals, detections: Reals) -> Reals:
    """The lowest mean number that leaves these chances of a miss. It mixes two adjacent numbers."""
    unseen = np.maximum(1 - detections, 1e-300)
    whole = np.floor(np.log(misses) / np.log(np.minimum(unseen, 1 - 1e-15)))
    return np.asarray(whole + np.maximum(0, 1 - misses / unseen**whole) / detections)


def _seen_apart(site: Site) -> list[Target]:
    """Targets of which no waypoint sees two, so that no visit serves two."""
    taken, apart = set[str](), []
    for target in sorted(site.targets, key=lambda target: (-target.cost, len(target.views))):
        if not (target.is_demand or target.is_seen_from(taken)):
            taken.update(target.lookouts)
            apart.append(target)
    return apart


def _ticks_per_visit(site: Site, targets: Sequence[Target]) -> Reals:
    """By target. Infinite where no robot can come and go."""
    places = [site.index[name] for target in targets for name in target.lookouts] or [0]
    ways = tick_matrix(site)
    halves = []
    for matrix in (ways, ways.T):
        from_targets = csgraph.dijkstra(matrix, indices=places, min_only=True)
        edges, quickest = matrix.tocoo(), np.full(len(site.waypoints), math.inf)
        np.minimum.at(quickest, edges.col, from_targets[edges.row] + edges.data)
        halves.append(quickest / 2)
    return nearest_views(site, (halves[0] + halves[1])[:, None], targets)[:, 0]
