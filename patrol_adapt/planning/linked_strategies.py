"""Strategies that take over from one another, optimised together for the switches between them.

A bridge can only make the best of where the old strategy has left the robot. Here the strategy
before a switch moves too, so the floor itself comes down.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.drives import Arrivals
from patrol_adapt.evaluation.moves import Mask, Moves, Reals
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import Row, State
from patrol_adapt.planning import annealing_run
from patrol_adapt.planning.annealing_run import AnnealingRun, Cooling
from patrol_adapt.planning.budget import Budget
from patrol_adapt.planning.corridors import Rows
from patrol_adapt.planning.layout import Allows, Chances, Layout, entering_as_in
from patrol_adapt.planning.memory import Memory, affordable_memory, covering, is_affordable

_STEPS_PER_SURVEY = 8  # in between, the states that the robot can be in count as unchanged
_LEADS_PER_STEP = 4  # evenly spaced, from a random first one
_LEADS_PER_CHECK = 64
_REVIVED = 1e-3  # the chance at which a move starts that the first guess lacks
_COOLING = Cooling((0.2, 0.01), (0.01, 0.0005), noise=0.0)
# Plain steps of one strategy that must fit into a link's share of the time.
_STEPS_FOR_MORE_MEMORY = 8000
_FEWEST_STEPS = 200
_UNTIMED_SECONDS = 4.0  # of one core
_ANY_CHANCE = 1e-30


@dataclass(frozen=True)
class Link:
    """One strategy of the set."""

    core: Site
    rows: Rows  # to start from
    follows: int | None = None  # the link that it takes over from, at once
    is_fixed: bool = False
    margin: float = 0.0  # share of the top cost by which its exposure counts as higher


@dataclass(frozen=True)
class Goal:
    """The loss is the sum of each goal's weight times its peak."""

    weight: float
    steady: Sequence[int]  # the links whose own moves count
    switches: Sequence[int] = ()  # the links whose taking over counts


def optimised_together(
    links: Sequence[Link], goals: Sequence[Goal], budget: Budget, good_enough: float = 0.0
) -> list[Rows]:
    """The rows of each link that is not fixed. Empty if cancelled, or if the time is too short."""
    core = links[0].core
    rows: dict[State, Row] = {}  # with every move that a link starts from
    for link in links:
        rows |= {state: {**rows.get(state, {}), **row} for state, row in link.rows.items()}
    seconds = budget.core_seconds if budget.has_deadline else _UNTIMED_SECONDS
    seconds /= sum(not link.is_fixed for link in links)
    richest = affordable_memory(core, budget.settings.memory, seconds / _STEPS_FOR_MORE_MEMORY)
    memory = covering(richest, {state for origin in rows for state in (origin, *rows[origin])})
    if not is_affordable(
        core, memory, seconds / _FEWEST_STEPS if budget.has_deadline else math.inf
    ):
        return []
    linked = LinkedStrategies(links, goals, memory, budget.threads, entering_as_in(rows))
    found = linked.optimise(budget, good_enough)
    return found if all(found) and not budget.is_cancelled else []


