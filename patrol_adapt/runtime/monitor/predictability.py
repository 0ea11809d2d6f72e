"""A sequential test of whether a robot draws its moves as its plan says.

Several watchers bet on each draw, at the odds that the plan gives. Against a robot that follows
the plan every such game is fair, so by Ville's inequality the watchers' money ever grows n-fold
with a chance of at most 1/n, whatever the plan, its changes and the length of the patrol.
"""

import math
from collections import Counter, OrderedDict, deque
from collections.abc import Hashable
from typing import Protocol

from patrol_adapt.model.strategy import Move, Row, State

FALSE_ALARM_RATE = 0.001
_ROUTE_LENGTHS = 0, 1, 2, 4, 8, 16, 32, 64  # draws anywhere that a watcher recalls
_TURN_LENGTHS = 1, 2, 4, 8  # draws in the same state
_STAKES = 0.3, 0.9  # the share of its money that a watcher puts on a repeat
_MOST_CONTEXTS = 8192
_PRIOR_DRAWS = 10.0  # the weight of the plan's own odds in the counting watcher's forecast
_DRAWS_COUNTED = 500  # per state; older ones fade, so that a late fault stands out
_CERTAIN = 1e100  # keeps the money finite


class _Watcher(Protocol):
    def bet(self, move: Move, row: Row) -> list[float]:
        """The factor by which each of its purses grows. Its mean under `row` is 1."""


class _Repeats:
    """Bets that the robot does what it did when its last draws were the same."""

    def __init__(self, length: int, *, per_state: bool) -> None:
        self._length, self._per_state = length, per_state
        self._recent: dict[State | None, deque[int]] = {}
        self._followed_by: OrderedDict[Hashable, State] = OrderedDict()

    def bet(self, move: Move, row: Row) -> list[float]:
        place = move.origin if self._per_state else None
        recent = self._recent.setdefault(place, deque(maxlen=self._length))
        context = hash((move.origin, *recent))
        expected = self._followed_by.pop(context, None)
        self._followed_by[context] = move.destination
        if len(self._followed_by) > _MOST_CONTEXTS:
            self._followed_by.popitem(last=False)
        recent.append(hash(move))
        if expected not in row:
            return [1.0] * len(_STAKES)
        payout = 1 / row[move.destination] if move.destination == expected else 0.0
        return [1 - stake + stake * payout for stake in _STAKES]


class _Counts:
    """Bets that the robot goes on favouring the moves it has favoured."""

    def __init__(self) -> None:
        self._counts: dict[State, Counter[State]] = {}

    def bet(self, move: Move, row: Row) -> list[float]:
        counts = self._counts.setdefault(move.origin, Counter())
        chance, total = row[move.destination], sum(counts[state] for state in row)
        forecast = (counts[move.destination] + _PRIOR_DRAWS * chance) / (total + _PRIOR_DRAWS)
        counts[move.destination] += 1
        if total > _DRAWS_COUNTED:
            self._counts[move.origin] = Counter({key: n // 2 for key, n in counts.items()})
        return [forecast / chance]


class PredictabilityTest:
    """Feed it one robot's draws, and read `is_predictable`."""

    def __init__(self) -> None:
        self.draws = 0  # with more than one move to choose from
        self.p_value = 1.0
        self._watchers: list[_Watcher] = [
            _Counts(),
            *(_Repeats(length, per_state=False) for length in _ROUTE_LENGTHS),
            *(_Repeats(length, per_state=True) for length in _TURN_LENGTHS),
        ]
        self._purses: list[float] = []

    @property
    def is_predictable(self) -> bool:
        return self.p_value <= FALSE_ALARM_RATE

    def observe(self, move: Move, row: Row) -> None:
        """`row` is what the move should have been drawn from, and must allow it."""
        if len(row) < 2:
            return
        self.draws += 1
        factors = [factor for watcher in self._watchers for factor in watcher.bet(move, row)]
        # Fresh money at each draw, 1 in all, lets a fault be caught after hours of lost bets.
        fresh = 1 / (self.draws * (self.draws + 1) * len(factors))
        purses = zip(self._purses or [0.0] * len(factors), factors, strict=True)
        self._purses = [min((purse + fresh) * factor, _CERTAIN) for purse, factor in purses]
        self.p_value = min(self.p_value, 1 / math.fsum(self._purses))
