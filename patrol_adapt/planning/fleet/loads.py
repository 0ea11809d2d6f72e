"""Shares the stops of one tour among loops, so that the heaviest loop is light."""

from collections.abc import Iterator, Sequence

import numpy as np

from patrol_adapt.evaluation.moves import Mask, Reals
from patrol_adapt.planning.budget import Budget

Loop = list[int]  # stops in driving order


class Loads:
    """A loop's load is its lap over the shortest attack time in it."""

    def __init__(self, ticks: Reals, deadlines: Reals) -> None:
        self._ticks, self._deadlines = ticks, deadlines

    def lap(self, loop: Loop) -> float:
        return float(self._ticks[loop, loop[1:] + loop[:1]].sum())

    def of(self, loop: Loop) -> float:
        return self.lap(loop) / float(self._deadlines[loop].min())

    def ranking(self, loops: Sequence[Loop]) -> list[float]:
        return sorted(map(self.of, loops), reverse=True)

    def cut(self, tour: Loop, count: int) -> list[Loop]:
        """At most `count` arcs of the tour, with the heaviest as light as can be."""
        along = np.concatenate([[0], np.cumsum(self._ticks[tour[:-1], tour[1:]])])
        laps = along - along[:, None] + self._ticks[np.ix_(tour, tour)].T
        inside = np.triu(np.ones(laps.shape, dtype=bool))
        deadlines = np.minimum.accumulate(np.where(inside, self._deadlines[tour], np.inf), axis=1)
        arcs = np.where(inside, laps / deadlines, np.inf)  # [first stop][last stop]
        heaviest, starts = arcs[0], []
        for _ in range(min(count, len(tour)) - 1):
            options = np.maximum(np.concatenate([[np.inf], heaviest[:-1]])[:, None], arcs)
            heaviest = options.min(axis=0)
            starts.append(options.argmin(axis=0))
        ends = [len(tour)]
        for start in reversed(starts):
            ends.insert(0, int(start[ends[0] - 1]))
        return [tour[first:end] for first, end in zip([0, *ends], ends, strict=False)]

    def apart(self, sides: Mask, count: int, budget: Budget) -> list[Loop]:
        """Regions of a tree, whose every corridor has a row of `sides`. Each cut moves in turn."""

        def regions(cuts: Sequence[int]) -> list[Loop]:
            _, labels = np.unique(sides[[*cuts]], axis=1, return_inverse=True)
            return [np.flatnonzero(labels == label).tolist() for label in range(labels.max() + 1)]

        def with_a_cut(cuts: Sequence[int]) -> list[int]:
            loop = max((own for own in regions(cuts) if len(own) > 1), key=self.of)
            beyond = sides[:, loop]
            budget.spend(items=len(sides))
            heavier = np.maximum(self._of_parts(loop, beyond), self._of_parts(loop, ~beyond))
            return [*cuts, int(heavier.argmin())]

        best: list[int] = []
        for _ in range(min(count, len(self._deadlines)) - 1):
            best = with_a_cut(best)
        while True:
            options = (with_a_cut(best[:k] + best[k + 1 :]) for k in range(len(best)))
            least = self.ranking(regions(best))
            better = (cuts for cuts in options if self.ranking(regions(cuts)) < least)
            if budget.is_spent or not (found := next(better, None)):
                return regions(best)
            best = found

    def _of_parts(self, loop: Loop, parts: Mask) -> Reals:
        """The load of the loop's stops in each row; infinite for an empty one."""
        latest = np.maximum.accumulate(np.where(parts, np.arange(len(loop)), -1), axis=1)
        before = np.roll(latest, 1, axis=1)
        before = np.take(loop, np.where(before < 0, latest[:, -1:], before))
        laps = np.where(parts, self._ticks[before, loop], 0).sum(axis=1)
        deadlines = np.where(parts, self._deadlines[loop], np.inf).min(axis=1)
        return np.where(parts.any(axis=1), laps / deadlines, np.inf)

    def traded(self, loops: list[Loop], budget: Budget) -> list[Loop]:
        """Changes the loops until no single target is better off in another."""
        while not budget.is_spent and self._trade(loops):
            budget.spend(items=len(self._deadlines))
        return loops

    def without_costliest_stop(self, loops: Sequence[Loop]) -> Iterator[list[Loop]]:
        """The heaviest loop forces it on each other in turn, which may then trade one back."""
        giver = max(loops, key=self.of)
        stop = giver[int(self._savings(giver).argmax())]
        for taker in (loop for loop in loops if loop is not giver and len(giver) > 1):
            at = int(self._detours([stop], taker).argmin()) + 1
            others = [list(loop) for loop in loops if loop is not giver and loop is not taker]
            yield [[s for s in giver if s != stop], [*taker[:at], stop, *taker[at:]], *others]

    def _savings(self, loop: Loop) -> Reals:
        """Ticks, if the loop left out each of its stops."""
        before, after = np.roll(loop, 1), np.roll(loop, -1)
        through = self._ticks[before, loop] + self._ticks[loop, after]
        return np.asarray(through - self._ticks[before, after])

    def _detours(self, stops: Loop, loop: Loop) -> Reals:
        """Ticks, for each of these stops after each of the loop's."""
        after = loop[1:] + loop[:1]
        detours = self._ticks[np.ix_(loop, stops)].T + self._ticks[np.ix_(stops, after)]
        return np.asarray(detours - self._ticks[loop, after])

    def _trade(self, loops: list[Loop]) -> bool:
        """Hands one target to another loop, if that lightens the heavier of the two."""
        for giver in sorted(loops, key=self.of, reverse=True):
            if len(giver) == 1:
                continue
            kept = (self.lap(giver) - self._savings(giver)) / self._deadlines[giver].min()
            for taker in loops:
                if taker is not giver and self._hand_over(giver, kept, taker):
                    return True
        return False

    def _hand_over(self, giver: Loop, kept: Reals, taker: Loop) -> bool:
        detours = self._detours(giver, taker)
        deadlines = np.minimum(self._deadlines[giver], self._deadlines[taker].min())
        heavier = np.maximum(kept, (self.lap(taker) + detours.min(axis=1)) / deadlines)
        stop = int(heavier.argmin())
        if heavier[stop] >= self.of(giver) - 1e-9:
            return False
        taker.insert(int(detours[stop].argmin()) + 1, giver.pop(stop))
        return True
