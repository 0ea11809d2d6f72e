"""The peak over strategies that take over from one another, as the optimiser minimises it.

A bridge follows a fixed strategy. With notice or a likely change, the strategy before the switch
moves too, so the floor itself comes down.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.covered_targets import without_covered_targets
from patrol_adapt.evaluation.moves import Mask, Moves, Reals
from patrol_adapt.model.site import Site
from patrol_adapt.planning.budget import Budget, sweep_work
from patrol_adapt.planning.problem.corridors import Rows
from patrol_adapt.planning.problem.layout import Chances, Layout
from patrol_adapt.planning.problem.swept import (
    LEAST_COARSENING,
    Swept,
    coarsened,
    coarsest_factor,
    horizon_of,
    swept,
    targets_of,
)
from patrol_adapt.planning.tuning import TUNING

_ANY_CHANCE = 1e-30


@dataclass(frozen=True)
class Link:
    """One strategy. The layouts of all links have the same states."""

    core: Site
    layout: Layout | None = None  # for one that is optimised
    follows: int | None = None  # the earlier link that it takes over from, at once
    fixed: Moves | None = None  # in place of a layout


@dataclass(frozen=True)
class Goal:
    """The loss is the sum of each goal's weight times its peak."""

    weight: float
    links: Sequence[int]  # whose own moves count, and whose taking over


class LinkedLoss:
    """For one trial, whose moves are those of all the layouts in a row."""

    rate = TUNING.joint_rate

    def __init__(self, links: Sequence[Link], goals: Sequence[Goal], budget: Budget) -> None:
        self._links, self._goals, self._budget = links, goals, budget
        self._layouts = {k: link.layout for k, link in enumerate(links) if link.layout}
        first, cores = next(iter(self._layouts.values())), [links[k].core for k in self._layouts]
        self.top_cost = max(core.highest_cost for core in cores) or 1.0
        self._horizon = max(map(horizon_of, cores))
        moves = [(link.core, link.layout.moves if link.layout else link.fixed) for link in links]
        parts = swept(first, [(core, own) for core, own in moves if own], self._horizon)
        self._nodes = [_Node(part, link.fixed) for part, link in zip(parts, links, strict=True)]
        self._kernels = {k: self._kernel(k) for k in self._layouts}
        self._steps = 0

        layouts = list(self._layouts.values())
        ends = list(accumulate((len(layout.moves) for layout in layouts), initial=0))
        self._parts = {k: slice(*ends[rank : rank + 2]) for rank, k in enumerate(self._layouts)}
        self.start = np.concatenate([layout.start for layout in layouts])
        self.origins = np.concatenate(
            [layout.moves.origins + rank * len(first.states) for rank, layout in enumerate(layouts)]
        )
        self.work = sum(map(self._step_work, self._layouts))
        budget.spend(items=2 * len(self.start))

    def peaks(self, chances: Chances) -> Chances:
        self._take(chances[0], _ANY_CHANCE, surveys=True)
        self._steps = 0
        self._budget.spend(self.work)
        leads = self._leads(3 * TUNING.leads, 0)
        peaks = {k: self._measure(k, leads, 0.0)[0] for k in self._layouts}
        loss = sum(goal.weight * max(peaks[k] for k in goal.links) for goal in self._goals)
        return np.array([loss], dtype=np.float32)

    def soft_peaks(self, chances: Chances, temperature: float) -> tuple[Chances, Chances]:
        self._take(chances[0], TUNING.least_chance, surveys=self._steps % TUNING.review_every == 0)
        self._steps += 1
        leads = self._leads(TUNING.leads, self._budget.rng.random())
        measured = {k: self._measure(k, leads, temperature) for k in self._layouts}
        loss, gradient = 0.0, np.zeros_like(chances)
        for goal in self._goals:
            peaks = np.array([measured[k][0] for k in goal.links])
            shares = np.exp((peaks - peaks.max()) / temperature)
            loss += goal.weight * (peaks.max() + temperature * math.log(shares.sum()))
            for k, share in zip(goal.links, goal.weight * shares / shares.sum(), strict=True):
                for link, by_move in measured[k][1]:
                    gradient[0, self._parts[link]] += share * by_move
        return np.array([loss], dtype=np.float32), gradient

    def quicker(self, factor: float) -> "LinkedLoss":
        factor = min(factor, *(coarsest_factor(self._links[k].core) for k in self._layouts))
        if factor < LEAST_COARSENING:
            return self
        cores = (coarsened(without_covered_targets(link.core), factor) for link in self._links)
        links = [replace(link, core=core) for link, core in zip(self._links, cores, strict=True)]
        return LinkedLoss(links, self._goals, self._budget)

    def rows(self, chances: Chances) -> list[Rows]:
        """For each layout, in the states that the robot can be in under it."""
        self._take(chances, _ANY_CHANCE, surveys=True)
        found = []
        for k, layout in self._layouts.items():
            node = self._nodes[k]
            starts = np.isin(np.arange(len(layout.states)), node.swept.states[node.reached])
            found.append(layout.rows(chances[self._parts[k]], starts))
        return found

    def _kernel(self, number: int) -> _kernels.SwitchObjective:
        """An attack wins the cost at its end. A view that the change blocks never counts here."""
        before, after, budget = self._before(number), self._nodes[number], self._budget
        return _kernels.SwitchObjective(
            before.swept.chain,
            before.openings,
            after.swept.chain,
            after.openings,
            targets_of(self._links[number].core, self.top_cost),
            before.is_fixed,
            "",
            budget.threads,
            budget.blocks,
        )

    def _before(self, number: int) -> "_Node":
        follows = self._links[number].follows
        return self._nodes[number if follows is None else follows]

    def _step_work(self, number: int) -> float:
        """Each lead sweeps half of the ticks before the switch, on average."""
        link = self._links[number]
        own, before = (node.work(link.core) for node in (self._nodes[number], self._before(number)))
        return TUNING.step_overhead + own + (link.follows is not None) * TUNING.leads * before / 3

    def _leads(self, count: int, offset: float) -> list[int]:
        """Ticks of an attack before the switch, evenly spaced."""
        return sorted(
            {math.ceil(self._horizon * (1 - (k + offset) / count)) or 1 for k in range(count)}
        )

    def _take(self, chances: Chances, threshold: float, *, surveys: bool) -> None:
        for k, part in self._parts.items():
            node, follows = self._nodes[k], self._links[k].follows
            node.take(chances[part], threshold)
            if surveys:
                node.survey(None if follows is None else self._nodes[follows].lasting)

    def _measure(
        self, number: int, leads: Sequence[int], temperature: float
    ) -> tuple[float, list[tuple[int, Reals]]]:
        """Of the attacks that end under one link: the peak, and the gradient for each side."""
        before, after, follows = (
            self._before(number),
            self._nodes[number],
            self._links[number].follows,
        )
        early, late = before.offers(before.lasting), after.offers(after.reached)
        peak, by_early, early_shares, by_late, late_shares = self._kernels[number].soft_peak(
            before.driven,
            early.weights,
            after.driven,
            late.weights,
            [] if follows is None else leads,
            temperature,
        )
        if not temperature:
            return peak, []
        gradients = [(number, after.by_move(by_late, late, temperature * late_shares))]
        if follows is not None and not before.is_fixed:
            gradients.append((follows, before.by_move(by_early, early, temperature * early_shares)))
        return peak, gradients


