"""Finds the worst attack exactly, by opening only the ranges of leads that could hold it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from patrol_adapt.evaluation.misses import CrossingMisses, Effort
from patrol_adapt.evaluation.moves import Indices, Reals

TIE = 1e-12  # share of a cost; a bound that exceeds a known steal by less is that steal, rounded
_TARGETS_AT_ONCE = 4  # for each thread: the doubles of one AVX2 vector
_PARTS = 4  # that a range is cut into
# The worst attack found soon prunes the most, so the highest bounds are opened first: those in
# this share of the way from the highest down to the known steal.
_TOP_SHARE = 0.5


@dataclass(frozen=True)
class Stakes:
    """What each attack in a table of misses would win."""

    table: CrossingMisses
    costs: Reals  # by lead and target, or by target


def prune(faced: Sequence[Stakes], known: float, effort: Effort, threads: int) -> bool:
    """Narrows until no bound is above both `known` and every exact steal, or the effort is spent.

    Returns whether there was anything to narrow.
    """
    if not faced:
        return False
    costs = [np.broadcast_to(each.costs, each.table.misses.chances.shape) for each in faced]
    tie = TIE * max(float(each.max()) for each in costs)
    bounds = np.zeros((len(faced), costs[0].shape[1]))  # the highest not exact, by table and target

    def update(index: int, targets: slice | Indices) -> float:
        misses = faced[index].table.misses
        steals = misses.chances[:, targets] * costs[index][:, targets]
        exact = misses.widths[:, targets] == 1
        bounds[index, targets] = np.where(exact, 0, steals).max(axis=0)
        return float(np.where(exact, steals, 0).max())

    known = max(known, *(update(index, slice(None)) for index in range(len(faced))))
    has_narrowed = False
    while bounds.max() > known + tie and effort.left > 0:
        index = int(bounds.max(axis=1).argmax())
        targets = np.argsort(-bounds[index], kind="stable")[: _TARGETS_AT_ONCE * threads]
        targets = targets[bounds[index, targets] > known + tie]
        top = bounds[index, targets]
        cutoffs = np.maximum(known + tie, top - _TOP_SHARE * (top - known))
        _cut_ranges(faced[index].table, costs[index], targets, cutoffs)
        known, has_narrowed = max(known, update(index, targets)), True
    return has_narrowed


def prune_product(
    by_robot: Sequence[tuple[Sequence[CrossingMisses], Reals]],
    costs: Reals,
    effort: Effort,
    threads: int,
    known: float = 0.0,
) -> None:
    """For the cost times each robot's worst miss. A robot has its tables and one exact row."""

    def worst(tables: Sequence[CrossingMisses], row: Reals) -> Reals:
        return np.asarray(np.max([row, *(t.misses.chances.max(axis=0) for t in tables)], axis=0))

    has_narrowed = True
    while has_narrowed:
        has_narrowed = False
        for robot, (tables, row) in enumerate(by_robot):
            others = [worst(*each) for other, each in enumerate(by_robot) if other != robot]
            left = np.prod([costs, *others], axis=0)
            faced = [Stakes(table, left) for table in tables]
            has_narrowed |= prune(faced, max(known, float((left * row).max())), effort, threads)


def _cut_ranges(table: CrossingMisses, costs: Reals, targets: Indices, cutoffs: Reals) -> None:
    widths = table.misses.widths[:, targets]
    is_open = (table.misses.chances[:, targets] * costs[:, targets] >= cutoffs) & (widths > 1)
    narrowest = np.where(is_open, widths, widths.max()).min(axis=1)
    table.narrow(targets, np.where(is_open.any(axis=1), np.maximum(narrowest // _PARTS, 1), 0))
