"""The switch kernel, which sweeps every tick of every move and so checks the others' shortcuts."""

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.planning.problem.swept import horizon_of, swept, targets_of


class PlainKernel:
    """For a layout with fixed times, after the rows `old` if there are any."""

    def __init__(self, layout, old=None, isa="", threads=1):
        site, self._moves = layout.site, layout.moves
        # The layout comes first, so that every state keeps its number.
        after, before = swept(
            layout,
            [(site, layout.moves), (site, layout.numbered(old) if old else layout.moves)],
            horizon_of(site),
        )
        self._old = before.drives.moves.chances
        self._leads = range(1, horizon_of(site) + 1) if old else ()
        starts = [
            np.stack([s.drives.moves.destinations, s.drives.moves.ticks]) for s in (before, after)
        ]
        targets = targets_of(site, site.highest_cost)
        self._kernel = _kernels.SwitchObjective(
            before.chain, starts[0], after.chain, starts[1], targets, True, isa, threads, 1
        )

    def soft_peak(self, chances, temperature, offered=True):
        """Each move that is `offered` is an opening, which weighs as much as its chance."""
        peak, _, _, gradient, shares = self._kernel.soft_peak(
            self._old, np.ones(len(self._old)), chances, chances * offered, self._leads, temperature
        )
        return peak, gradient + temperature * shares / np.maximum(
            chances, 1e-30
        ) if temperature else None


def in_closed_class(layout, chances):
    """By move."""
    home = layout.rows(chances)
    return np.array([layout.states[origin] in home for origin in layout.moves.origins])