@dataclass(frozen=True)
class _Offers:
    """The moves on which an attack may begin."""

    by_drive: Mask
    weights: Reals  # by opening; a rare one weighs less, since it may yet be cut


class _Node:
    """A link's drives, with the chances that they have now."""

    def __init__(self, own: Swept, fixed: Moves | None) -> None:
        self.swept, self.is_fixed = own, fixed is not None
        moves = own.drives.moves
        ends = np.stack([moves.destinations, moves.ticks])
        self.openings, opening_of = np.unique(ends, axis=1, return_inverse=True)
        self._opening_of = opening_of.ravel()
        self.driven = moves.chances.astype(np.float32)
        self._offered: Reals = np.ones(len(moves))
        self._moves = 0
        # By arrival: where the robot can be after taking over, and where it can be for long.
        self.reached = self.lasting = np.isin(np.arange(len(own.states)), moves.origins)

    def work(self, core: Site) -> float:
        """Moves without a chance are swept only to review them."""
        moves = self.swept.drives.moves
        swept = np.where(moves.chances > 0, 1, 1 / TUNING.review_every).sum()
        return sweep_work(core, moves=int(swept), states=int(moves.origins[-1]) + 1)

    def take(self, chances: Chances, threshold: float) -> None:
        """Moves that are less likely than the threshold give the attacker no opening."""
        chosen, self._moves = chances[self.swept.drives.sources], len(chances)
        self.driven = (chosen * self.swept.drives.shares).astype(np.float32)
        self._offered = np.where(chosen >= threshold, chosen, 0)

    def survey(self, entries: Mask | None) -> None:
        """Without entries, the robot is in a closed class."""
        made = replace(self.swept.drives.moves, chances=self._offered)[self._offered > 0]
        count = len(self.swept.states)
        if entries is None:
            classes = made.closed_classes(count)
            self.reached = self.lasting = max(classes, key=np.sum, default=self.reached)
            return
        self.reached = made.reachable(entries)
        _, labels = csgraph.connected_components(made.matrix(count), connection="strong")
        circling = np.zeros(count, dtype=bool)
        circling[made.origins[labels[made.origins] == labels[made.destinations]]] = True
        self.lasting = made.reachable(circling & self.reached)

    def offers(self, arrivals: Mask) -> _Offers:
        offered = self._offered * arrivals[self.swept.drives.moves.origins]
        weights = np.bincount(self._opening_of, offered, self.openings.shape[1])
        return _Offers(offered > 0, np.asarray(weights, dtype=float))

    def by_move(
        self, by_drive: NDArray[np.float32], offers: _Offers, by_opening: NDArray[np.float32]
    ) -> Reals:
        """The gradient, in which making a bad opening rarer counts as progress."""
        drives = self.swept.drives
        rarer = (by_opening / np.maximum(offers.weights, _ANY_CHANCE))[self._opening_of]
        summed = by_drive * drives.shares + rarer * offers.by_drive
        return np.asarray(np.bincount(drives.sources, summed, self._moves), dtype=float)
