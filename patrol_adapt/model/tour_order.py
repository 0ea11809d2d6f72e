"""The order in which to visit some stops, given the ticks between each pair."""

import random
from collections.abc import Callable, Iterable
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

Ticks = NDArray[np.int64]  # [from, to]

_MOST_STOPS_SOLVED_EXACTLY = 13
_NEIGHBOURS = 8
_LONGEST_KICKED_STRETCH = 30  # stops
_NEVER = 2**50  # ticks


def best_order(
    ticks: Ticks, kicks: int, good_enough: int, should_stop: Callable[[], bool]
) -> list[int]:
    """Exact for few stops, and otherwise the best that `kicks` rounds of local search find."""
    if len(ticks) <= _MOST_STOPS_SOLVED_EXACTLY:
        return _held_karp(ticks)
    # Reversing a stretch is the strongest move but needs symmetric times, so search those first.
    there_and_back = ticks + ticks.T
    skew = ticks - ticks.T
    is_directed = bool((skew != skew[0] - skew[0][:, None]).any())  # dwell alone is not
    greedy = _nearest_first(ticks)
    search = _Search(there_and_back, greedy, may_reverse=True)
    order = search.run(kicks // 2 if is_directed else kicks, 2 * good_enough, should_stop)
    if not is_directed:
        return order
    order = min(order, order[::-1], greedy, key=lambda candidate: _lap(ticks, candidate))
    return _Search(ticks, order, may_reverse=False).run(kicks, good_enough, should_stop)


def _lap(ticks: Ticks, order: list[int]) -> int:
    return int(ticks[order, np.roll(order, -1)].sum())


def _held_karp(ticks: Ticks) -> list[int]:
    count = len(ticks)
    stops = np.arange(count)
    # best[visited, last]: the quickest walk from stop 0 through a set of stops, held as bits.
    best = np.full((1 << count, count), _NEVER)
    best[1, 0] = 0
    sets = np.arange(1, 1 << count, 2)
    holds = (sets[:, None] >> stops) & 1 == 1
    sizes = holds.sum(axis=1)
    for size, last in product(range(2, count + 1), range(1, count)):
        ending = sets[(sizes == size) & holds[:, last]]
        best[ending, last] = (best[ending ^ (1 << last)] + ticks[:, last]).min(axis=1)
    backwards, visited = [0], (1 << count) - 1
    while visited != 1:
        backwards.append(int(np.argmin(best[visited] + ticks[:, backwards[-1]])))
        visited ^= 1 << backwards[-1]
    return backwards[::-1]


def _nearest_first(ticks: Ticks) -> list[int]:
    order = [0]
    barred = np.zeros(len(ticks), dtype=np.int64)
    while len(order) < len(ticks):
        barred[order[-1]] = _NEVER
        order.append(int(np.argmin(ticks[order[-1]] + barred)))
    return order


class _Search:
    """Iterated local search with 2-opt and stretch swaps, tried among near neighbours only."""

    def __init__(self, ticks: Ticks, order: list[int], *, may_reverse: bool) -> None:
        between_others = ticks + _NEVER * np.eye(len(ticks), dtype=np.int64)
        self._lower_bound = int(between_others[linear_sum_assignment(between_others)].sum())
        self._near = np.argsort(between_others, axis=1, kind="stable")[:, :_NEIGHBOURS].tolist()
        self._ticks: list[list[int]] = ticks.tolist()
        self._may_reverse = may_reverse
        self._count = len(order)
        self._order = list(order)
        self._place: list[int] = np.argsort(order).tolist()
        self._lap = _lap(ticks, order)

    def run(self, kicks: int, good_enough: int, should_stop: Callable[[], bool]) -> list[int]:
        if self._lap > good_enough:
            self._descend(self._order)
        generator = random.Random(0)
        for _ in range(kicks):
            if self._lap <= max(good_enough, self._lower_bound) or should_stop():
                break
            before = self._lap, self._order[:], self._place[:]
            self._descend(self._kick(generator))
            if self._lap > before[0]:  # ties are kept: grids are solved by drifting along them
                self._lap, self._order, self._place = before
        return self._order

    def _kick(self, generator: random.Random) -> list[int]:
        """Turn three stretches A B C into C B A, which no single move undoes."""
        start = generator.randrange(self._count)
        reach = min(_LONGEST_KICKED_STRETCH, self._count - 1)
        cuts = [start + cut for cut in (0, *sorted(generator.sample(range(1, reach + 1), 3)))]
        ends = [self._order[(cut + side) % self._count] for cut in cuts for side in (0, 1)]
        self._swap(ends[0], ends[2], ends[6])
        self._swap(ends[0], ends[4], ends[6])
        return ends

    def _descend(self, stops: Iterable[int]) -> None:
        pending = dict.fromkeys(stops)
        while pending:
            stop, _ = pending.popitem()
            touched = (self._may_reverse and self._try_reversal(stop)) or self._try_swap(stop)
            pending.update(dict.fromkeys(touched))

    def _try_reversal(self, a: int) -> tuple[int, ...]:
        """Replace a-b and c-d by a-c and b-d. Returns the stops touched."""
        ticks, order, place, count = self._ticks, self._order, self._place, self._count
        for step in (1, -1):
            b = order[(place[a] + step) % count]
            for c in self._near[a]:
                saved = ticks[a][b] - ticks[a][c]
                if saved <= 0:
                    break
                d = order[(place[c] + step) % count]
                saved += ticks[c][d] - ticks[b][d]
                if saved > 0:
                    first, last = (b, c) if step == 1 else (c, b)
                    self._write(place[first], self._stretch(first, last)[::-1])
                    self._lap -= saved
                    return b, c, d, a
        return ()

    def _try_swap(self, a: int) -> tuple[int, ...]:
        """Turn a [..b] [..c] into a [..c] [..b]. Returns the stops touched."""
        ticks, order, place, count = self._ticks, self._order, self._place, self._count
        after_a = order[place[a] + 1 - count]
        for after_b in self._near[a]:
            saved = ticks[a][after_a] - ticks[a][after_b]
            if saved <= 0:
                break
            b = order[place[after_b] - 1]
            b_offset = (place[b] - place[a]) % count
            for after_c in self._near[b]:
                saved_more = saved + ticks[b][after_b] - ticks[b][after_c]
                if saved_more <= 0:
                    break
                c = order[place[after_c] - 1]
                is_beyond_b = (place[c] - place[a]) % count > b_offset
                if is_beyond_b and saved_more + ticks[c][after_c] - ticks[c][after_a] > 0:
                    self._swap(a, b, c)
                    return after_a, b, after_b, c, after_c, a
        return ()

    def _swap(self, a: int, b: int, c: int) -> None:
        ticks = self._ticks
        after_a, after_b, after_c = (
            self._order[self._place[x] + 1 - self._count] for x in (a, b, c)
        )
        self._lap += ticks[a][after_b] + ticks[c][after_a] + ticks[b][after_c]
        self._lap -= ticks[a][after_a] + ticks[b][after_b] + ticks[c][after_c]
        self._write(self._place[after_a], self._stretch(after_b, c) + self._stretch(after_a, b))

    def _stretch(self, first: int, last: int) -> list[int]:
        start, end = self._place[first], self._place[last] + 1
        return self._order[start:end] if start < end else self._order[start:] + self._order[:end]

    def _write(self, start: int, stops: list[int]) -> None:
        order, place, count = self._order, self._place, self._count
        for index, stop in enumerate(stops, start):
            place[stop] = index % count
            order[index % count] = stop
