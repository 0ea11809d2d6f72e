"""The worst chance of missing an attack, for every target and every moment it can begin.

An attack's lead is the ticks from its start to the next change. Each lead needs a sweep of its own
to be exact, but one sweep bounds a whole range of them.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.moves import Indices, Mask, Moves, Reals
from patrol_adapt.evaluation.numbering import Numbering
from patrol_adapt.evaluation.phase_chains import PhaseChains

LANES = 8  # targets that one operation of the kernels covers, roughly
OPERATIONS_PER_STATE = 8  # in a sweep, where a move takes one
_ON_A_TICK = 1e-9  # ticks; a smaller remainder is rounding
_FIRST_RANGES = 4
_SMALL_WORK = 2e7  # vector operations; below it, sweeping every lead is quicker than choosing

# From the fewest and the most ticks of each range of leads, and the targets to sweep.
Sweep = Callable[[Indices, Indices, Sequence[_kernels.Target]], tuple[Reals, Indices]]


@dataclass
class Effort:
    """The vector operations that may still be spent."""

    left: float
    is_cancelled: Callable[[], bool] = bool  # asked after each sweep
    spent: float = 0.0

    def spend(self, operations: float) -> None:
        self.spent += operations
        self.left = 0.0 if self.is_cancelled() else self.left - operations


@dataclass(frozen=True)
class Misses:
    """Attacks that begin in one phase. Each row is a lead and each column a target."""

    phase: int
    leads: Indices  # by row; 0 in the last phase
    chances: Reals
    openings: Indices  # the worst move, as an index into the phase's openings
    widths: Indices  # how many leads the cell's sweep covered; above 1, its chance is a bound

    @property
    def exact(self) -> Mask:
        return np.asarray(self.widths == 1)


class CrossingMisses:
    """Upper bounds for the attacks that run into a change, which `narrow` tightens."""

    def __init__(
        self,
        numbering: Numbering,
        phase: int,
        longest_lead: int,
        sweep: Sweep,
        work: tuple[float, float, float],
        effort: Effort,
    ) -> None:
        """`work` has a tick's operations before the last change and after it, and a lead's own."""
        self._numbering, self._sweep, self._work, self._effort = numbering, sweep, work, effort
        shape = longest_lead, len(numbering.targets)
        leads = np.arange(1, longest_lead + 1)
        unswept = np.full(shape, np.iinfo(np.intp).max)
        self.misses = Misses(phase, leads, np.ones(shape), np.zeros(shape, np.intp), unswept)
        self._exact_work = self._operations(leads, longest_lead, shape[1])
        is_small = self._exact_work <= _SMALL_WORK or effort.left == math.inf
        self.narrow_evenly(1 if is_small else longest_lead // _FIRST_RANGES)

    def narrow_evenly(self, narrowest: int = 1) -> None:
        """Sweeps every lead and target, in ranges as narrow as the effort allows."""
        width = narrowest
        if self._exact_work > _SMALL_WORK:
            width = max(narrowest, leads_per_sweep(self._exact_work, self._effort.left))
        width = 1 << (width - 1).bit_length()  # powers of two nest, so no range straddles two
        leads, targets = self.misses.widths.shape
        if width < self.misses.widths.max():
            self.narrow(np.arange(targets), np.full(leads, width))

    def narrow(self, targets: Indices, widths: Indices) -> None:
        """Sweeps these targets in ranges of `widths[row]` leads, and skips rows of width 0."""
        rows = np.flatnonzero(widths)
        widths = widths[rows]
        firsts = np.diff(rows // widths, prepend=-1) | np.diff(widths, prepend=0)
        starts = np.flatnonzero(firsts | (np.diff(rows, prepend=-1) - 1))
        counts = np.diff(starts, append=len(rows))
        fewest = rows[starts] + 1
        lanes = [self._numbering.lanes[target] for target in targets]
        chances, openings = self._sweep(fewest, fewest + counts - 1, lanes)
        self._effort.spend(self._operations(fewest + counts, len(rows), len(targets)))

        misses, cells = self.misses, np.ix_(rows, targets)
        swept = np.repeat(counts, counts)[:, None]
        is_narrower = swept < misses.widths[cells]
        for table, found in (misses.chances, chances), (misses.openings, openings):
            table[cells] = np.where(is_narrower, np.repeat(found, counts, axis=0), table[cells])
        widths = np.where(swept == 1, 1, widths[:, None])
        misses.widths[cells] = np.where(is_narrower, widths, misses.widths[cells])

    def _operations(self, swept: Indices, leads: int, targets: int) -> float:
        """For sweeps from these leads on, which cover so many in all."""
        before, after, per_lead = self._work
        ticks = before * float(swept.sum()) + after * self._numbering.horizon + per_lead * leads
        return ticks * math.ceil(targets / LANES)


def tick_work(moves: Moves) -> float:
    """Vector operations for one row of the table."""
    return len(moves) + OPERATIONS_PER_STATE * len(np.unique(moves.origins))


def leads_per_sweep(exact_work: float, effort: float) -> int:
    """How many leads must share a sweep for the work to fit the effort."""
    return max(1, math.ceil(exact_work / max(effort, 1.0)))


def lasting_misses(chains: PhaseChains) -> Misses:
    """Of attacks that begin in the last phase."""
    phase = len(chains.regimes) - 1
    no_changes = np.zeros((1, 0, 2), dtype=np.intp)
    chances, openings = _sweep(chains, phase, no_changes, chains.numbering.lanes)
    return Misses(phase, np.zeros(1, dtype=np.intp), chances, openings, np.ones_like(openings))


def crossing_misses(chains: PhaseChains, effort: Effort) -> list[CrossingMisses]:
    """For each phase but the last. With infinite effort they are exact from the start."""
    numbering = chains.numbering
    starts = np.array([phase.start for phase in chains.phases]) / numbering.tick
    starts[0] = -np.inf
    earliness = np.array([phase.earliness for phase in chains.phases]) / numbering.tick
    longest = np.clip(np.ceil(np.diff(starts) - _ON_A_TICK), 1, numbering.horizon + 1).astype(int)
    short = longest * (longest <= _kernels.SHORT_PHASE)
    *earlier, last = (tick_work(regime.moves) for regime in chains.regimes)
    return [
        CrossingMisses(
            numbering,
            phase,
            int(leads),
            _across(
                chains,
                phase,
                int(leads),
                starts[phase + 1 :] - starts[phase + 1],
                earliness[phase + 1 :],
            ),
            (max(earlier[phase:]), last, float(short[phase + 1 :] @ earlier[phase + 1 :])),
            effort,
        )
        for phase, leads in enumerate(longest)
    ]


def _across(
    chains: PhaseChains, phase: int, longest_lead: int, gaps: Reals, earliness: Reals
) -> Sweep:
    """`gaps` holds the ticks from the end of this phase to each later change."""
    most = chains.numbering.horizon + 1
    soonest = np.floor(np.clip(gaps - earliness, 0, most) + _ON_A_TICK).astype(np.intp)
    gaps = np.append(gaps[:1], gaps[1:] + earliness[0])  # as they count from an earlier end
    latest = np.ceil(np.minimum(gaps, most) - _ON_A_TICK).astype(np.intp)
    # A change between two ticks counts from one or the other, for all of an attack's paths alike.
    # With more such changes, one sweep bounds all their combinations.
    cases = [(soonest, latest)]
    if (latest - soonest).sum() == 1:
        cases = [(soonest, soonest), (latest, latest)]

    def sweep(
        fewest: Indices,
        most: Indices,
        lanes: Sequence[_kernels.Target],
        only: Indices | None = None,
    ) -> tuple[Reals, Indices]:
        changes = (np.stack([fewest[:, None] + a, most[:, None] + b], axis=2) for a, b in cases)
        found = [_sweep(chains, phase, each, lanes, only) for each in changes]
        (chances, openings), (others, their_openings) = found[0], found[-1]
        return np.maximum(chances, others), np.where(others > chances, their_openings, openings)

    if (made := chains.regimes[phase].made) is None:
        return sweep
    opened = np.array([opening for opening, _ in made], dtype=np.intp)
    leads = (
        chains.phases[phase + 1].start - np.array([at for _, at in made])
    ) / chains.numbering.tick
    shortest = np.clip(np.floor(leads - earliness[0]), 1, longest_lead).astype(np.intp)
    longest = np.clip(np.ceil(leads), 1, longest_lead).astype(np.intp)

    def sweep_made(
        fewest: Indices, most: Indices, lanes: Sequence[_kernels.Target]
    ) -> tuple[Reals, Indices]:
        """Each range of leads has only the moves that were made then."""
        chances = np.zeros((len(fewest), len(lanes)))
        openings = np.zeros(chances.shape, dtype=np.intp)
        for row, (first, last) in enumerate(zip(fewest, most, strict=True)):
            if (within := (shortest <= last) & (longest >= first)).any():
                ends = (
                    np.maximum(first, [shortest[within].min()]),
                    np.minimum(last, [longest[within].max()]),
                )
                (chances[row],), (openings[row],) = sweep(*ends, lanes, opened[within])
        return chances, openings

    return sweep_made


def _sweep(
    chains: PhaseChains,
    phase: int,
    changes: Indices,
    lanes: Sequence[_kernels.Target],
    only: Indices | None = None,
) -> tuple[Reals, Indices]:
    numbering, regimes = chains.numbering, chains.regimes[phase:]
    only = np.arange(len(regimes[0].openings)) if only is None else only
    chances, openings = _kernels.worst_misses(
        [regime.chain for regime in regimes],
        [regime.moves.chances for regime in regimes],
        regimes[0].openings.destinations[only],
        regimes[0].openings.ticks[only],
        changes,
        lanes,
        numbering.isa,
        numbering.threads,
    )
    return chances, only[openings]
