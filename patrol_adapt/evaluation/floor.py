"""What no strategy can save: attacks under way at a change, met with the best possible moves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.drives import repeated
from patrol_adapt.evaluation.misses import CrossingMisses, Effort, tick_work
from patrol_adapt.evaluation.moves import Indices, Moves, Reals
from patrol_adapt.evaluation.phase_chains import PhaseChains

_SAME_TIME = 1e-6  # s


def unavoidable_since(chains: PhaseChains, effort: Effort, since: float) -> list[CrossingMisses]:
    """For the first change at or after `since`, and the attacks of each phase before it.

    What the robot was told before then is beyond the reach of any answer.
    """
    later = (k for k, phase in enumerate(chains.phases) if k and phase.start >= since - _SAME_TIME)
    free_from = next(later, 1)
    return [unavoidable_misses(chains, effort, phase, free_from) for phase in range(free_from)]


def unavoidable_misses(
    chains: PhaseChains, effort: Effort, phase: int = 0, free_from: int = 1
) -> CrossingMisses:
    """By lead and target, with the best moves from a phase on. Only its exact cells are a floor."""
    numbering, past = chains.numbering, chains.regimes[phase:free_from]
    # The old strategies' states, then those of the first memory element.
    counts = [int(regime.moves.origins.max()) + 1 for regime in past]
    plain = np.flatnonzero([state.memory == 0 for state in numbering.states])
    states = np.concatenate([chains.states[: counts[-1]], plain])
    count, horizon, sites = len(states), numbering.horizon, [each.site for each in chains.phases]
    free, choices = _free_moves(chains, states, free_from)
    free = replace(free, destinations=counts[-1] + np.searchsorted(plain, free.destinations))
    swept = [
        regime.moves.chain(count, horizon, numbering.places(site)[states[:size]])
        for regime, site, size in zip(past, sites[phase:], counts, strict=False)
    ]
    swept.append(free.chain(count, horizon, numbering.places(*sites[free_from:])[states]))
    has_delays = bool((free.chances < 1).any())
    if has_delays:
        swept[-1].group_choices(choices)
    # Rounding every change down gives one of the ways that they can fall on the ticks.
    starts = np.array([each.start for each in chains.phases[: free_from + 1]]) / numbering.tick
    gaps = np.minimum(starts[phase + 1 :] - starts[phase + 1], horizon + 1).astype(np.intp)
    leads = min(horizon - gaps[-1], int(starts[phase + 1] - starts[phase]) if phase else horizon)
    deadlines = dict(zip(map(id, numbering.lanes), numbering.attack_ticks, strict=True))

    def sweep(
        fewest: Indices, most: Indices, lanes: Sequence[_kernels.Target]
    ) -> tuple[Reals, Indices]:
        misses, openings = _kernels.worst_misses(
            swept,
            [*(regime.moves.chances for regime in past), free.chances if has_delays else None],
            past[0].openings.destinations,
            past[0].openings.ticks,
            np.stack([fewest[:, None] + gaps, most[:, None] + gaps], axis=2),
            lanes,
            numbering.isa,
            numbering.threads,
        )
        if free_from > 1:  # some attacks are over by then, and a phase may be under a tick long
            lasts = (fewest + gaps[-1])[:, None] <= [deadlines[id(lane)] for lane in lanes]
            misses = misses * lasts * (leads > 0)
        return misses, openings.astype(np.intp)

    work = tick_work(past[-1].moves), tick_work(free), 0.0
    return CrossingMisses(numbering, phase, max(int(leads), 1), sweep, work, effort)


def _free_moves(chains: PhaseChains, states: Indices, first: int) -> tuple[Moves, Indices]:
    """From each of the states, every edge as it is in any phase from `first` on.

    The outcomes of one edge share a number in the second array.
    """
    sites = (phase.site for phase in chains.phases[first:])
    timings = {(site.edges, site.delays, site.turn_time): site for site in sites}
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