class _Node:
    """A link's moves as the kernels sweep them."""

    def __init__(self, link: Link, layout: Layout, arrivals: Arrivals, horizon: int) -> None:
        self.link, self.layout = link, layout
        self.start = layout.chances(link.rows)
        self.moves = layout.numbered(link.rows, link.core) if link.is_fixed else layout.moves
        self.drives = arrivals.drives(link.core, self.moves)
        driven, places = self.drives.moves, np.take(layout.waypoints, arrivals.states)
        self.count = len(places)
        self.chain = driven.chain(self.count, horizon, places)
        ends = np.stack([driven.destinations, driven.ticks])
        self.openings, opening_of = np.unique(ends, axis=1, return_inverse=True)
        self.opening_of = opening_of.ravel()
        # By arrival: where the robot can be after taking over, and where it can be for long.
        self.reached = self.lasting = np.ones(self.count, dtype=bool)
        self.take(self.moves.chances.astype(np.float32) if link.is_fixed else self.start, 0.0)

    def take(self, chances: Chances, threshold: float) -> None:
        """Moves that are less likely than the threshold give the attacker no opening."""
        chosen = chances[self.drives.sources]
        self.driven = (chosen * self.drives.shares).astype(np.float32)
        self.offered = np.where(chosen >= threshold, chosen, 0)

    def survey(self, entries: Mask | None) -> None:
        """Without entries, the robot is in a closed class."""
        made = replace(self.drives.moves, chances=self.offered)[self.offered > 0]
        if entries is None:
            classes = made.closed_classes(self.count)
            self.reached = self.lasting = max(classes, key=np.sum, default=self.reached)
            return
        self.reached = made.reachable(entries)
        _, labels = csgraph.connected_components(made.matrix(self.count), connection="strong")
        circling = np.zeros(self.count, dtype=bool)
        circling[made.origins[labels[made.origins] == labels[made.destinations]]] = True
        self.lasting = made.reachable(circling & self.reached)

    def by_move(self, by_drive: NDArray[Any]) -> Reals:
        return np.asarray(np.bincount(self.drives.sources, by_drive, len(self.moves)), dtype=float)


@dataclass
class _Term:
    """The attacks that begin under one link, and end under the same or the next."""

    before: _Node
    after: _Node
    objective: _kernels.SwitchObjective
    peak: float = 0.0
    gradients: list[tuple[_Node, Reals]] = field(default_factory=list)

    def measure(self, leads: Sequence[int], temperature: float) -> None:
        before, after = self.before, self.after
        states = before.reached if before is after else before.lasting
        offered = before.offered * states[before.drives.moves.origins]
        weights = np.bincount(before.opening_of, offered, before.openings.shape[1])
        # A rare opening weighs less, since it may yet be cut. A fixed one never is.
        given = weights > 0 if before.link.is_fixed else weights
        self.peak, early, late, shares = self.objective.soft_peak(
            before.driven, after.driven, given, leads, temperature
        )
        self.peak += before.link.margin * (before is after)
        self.gradients = []
        if temperature and not before.link.is_fixed:
            rarer = (temperature * shares / np.maximum(weights, _ANY_CHANCE))[before.opening_of]
            self.gradients.append((before, early * before.drives.shares + rarer * (offered > 0)))
        if temperature and after is not before:
            self.gradients.append((after, late * after.drives.shares))


