"""What no strategy can save: attacks under way at a change, met with the best possible moves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.drives import repeated
from patrol_adapt.evaluation.misses import CrossingMisses, Effort, tick_work
from patrol_adapt.evaluation.moves import Indices, Moves, Reals
from patrol_adapt.evaluation.phase_chains import PhaseChains


def unavoidable_misses(chains: PhaseChains, effort: Effort) -> CrossingMisses:
    """By lead and target. Only its exact cells are a floor."""
    numbering, old = chains.numbering, chains.regimes[0]
    # The old strategy's states, then those of the first memory element.
    old_count = int(old.moves.origins.max()) + 1
    plain = np.flatnonzero([state.memory == 0 for state in numbering.states])
    states = np.concatenate([chains.states[:old_count], plain])
    waypoints, count, horizon = numbering.waypoints[states], len(states), numbering.horizon
    free, choices = _free_moves(chains, states)
    free = replace(free, destinations=old_count + np.searchsorted(plain, free.destinations))
    both = [
        old.moves.chain(count, horizon, waypoints[:old_count]),
        free.chain(count, horizon, waypoints),
    ]
    has_delays = bool((free.chances < 1).any())
    if has_delays:
        both[1].group_choices(choices)

    def sweep(
        fewest: Indices, most: Indices, lanes: Sequence[_kernels.Target]
    ) -> tuple[Reals, Indices]:
        misses, openings = _kernels.worst_misses(
            both,
            [old.moves.chances, free.chances if has_delays else None],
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


def _free_moves(chains: PhaseChains, states: Indices) -> tuple[Moves, Indices]:
    """From each of the states, every edge as it is in any phase after the first.

    The outcomes of one edge share a number in the second array.
    """
    timings = {(s.edges, s.delays, s.turn_time): s for s in (p.site for p in chains.phases[1:])}
    parts, choices, taken = [], [], 0
    for site in timings.values():
        drives = chains.numbering.free_drives(site)
        firsts, ends = np.searchsorted(drives.moves.origins, [states, states + 1])
        origins, ranks = repeated(ends - firsts)
        rows = firsts[origins] + ranks
        parts.append(replace(drives.moves[rows], origins=origins))
        choices.append(taken + drives.sources[rows])
        taken += int(drives.sources.max(initial=0)) + 1
    order = np.argsort(np.concatenate([part.origins for part in parts]), kind="stable")
    return Moves.merged(parts), np.concatenate(choices)[order]
