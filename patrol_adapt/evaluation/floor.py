"""What no strategy can save: attacks under way at a change, met with the best possible moves."""

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.misses import leads_per_sweep
from patrol_adapt.evaluation.moves import Moves, Reals
from patrol_adapt.evaluation.phase_chains import PhaseChains
from patrol_adapt.model.site import EdgeKey
from patrol_adapt.model.strategy import State


def unavoidable_misses(chains: PhaseChains, effort: float) -> Reals:
    """By target. Past `effort` it skips some starts, which can only lower the result."""
    numbering, old = chains.numbering, chains.regimes[0]
    # The old strategy's states, then one for each waypoint.
    old_count = int(old.moves.origins.max()) + 1
    waypoints = np.concatenate(
        [numbering.waypoints[chains.states[:old_count]], np.unique(numbering.waypoints)]
    )
    exits: dict[int, list[tuple[int, int]]] = {}
    for key, ticks in _quickest_edges(chains).items():
        origin, destination = (
            numbering.waypoints[numbering.number[State(name, 0)]] for name in key
        )
        exits.setdefault(origin, []).append((old_count + destination, ticks))
    free = Moves.listed(
        (state, destination, ticks, 1.0)
        for state, waypoint in enumerate(waypoints)
        for destination, ticks in exits.get(waypoint, ())
    )
    count, horizon = len(waypoints), numbering.horizon
    stride = leads_per_sweep(horizon**2 / 2 * len(old.moves), len(numbering.targets), effort)
    leads = np.arange(max(horizon, 1), 0, -stride)[::-1]
    misses, _ = _kernels.worst_misses(
        [
            old.moves.chain(count, horizon, waypoints[:old_count]),
            free.chain(count, horizon, waypoints),
        ],
        [old.moves.chances, None],
        old.openings.destinations,
        old.openings.ticks,
        np.repeat(leads, 2).reshape(-1, 1, 2),
        numbering.lanes,
        numbering.isa,
        numbering.threads,
    )
    return np.asarray(misses.max(axis=0))


def _quickest_edges(chains: PhaseChains) -> dict[EdgeKey, int]:
    """Each edge at its best in any phase after the first."""
    quickest: dict[EdgeKey, int] = {}
    for phase in chains.phases[1:]:
        for key, ticks in chains.numbering.in_ticks(phase.site).open_ticks.items():
            quickest[key] = min(ticks, quickest.get(key, ticks))
    return quickest
