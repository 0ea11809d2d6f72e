"""What no strategy can save: attacks under way at a change, met with the best possible moves."""

from collections.abc import Sequence

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.misses import CrossingMisses, Effort, tick_work
from patrol_adapt.evaluation.moves import Indices, Moves, Reals
from patrol_adapt.evaluation.phase_chains import PhaseChains
from patrol_adapt.model.site import EdgeKey
from patrol_adapt.model.strategy import State


def unavoidable_misses(chains: PhaseChains, effort: Effort) -> CrossingMisses:
    """By lead and target. Only its exact cells are a floor."""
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
    both = [
        old.moves.chain(count, horizon, waypoints[:old_count]),
        free.chain(count, horizon, waypoints),
    ]

    def sweep(
        fewest: Indices, most: Indices, lanes: Sequence[_kernels.Target]
    ) -> tuple[Reals, Indices]:
        misses, openings = _kernels.worst_misses(
            both,
            [old.moves.chances, None],
            old.openings.destinations,
            old.openings.ticks,
            np.stack([fewest, most], axis=1)[:, None],
            lanes,
            numbering.isa,
            numbering.threads,
        )
        return misses, openings.astype(np.intp)

    work = tick_work(old.moves), tick_work(free)
    return CrossingMisses(numbering, 0, max(horizon, 1), sweep, work, effort)


def _quickest_edges(chains: PhaseChains) -> dict[EdgeKey, int]:
    """Each edge at its best in any phase after the first."""
    quickest: dict[EdgeKey, int] = {}
    for phase in chains.phases[1:]:
        for key, ticks in chains.numbering.in_ticks(phase.site).open_ticks.items():
            quickest[key] = min(ticks, quickest.get(key, ticks))
    return quickest