class LinkedStrategies:
    """To the optimiser, this is one layout with all the links' states, and its objective."""

    def __init__(
        self,
        links: Sequence[Link],
        goals: Sequence[Goal],
        memory: Memory,
        threads: int,
        allows: Allows | None = None,
    ) -> None:
        """A link comes after the one that it follows. All cores have the same waypoints."""
        layouts = [Layout(link.core, memory, exact_ticks=True, allows=allows) for link in links]
        self.top = max(link.core.highest_cost for link in links) or 1.0
        self._horizon = max(layout.horizon for layout in layouts)
        self._arrivals = Arrivals([link.core for link in links], layouts[0].states)
        self._nodes = [
            _Node(link, layout, self._arrivals, self._horizon)
            for link, layout in zip(links, layouts, strict=True)
        ]
        self._free = [node for node in self._nodes if not node.link.is_fixed]
        ends = list(accumulate((len(node.moves) for node in self._free), initial=0))
        self._part = {node: slice(*ends[k : k + 2]) for k, node in enumerate(self._free)}
        self._goals = [
            (goal.weight, [*((n, n) for n in goal.steady), *map(self._switch_to, goal.switches)])
            for goal in goals
        ]
        pairs = dict.fromkeys(pair for _, own in self._goals for pair in own)
        self._terms = {pair: self._term(*pair, threads) for pair in pairs}
        self._steps = 0
        self.start = np.concatenate([node.start for node in self._free])

        count = len(layouts[0].states)
        self.states = layouts[0].states * len(self._free)
        self.moves = Moves.merged(
            [
                node.moves.renumbered(np.arange(count) + k * count)
                for k, node in enumerate(self._free)
            ]
        )
        origins = self.moves.origins
        columns = np.arange(len(origins)) - np.searchsorted(origins, origins)
        self.width = int(columns.max()) + 1
        self.slots = origins * self.width + columns

    def optimise(self, budget: Budget, good_enough: float) -> list[Rows]:
        """The rows of each link that is not fixed."""
        horizon, rng = self._horizon, budget.rng
        stride = math.ceil(horizon / _LEADS_PER_STEP)
        annealing = AnnealingRun(
            cast(Any, self),
            cast(Any, self),
            good_enough / self.top,
            range(horizon, 0, -math.ceil(horizon / _LEADS_PER_CHECK))[::-1],
            lambda: range(horizon - int(rng.integers(stride)), 0, -stride)[::-1],
        )
        logits = annealing_run.warm_logits(self.start, [_REVIVED], 0.0, rng)
        chances = annealing.run(logits, _COOLING, budget).chances
        self._take(chances, _ANY_CHANCE, surveys=True)
        return [self._rows(node, chances[self._part[node]]) for node in self._free]

    def peaks(self, chances: Chances, leads: Sequence[int]) -> Chances:
        """The loss of one trial."""
        self._take(chances[0], _ANY_CHANCE, surveys=True)
        self._measure(leads, 0.0)
        self._steps = 0
        peaks = (weight * max(self._terms[p].peak for p in own) for weight, own in self._goals)
        return np.array([sum(peaks)], dtype=np.float32)

    def soft_peaks(
        self, chances: Chances, temperature: float, threshold: float, leads: Sequence[int]
    ) -> tuple[Chances, Chances]:
        """The softened loss of one trial, and its gradient."""
        self._take(chances[0], threshold, surveys=self._steps % _STEPS_PER_SURVEY == 0)
        self._steps += 1
        self._measure(leads, temperature)
        loss, factors = 0.0, dict.fromkeys(self._terms, 0.0)
        for weight, own in self._goals:
            peak = max(self._terms[pair].peak for pair in own)
            shares = [math.exp((self._terms[pair].peak - peak) / temperature) for pair in own]
            loss += weight * (peak + temperature * math.log(sum(shares)))
            for pair, share in zip(own, shares, strict=True):
                factors[pair] += weight * share / sum(shares)
        gradient = np.zeros_like(chances)
        for pair, term in self._terms.items():
            for node, by_drive in term.gradients:
                gradient[0, self._part[node]] += factors[pair] * node.by_move(by_drive)
        return np.array([loss], dtype=np.float32), gradient

    def _take(self, chances: Chances, threshold: float, *, surveys: bool) -> None:
        for node in self._free:
            node.take(chances[self._part[node]], threshold)
        for node in self._nodes if surveys else ():
            follows = node.link.follows
            node.survey(None if follows is None else self._nodes[follows].lasting)

    def _measure(self, leads: Sequence[int], temperature: float) -> None:
        for (before, after), term in self._terms.items():
            term.measure([self._horizon + 1] if before == after else leads, temperature)

    def _rows(self, node: _Node, chances: Chances) -> Rows:
        starts = np.zeros(len(node.layout.states), dtype=bool)
        starts[self._arrivals.states[node.reached]] = True
        return node.layout.rows(chances, starts)

    def _switch_to(self, link: int) -> tuple[int, int]:
        follows = self._nodes[link].link.follows
        assert follows is not None
        return follows, link

    def _term(self, first: int, second: int, threads: int) -> _Term:
        """An attack wins the cost at its end."""
        before, after = self._nodes[first], self._nodes[second]
        core = after.link.core
        targets = [
            _kernels.Target(
                core.index[t.name], core.attack_ticks(t), t.detection, t.cost / self.top
            )
            for t in sorted(core.targets, key=core.attack_ticks)
        ]
        states, ticks = before.openings
        objective = _kernels.SwitchObjective(
            before.chain, after.chain, states, ticks, targets, "", threads
        )
        return _Term(before, after, objective)
