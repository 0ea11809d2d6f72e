"""One numbering of waypoints, states, targets and ticks for everything in an evaluation."""

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from patrol_adapt.evaluation import _kernels
from patrol_adapt.evaluation.drives import Arrivals, Drives
from patrol_adapt.evaluation.moves import NEVER, Indices, Mask, Moves, Reals
from patrol_adapt.model.rows import Rulebook
from patrol_adapt.model.site import Site
from patrol_adapt.model.strategy import State, Strategy
from patrol_adapt.model.targets import View
from patrol_adapt.model.ticks import travel_ticks


class Numbering:
    """Where the sites differ in an attack time, the shortest counts.

    The kernels know views by places. A waypoint has a place for each way in which the sites see.
    """

    def __init__(
        self, sites: Sequence[Site], strategies: Iterable[Strategy], *, threads: int = 1
    ) -> None:
        self.threads = threads
        self.isa = ""  # the fastest
        self.tick = min(site.tick for site in sites)
        states = {State(name, 0) for site in sites for name in site.index}
        distinct = sorted(states.union(*(strategy.states for strategy in strategies)))
        self._distinct = {state: number for number, state in enumerate(distinct)}
        self._arrivals = Arrivals(sites, distinct)
        self._has_fixed_times = all(site.has_fixed_times for site in sites)
        # Where turning back takes time, a state stands once for each way of arriving in it.
        self.states = [distinct[number] for number in self._arrivals.states.tolist()]
        self.number = dict(zip(distinct, self._arrivals.first_numbers.tolist(), strict=True))
        names = dict.fromkeys(state.waypoint for state in self.states)
        place = {name: number for number, name in enumerate(names)}
        self._waypoints = np.array([place[state.waypoint] for state in self.states])

        self._sites: dict[int, tuple[Site, Site]] = {}
        self._rows: dict[tuple[int, int], tuple[Strategy, Moves, Mask]] = {}
        distinct_sites = list(map(self.in_ticks, {id(site): site for site in sites}.values()))
        deadlines: dict[str, set[int]] = {}
        for site in distinct_sites:
            for target in site.targets:
                deadlines.setdefault(target.name, set()).add(site.attack_ticks(target))
        self.targets = list(deadlines)
        self.is_exact = all(len(seen) == 1 for seen in deadlines.values())
        self.attack_ticks = np.array([min(seen) for seen in deadlines.values()])
        self.horizon = int(self.attack_ticks.max())
        self._place = place
        self._sights = list(dict.fromkeys(map(_sight, distinct_sites)))
        sights = [dict(sight) for sight in self._sights]
        self.views = [self._views([sight.get(name) for sight in sights]) for name in self.targets]
        self.lanes = self._lanes()

    def places(self, *sites: Site) -> Indices:
        """By state. For several sites that see differently, the best view in any site counts."""
        first, *others = {self._sights.index(_sight(site)) for site in sites}
        return self._waypoints + len(self._place) * (len(self._sights) if others else first)

    def _views(self, versions: list[tuple[View, ...] | None]) -> list[tuple[int, float]]:
        """From those in each sight. A site that lacks the target sees it as well as any."""
        best = dict(sorted(view for views in versions for view in views or ()))
        return [
            (self._place[waypoint] + len(self._place) * number, chance)
            for number, views in enumerate([*versions, None] if versions[1:] else versions)
            for waypoint, chance in (best.items() if views is None else views)
        ]

    def shortened(self, seconds: float) -> "Numbering":
        """With every attack so much shorter, rounded up to ticks."""
        short = copy(self)
        short.attack_ticks = np.maximum(self.attack_ticks - travel_ticks(seconds, self.tick), 0)
        short.lanes = short._lanes()
        return short

    def _lanes(self) -> list[_kernels.Target]:
        lanes = zip(self.views, self.attack_ticks, strict=True)
        return [_kernels.Target(views, ticks, 1.0) for views, ticks in lanes]

    def in_ticks(self, site: Site) -> Site:
        """The site with this numbering's tick."""
        if id(site) not in self._sites:
            ticked = site if site.tick == self.tick else replace(site, tick=self.tick)
            self._sites[id(site)] = site, ticked  # holding the key's object keeps its id unique
        return self._sites[id(site)][1]

    def costs(self, site: Site) -> Reals:
        """The site's costs, in the order of `targets`."""
        costs = {target.name: target.cost for target in site.declared_targets}
        return np.array([costs.get(name, 0.0) for name in self.targets])

    def mask(self, states: Iterable[State]) -> Mask:
        """True at these states' numbers."""
        mask = np.zeros(len(self._distinct), dtype=bool)
        mask[[self._distinct[state] for state in states]] = True
        return mask[self._arrivals.states]

    def arrival(self, state: State, came_from: str) -> int:
        """The state's number for a robot that came from that waypoint."""
        return self._arrivals.number(self._distinct[state], came_from)

    def circling(self, site: Site, strategy: Strategy, states: Iterable[State]) -> Mask:
        """As `mask` for a closed class, but only with the ways of arriving that it has."""
        mask, (moves, _) = self.mask(states), self.rows(site, strategy)
        return mask & np.isin(np.arange(len(mask)), moves.leaving(mask).destinations)

    def free_drives(self, site: Site) -> Drives:
        """Every open edge from every state, to the first memory element."""
        site, number = self.in_ticks(site), self._distinct
        moves = Moves.listed(
            (origin, number[State(to, 0)], 0, 1.0)
            for state, origin in number.items()
            for to in site.exits.get(state.waypoint, ())
        )
        return self._arrivals.drives(site, moves)

    def rows(self, site: Site, strategy: Strategy) -> tuple[Moves, Mask]:
        """What a robot running the strategy does in every state, and where that is as planned."""
        site = self.in_ticks(site)
        key = id(site), id(strategy)
        if key not in self._rows:
            self._rows[key] = strategy, *self._list_rows(Rulebook(site, strategy))
        return self._rows[key][1:]

    def _list_rows(self, rules: Rulebook) -> tuple[Moves, Mask]:
        ticks, number = rules.site.open_ticks, self._distinct
        moves: list[tuple[int, int, int, float]] = []
        planned = []
        for state, origin in number.items():
            row = rules.planned(state)
            planned.append(bool(row))
            row = row or rules.planned_or_detour(state)
            moves += [
                (origin, number[to], ticks[state.waypoint, to.waypoint], chance)
                for to, chance in row.items()
            ] or [(origin, origin, NEVER, 1.0)]
        listed = Moves.listed(moves)
        if not self._has_fixed_times:
            listed = self._arrivals.drives(rules.site, listed).moves
        return listed, np.array(planned)[self._arrivals.states]


def _sight(site: Site) -> tuple[tuple[str, tuple[View, ...]], ...]:
    return tuple((target.name, target.views) for target in site.targets)
