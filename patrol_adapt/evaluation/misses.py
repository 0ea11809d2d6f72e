"""The worst chance of missing an attack, for every target and every moment it can begin."""

import math
from dataclasses import dataclass

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.moves import Indices, Reals
from patrol_adapt.evaluation.phase_chains import PhaseChains

_LANES = 8  # targets that one operation of the kernels covers, roughly
_ON_A_TICK = 1e-9  # ticks; a smaller remainder is rounding


@dataclass(frozen=True)
class Misses:
    """Attacks that begin in one phase. Each row is a window of starts and each column a target."""

    phase: int
    leads: Indices  # per row, the fewest and the most ticks until the next phase; 0 in the last
    chances: Reals
    openings: Indices  # the worst move, as an index into the phase's openings
    is_exact: bool = True


def lasting_misses(chains: PhaseChains) -> Misses:
    """Of attacks that begin in the last phase."""
    phase = len(chains.regimes) - 1
    no_changes = np.zeros((1, 0, 2), dtype=np.intp)
    return Misses(phase, np.zeros((1, 2), dtype=np.intp), *_sweep(chains, phase, no_changes))


def all_misses(chains: PhaseChains, effort: float) -> list[Misses]:
    """Past `effort` vector operations, neighbouring starts share one sweep, which gives a bound."""
    numbering = chains.numbering
    starts = np.array([phase.start for phase in chains.phases]) / numbering.tick
    starts[0] = -np.inf
    longest_leads = np.clip(np.ceil(np.diff(starts) - _ON_A_TICK), 1, numbering.horizon + 1).astype(
        int
    )
    sweeps = int(longest_leads.sum())
    ticks = numbering.horizon * (0.5 if len(starts) == 2 else 1.0)
    moves = max(len(regime.moves) for regime in chains.regimes[:-1] or chains.regimes)
    width = leads_per_sweep(sweeps * ticks * moves, len(numbering.targets), effort)
    crossing = [
        _crossing(chains, phase, starts[phase + 1 :] - starts[phase + 1], int(longest), width)
        for phase, longest in enumerate(longest_leads)
    ]
    return [*crossing, lasting_misses(chains)]


def leads_per_sweep(exact_work: float, targets: int, effort: float) -> int:
    """`exact_work` counts moves times ticks over all the sweeps."""
    return max(1, math.ceil(exact_work * math.ceil(targets / _LANES) / effort))


def _crossing(chains: PhaseChains, phase: int, gaps: Reals, longest: int, width: int) -> Misses:
    """`gaps` holds the ticks from the end of this phase to each later change."""
    fewest = np.arange(1, longest + 1, width)
    most = np.minimum(fewest + width - 1, longest)
    gaps = np.minimum(gaps, chains.numbering.horizon + 1)
    earliest = fewest[:, None] + np.floor(gaps + _ON_A_TICK).astype(np.intp)
    latest = most[:, None] + np.ceil(gaps - _ON_A_TICK).astype(np.intp)
    chances, openings = _sweep(chains, phase, np.stack([earliest, latest], axis=2))
    leads = np.stack([fewest, most], axis=1)
    return Misses(phase, leads, chances, openings, is_exact=width == 1)


def _sweep(chains: PhaseChains, phase: int, changes: Indices) -> tuple[Reals, Indices]:
    numbering, regimes = chains.numbering, chains.regimes[phase:]
    chances, openings = _kernels.worst_misses(
        [regime.chain for regime in regimes],
        [regime.moves.chances for regime in regimes],
        regimes[0].openings.destinations,
        regimes[0].openings.ticks,
        changes,
        numbering.lanes,
        numbering.isa,
        numbering.threads,
    )
    return chances, openings.astype(np.intp)
